import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_model.faults import FaultError, FaultKind, describe, faults_behind, invalid, read_faults
from leeway_model.timing import age_fault, require_fresh


@pytest.mark.parametrize(
    ("stamp", "kind", "text"),
    [
        (None, FaultKind.MISSING, "odom: nothing received yet"),
        (0.7, FaultKind.STALE, "odom: no data newer than 0.2 s"),
        (1.2, FaultKind.FUTURE, "odom: stamped in the future; check the clocks and use_sim_time"),
    ],
)
def test_an_inputs_age_gives_a_kind_a_source_and_a_line(stamp, kind, text):
    fault = age_fault("odom", stamp, 1.0, 0.2)
    assert (fault.kind, fault.source, str(fault)) == (kind, "odom", text)
    with pytest.raises(FaultError) as refusal:
        require_fresh("odom", stamp, 1.0, 0.2)
    assert (faults_behind(refusal.value), str(refusal.value)) == ((fault,), text)


def test_braces_in_a_name_stay_text():
    assert str(invalid("{detail}", "{0} is {unknown}")) == "{detail}: {0} is {unknown}"


@given(st.lists(st.lists(st.sampled_from(["a", ": ", "; ", "nothing received yet", "{"])).map("".join)))
def test_any_line_from_another_node_is_a_fault_and_keeps_its_text(lines):
    faults = read_faults("clearances", lines)
    assert len(faults) >= len(lines) and describe(faults) == "; ".join(lines)


def test_only_an_input_that_is_still_to_come_is_read_as_missing():
    sent = [
        age_fault("skin/points", None, 0.0, 0.2),
        invalid("eye", "the frame 'nothing received yet' is unknown"),
    ]
    first, second = read_faults("clearances", map(str, sent))
    assert first == sent[0] and (second.kind, second.source) == (FaultKind.RELAYED, "clearances")
