"""Joint states by name, from one publisher or several."""

from collections.abc import Callable

import numpy as np
from sensor_msgs.msg import JointState

from leeway_model.poses import Array
from leeway_ros import convert
from leeway_ros.robot_node import RobotNode


class JointListener:
    """Calls back with a stamp and every joint's position in chain order. The stamp is the oldest joint's."""

    def __init__(self, node: RobotNode, callback: Callable[[float, Array], None]) -> None:
        self._node, self._callback = node, callback
        self._names = list(node.robot.joint_names)
        self._indices = {name: index for index, name in enumerate(self._names)}
        self._positions = np.zeros(len(self._names))
        self._stamps = np.full(len(self._names), -np.inf)
        node.listen(
            JointState, "joint_states", self._on_message, depth=4
        )  # A busy node skips samples, and stays current.

    def missing(self) -> list[str]:
        """The joints never heard of."""
        return [self._names[index] for index in np.flatnonzero(np.isinf(self._stamps))]

    def _on_message(self, message: JointState) -> None:
        if len(message.position) != len(message.name):
            return
        stamp = convert.seconds(message.header.stamp) or self._node.now()
        if message.name == self._names:
            self._positions = np.array(message.position)
            self._stamps.fill(stamp)
        else:
            ours = [
                (self._indices[n], p)
                for n, p in zip(message.name, message.position, strict=True)
                if n in self._indices
            ]
            if not ours:
                return
            self._positions = self._positions.copy()
            for index, position in ours:
                self._positions[index], self._stamps[index] = position, stamp
            stamp = float(self._stamps.min())
        if stamp > -np.inf:
            self._callback(stamp, self._positions)
