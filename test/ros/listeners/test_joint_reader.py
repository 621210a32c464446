import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("rclpy")

from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState

from leeway_ros.listeners import joints
from leeway_ros.messages import convert

TEXT = st.text("abcé_1", max_size=9)


def serialised(stamp, frame, names, positions, **more):
    header = convert.header(stamp, frame)
    return serialize_message(JointState(header=header, name=names, position=positions, **more))


@given(TEXT, st.lists(st.lists(TEXT, min_size=1, max_size=5), min_size=1, max_size=3), st.booleans())
def test_any_mix_of_publishers_is_read_as_it_was_sent(frame, publishers, with_speeds):
    reader, random = joints.JointReader(), np.random.default_rng(0)
    for stamp, names in enumerate(3 * publishers):
        positions = (stamp * random.normal(size=len(names))).tolist()  # The first are all zero.
        read = reader.read(
            serialised(stamp + 0.25, frame, names, positions, velocity=positions * with_speeds)
        )
        assert (read[0], read[1], read[2].tolist()) == (stamp + 0.25, names, positions)


@given(TEXT, st.lists(TEXT, min_size=1, max_size=5))
def test_only_a_publishers_first_message_is_deserialised(frame, names):
    reader, data = joints.JointReader(), serialised(1.0, frame, names, [0.5] * len(names))
    reader.read(data)
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(joints, "deserialize_message")
        assert reader.read(data)[2].tolist() == [0.5] * len(names)


def test_a_message_that_lacks_positions_is_not_read_from_its_velocities():
    reader = joints.JointReader()
    reader.read(serialised(1.0, "", ["a", "b"], [1.0, 2.0]))
    assert len(reader.read(serialised(2.0, "", ["a", "b"], [], velocity=[3.0, 4.0]))[2]) == 0
