"""Joint states that overtake each other, and clocks that are set back."""

from types import SimpleNamespace

import numpy as np
import pytest

from leeway_model.sensing.joint_parts import JointParts

SPEEDS = np.array([1.0, -2.0, 3.0])
SPLITS = {"whole": [[2, 0, 1]], "in parts": [[2, 0], [1]]}


def states(stamps, split, offset=0.0, parts=None):
    parts = parts or JointParts(np.zeros(3, bool))
    found = [
        parts.add(stamp, joints, offset + stamp * SPEEDS[joints])
        for stamp in stamps
        for joints in SPLITS[split]
    ]
    return list(filter(None, found))


@pytest.mark.parametrize("split", SPLITS)
def test_overtaken_states_are_dropped_however_late_they_are(split):
    stamps = 5 + 0.002 * np.arange(300)
    late = list(stamps[np.argsort(stamps + np.random.default_rng(0).uniform(0, 0.02, 300))])
    late[100:100] = [1.0, 3.0]
    late[200:200] = stamps[:30]
    found = states(late, split)
    assert (np.diff([state.stamp for state in found]) >= 0).all() and found[-1].stamp == stamps[-1]
    for stamp, q in found:
        assert q == pytest.approx(stamp * SPEEDS)


@pytest.mark.parametrize("split", SPLITS)
@pytest.mark.parametrize("back", [0.5, 100.0])
def test_states_go_on_after_the_clock_is_set_back(split, back):
    parts, stamps = JointParts(np.zeros(3, bool)), 200 + 0.004 * np.arange(200)
    states(stamps, split, parts=parts)
    after = stamps[-1] - back + 0.004 * np.arange(50)
    found = states(after, split, 7.0, parts)
    assert found[0].stamp < after[0] + 0.12 and found[-1].stamp == after[-1]
    for stamp, q in found:  # At first, a part may be known only as of the next stamp.
        assert q == pytest.approx(7 + stamp * SPEEDS, abs=0.013)


def test_the_listener_passes_on_no_older_state(panda, monkeypatch):
    pytest.importorskip("rclpy")
    from rclpy.serialization import serialize_message
    from sensor_msgs.msg import JointState

    from leeway_ros.listeners import joints
    from leeway_ros.messages import convert

    monkeypatch.setattr(joints.parameters, "names", lambda *_: [])
    inbox, heard = [], []
    node = SimpleNamespace(robot=panda, listen=lambda kind, topic, take, *_, **__: inbox.append(take))
    joints.JointListener(node, lambda stamp, q: heard.append((stamp, *q)))
    for stamp, order in [(2, 1), (1, 1), (4, -1), (3, -1), (3, 1), (5, 1)]:
        names, positions = panda.joint_names[::order], (stamp + np.arange(7.0))[::order].tolist()
        inbox[0](
            serialize_message(JointState(header=convert.header(stamp, ""), name=names, position=positions))
        )
    assert heard == [(stamp, *(stamp + np.arange(7))) for stamp in (2, 4, 5)]
