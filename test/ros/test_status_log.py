from leeway_model.faults import invalid
from leeway_model.timing import age_fault
from leeway_ros.status_log import StatusLog

OK, WARN, ERROR = b"\0", b"\1", b"\2"
WAITING = age_fault("camera", None, 0.0, 0.2)
EARLY = invalid("camera", "there is no joint state at its stamp")
STALE = age_fault("camera", 0.0, 1.0, 0.2)


def logged(*statuses):
    """The times of the statuses that are logged. Each is a time, and a level or a fault."""
    log, times = StatusLog(), []
    for time, status in statuses:
        terms = (status, "", ()) if isinstance(status, bytes) else (ERROR, str(status), [status])
        if log.is_news(time, *terms):
            times.append(time)
    return times


def test_a_clean_start_logs_only_that_all_is_well():
    assert logged((0, WAITING), (60, EARLY), (60.1, WAITING), (60.2, OK), (61, OK)) == [60.2]
    assert logged((0, OK), (1, OK)) == [0]


def test_a_fault_that_outlasts_the_start_is_logged_once():
    assert logged(*((time, EARLY) for time in range(9))) == [5]


def test_faults_that_take_turns_do_not_put_the_logging_off():
    assert logged((0, EARLY), (2, STALE), (4, EARLY), (6, STALE)) == [6]


def test_once_the_node_has_worked_every_new_fault_is_logged_at_once():
    assert logged((0, OK), (1, STALE), (2, STALE), (3, EARLY), (4, OK), (5, WARN), (6, WARN)) == [
        0,
        1,
        3,
        4,
        5,
    ]


def test_a_warning_at_the_start_is_not_held_back():
    assert logged((0, WAITING), (1, WARN)) == [1]
