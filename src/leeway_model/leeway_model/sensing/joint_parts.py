"""Puts joint states together that come in parts, each from a publisher with its own stamps."""

from collections.abc import Sequence

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.sensing.joint_history import JointHistory, JointSample

#: A part's positions are not interpolated across a longer silence, in seconds.
LONGEST_GAP = 1.0


class JointParts:
    """Gives all the joints as they were at one time: the newest at which every one is known.

    `wrappable` says of each joint whether its driver may wrap it.
    """

    def __init__(self, wrappable: Array) -> None:
        self._wrappable, count = wrappable, len(wrappable)
        self._parts: dict[tuple[int, ...], JointHistory] = {}
        #: Each joint's newest position, its stamp, and the part that it came in.
        self._positions = np.zeros(count)
        self.stamps = np.full(count, -np.inf)
        self._owners: list[tuple[int, ...]] = [()] * count

    def add(self, stamp: float, joints: Sequence[int], positions: Array) -> JointSample | None:
        """Take in some joints' positions. Returns the whole state, once each joint has been heard of."""
        part = tuple(joints)
        self._parts.setdefault(part, JointHistory(LONGEST_GAP, self._wrappable[list(part)])).add(
            stamp, positions
        )
        self._positions[list(part)], self.stamps[list(part)] = positions, stamp
        for joint in part:
            self._owners[joint] = part
        self._parts = {each: history for each, history in self._parts.items() if each in self._owners}
        oldest, q = float(self.stamps.min()), self._positions.copy()
        if oldest == -np.inf:
            return None
        for each, history in self._parts.items():
            if (then := history.at(oldest)) is not None:
                for joint, position in zip(each, then.tolist(), strict=True):
                    if self._owners[joint] == each and self.stamps[joint] > oldest and np.isfinite(q[joint]):
                        q[joint] = position
        return JointSample(oldest, q)
