"""Streams, the client and its examples, live parameters, and the watchdog, over DDS."""

import runpy
import signal
from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import TwistStamped
from leeway_msgs.action import Reach

from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointJog
from leeway_client.arm import open_arm
from leeway_client.connection import GoalClient
from leeway_client.errors import JobError
from leeway_model.errors import InputError
from support.probe import WORKING, Cell, goal_message
from support.processes import ROOT


@pytest.fixture(scope="module", params=["velocity", "effort"])
def running(request, tmp_path_factory):
    with closing(Cell(tmp_path_factory.mktemp("cell"), output=request.param, skin=False)) as cell:
        yield cell


@pytest.fixture
def cell(running):
    return running.ready()


def keep_sending(cell, topic, message, condition):
    publisher = cell.node.create_publisher(type(message), topic, 1)
    timer = cell.node.create_timer(0.02, lambda: publisher.publish(message))
    result = condition()
    cell.node.destroy_timer(timer)
    return result


@pytest.mark.parametrize("running", ["velocity"], indirect=True)
def test_the_examples_and_live_parameters(cell, capsys):
    for name in ("pick_points", "stream_circle", "jog"):
        runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert capsys.readouterr().out.count("reached") == 4 and cell.tool()[2] > 0.452
    with open_arm() as arm:
        for values, words in [
            ({"controller.tool_speed": -1.0}, "tool_speed: must be above 0"),
            ({"safety.margin": 0.01}, "must be above distance.padding"),
            ({"controller.rate": 100.0}, "read-only"),
            ({"tasks.tool_altitude.keep": 0.7, "tasks.obstacles.gain": "fast"}, "expected a finite number"),
        ]:
            with pytest.raises(InputError, match=words):
                arm.tune(values)
        assert cell.tool()[2] < 0.55
        arm.tune({"tasks.tool_altitude.keep": 0.6})
        cell.until(lambda: cell.tool()[2] > 0.58)
        arm.tune({"tasks.tool_altitude.keep": 0.05})


@pytest.mark.parametrize("running", ["velocity"], indirect=True)
def test_a_way_is_given_without_moving_and_can_be_followed(cell):
    with open_arm() as arm:
        assert arm.reach((0.4, 0.0, 0.5), (3.14159, 0, 0)).message == "reached"
        before = cell.tool()
        trajectory = arm.plan((0.4, 0.2, 0.4), (3.14159, 0, 0))
        assert cell.tool() == pytest.approx(before, abs=2e-3)
        for place, frame, words in [((5, 0, 0), "", "found no way"), ((0, 0, 0), "nowhere", "nowhere")]:
            with pytest.raises(JobError, match=words):
                arm.plan(place, frame=frame)
        follower = GoalClient(arm._connection, FollowJointTrajectory, "follow_joint_trajectory")
        assert arm._connection.wait(follower.is_ready, 20)
        assert follower.run(FollowJointTrajectory.Goal(trajectory=trajectory)).error_code == 0
    cell.until(lambda: cell.tool() == pytest.approx((0.4, 0.2, 0.4), abs=3e-3))


@pytest.mark.parametrize("running", ["velocity"], indirect=True)
def test_an_ignored_stream_is_reported(cell):
    def warned(words):
        return lambda: cell.status("controller", words, [DiagnosticStatus.WARN])

    keep_sending(
        cell, "joint_jog", JointJog(joint_names=["elbow"], velocities=[1.0]), warned("unknown joint")
    )
    handle = cell.send(goal_message((0.4, -0.3, 0.4), speed_scale=0.05))
    keep_sending(cell, "twist", TwistStamped(), warned("ignored twist: an action has the arm"))
    cell.answer(handle.cancel_goal_async())


def test_the_watchdog_stops_and_holds_the_arm_for_a_frozen_or_dead_controller(cell):
    for number, side in ((signal.SIGSTOP, 0.45), (signal.SIGKILL, -0.45)):
        start, handle = cell.tool(), cell.send(goal_message((0.35, side, 0.5), speed_scale=0.5))
        cell.until(lambda start=start: np.linalg.norm(cell.tool() - start) > 0.04)
        moving_at = cell.tool()
        cell.processes["controller"].send_signal(number)
        cell.status("watchdog", "the controller is silent", WORKING)
        cell.wait(0.6)
        rest = cell.tool()
        cell.wait(0.3)
        assert np.linalg.norm(rest - moving_at) < 0.1 and cell.tool() == pytest.approx(rest, abs=1e-3)
        if number == signal.SIGSTOP:
            cell.processes["controller"].send_signal(signal.SIGCONT)
            assert cell.result(handle).outcome == Reach.Result.FAULT
        else:
            cell.kill("controller")
            cell.start("controller")
        cell.ready().wait(0.3)
        assert cell.tool() == pytest.approx(rest, abs=2e-3)
    assert cell.reach(goal_message((0.4, 0.1, 0.5))).outcome == Reach.Result.REACHED
    cell.kill("watchdog")
    cell.status("controller", "watchdog/state: no data")
    cell.start("watchdog")
    cell.ready()
