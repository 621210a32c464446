"""Joint states by name, from one publisher or several."""

import math
import struct
from collections import deque
from collections.abc import Callable

import numpy as np
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from leeway_model.geometry.poses import Array
from leeway_model.sensing.joint_parts import JointParts
from leeway_ros import parameters
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode

#: A busy node skips samples, and stays current.
DEPTH = 4
#: How a message in little-endian CDR begins: the encoding, and then the header's stamp.
LITTLE_ENDIAN, STAMP = b"\x00\x01", struct.Struct("<4xiI")
#: A gripper's joint that is not heard of for this long may be anywhere, in seconds.
FINGERS_STALE = 1.0


class JointReader:
    """Reads serialised joint states, mostly without building a message.

    Building one for each would take a tenth of a core at 500 Hz.

    rclpy reads the first of each publisher. A later one with the same bytes from its stamp to its positions
    has the same names, and is read in place.
    """

    def __init__(self) -> None:
        self._known: deque[tuple[bytes, list[str]]] = deque(maxlen=8)

    def read(self, data: bytes) -> tuple[float, list[str], Array]:
        """The stamp, the names and the positions."""
        for middle, names in self._known:
            start = STAMP.size + len(middle)
            whole = len(data) >= start + 8 * len(names)
            if whole and data.startswith(middle, STAMP.size) and data.startswith(LITTLE_ENDIAN):
                sec, nanosec = STAMP.unpack_from(data)
                return sec + nanosec * 1e-9, names, np.frombuffer(data, "<f8", len(names), start).copy()
        message = deserialize_message(data, JointState)
        names, positions = list(message.name), np.array(message.position)
        start = STAMP.size + 4  # The count of names.
        for text in (message.header.frame_id, *names):  # Each has a length and an end mark, and is padded.
            start += 4 + (len(text.encode()) + 4) // 4 * 4
        start += 4 + start % 8  # The count of positions, which are aligned from the fifth byte on.
        if len(positions) == len(names) and data.startswith(positions.astype("<f8").tobytes(), start):
            self._known.appendleft((data[STAMP.size : start], names))
        return convert.seconds(message.header.stamp), names, positions


class JointListener:
    """Subscribes to joint states, and calls back with a stamp and every joint's position.

    The positions are in chain order, as they were at the oldest joint's stamp. A message that a newer one
    has overtaken is dropped.

    It also keeps the robot's fingers where their joint is.

    If `polled`, that happens only in `catch_up`, which spares the node hundreds of wake-ups a second.
    """

    def __init__(
        self, node: RobotNode, callback: Callable[[float, Array], None], polled: bool = False
    ) -> None:
        self._node = node
        self._callback = callback
        self._reader = JointReader()
        self._names = list(node.robot.joint_names)
        self._indices = {name: index for index, name in enumerate(self._names)}
        self._parts = JointParts(node.robot.winding.wrappable)
        self._heard_whole = False
        topics = parameters.names(node, "joint_states", "In place of joint_states, for several drivers")
        topics, gripper = topics or ["joint_states"], node.robot.settings.gripper
        self._finger_joint, self._fingers_heard = gripper.joint if gripper else "", -math.inf
        if gripper and gripper.joint:
            node.robot.move_fingers(None)
            topics = list(dict.fromkeys(filter(None, [*topics, gripper.joint_states])))
        subscriptions = [
            node.listen(JointState, topic, self._on_message, DEPTH, raw=True) for topic in topics
        ]
        self._polls = list(map(node.poll, subscriptions)) if polled else []

    def catch_up(self) -> None:
        """Deliver the waiting messages."""
        for poll in self._polls:
            poll()

    def missing(self) -> list[str]:
        """The joints never heard of."""
        unheard = () if self._heard_whole else np.flatnonzero(np.isinf(self._parts.stamps))
        return [self._names[index] for index in unheard]

    def _on_message(self, data: bytes) -> None:
        stamp, names, positions = self._reader.read(data)
        if len(positions) != len(names):
            return
        if self._finger_joint:
            self._follow_fingers(names, positions)
        stamp = stamp or self._node.now()
        if names == self._names:
            whole = self._parts.add_whole(stamp, positions)
        else:
            ours = {self._indices[name]: at for at, name in enumerate(names) if name in self._indices}
            whole = self._parts.add(stamp, list(ours), positions[list(ours.values())]) if ours else None
        if whole:
            self._heard_whole = True
            self._callback(*whole)

    def _follow_fingers(self, names: list[str], positions: Array) -> None:
        now = self._node.now()
        if self._finger_joint in names and math.isfinite(
            at := float(positions[names.index(self._finger_joint)])
        ):
            self._fingers_heard = now
            self._node.robot.move_fingers(at)
        elif abs(now - self._fingers_heard) > FINGERS_STALE:
            self._node.robot.move_fingers(None)
