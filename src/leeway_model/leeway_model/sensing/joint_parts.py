"""Puts joint states together that come in parts or out of order, from publishers with their own stamps."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.sensing.joint_history import JointHistory, JointSample

#: A part's positions are not interpolated across a longer silence, in seconds.
LONGEST_GAP = 1.0
#: Older stamps that come for this many seconds, with none newer among them, mean a clock that was set back.
SET_BACK_AFTER = 0.1


class _StampOrder:
    """Tells a sample that was overtaken on its way from one whose clock has been set back."""

    def __init__(self) -> None:
        self.newest = -math.inf
        #: The older stamps that have come since the newest did: the last one, and for how long they have run.
        self._last_older, self._older_for = math.inf, 0.0

    def accepts(self, stamp: float) -> bool:
        """Whether to use the sample with this stamp, which then counts as the newest."""
        if stamp < self.newest:
            # A lone straggler is far from the next, and must not count for all the time between them.
            step = min(stamp - self._last_older, SET_BACK_AFTER / 5)
            self._last_older, self._older_for = stamp, max(self._older_for + step, 0.0)
            if self._older_for < SET_BACK_AFTER:
                return False
        self.newest, self._last_older = stamp, math.inf
        return True


class JointParts:
    """Gives all the joints as they were at one time: the newest at which every one is known.

    Their stamps never go back, unless the clock does. `wrappable` says of each joint whether its driver may
    wrap it.
    """

    def __init__(self, wrappable: Array) -> None:
        self._wrappable, count = wrappable, len(wrappable)
        self._parts: dict[tuple[int, ...], JointHistory] = {}
        self._orders: defaultdict[tuple[int, ...], _StampOrder] = defaultdict(_StampOrder)
        self._whole_order = _StampOrder()
        #: Each joint's newest position, its stamp, and the part that it came in.
        self._positions = np.zeros(count)
        self.stamps = np.full(count, -np.inf)
        self._owners: list[tuple[int, ...]] = [()] * count

    def add_whole(self, stamp: float, q: Array) -> JointSample | None:
        """Take in every joint's position, in chain order. Returns that state, unless a newer one is known."""
        return JointSample(stamp, q) if self._whole_order.accepts(stamp) else None

    def add(self, stamp: float, joints: Sequence[int], positions: Array) -> JointSample | None:
        """Take in some joints' positions.

        Returns the whole state, once each joint has been heard of, unless a newer one is known.
        """
        part = tuple(joints)
        if len(part) == len(self.stamps):
            return self.add_whole(stamp, positions[np.argsort(part)])
        newest = self._orders[part].newest
        if not self._orders[part].accepts(stamp):
            return None
        if stamp < newest:  # The clock was set back, so nothing that is known belongs with this.
            self._parts.clear()
            self.stamps[:] = -np.inf
            self._whole_order = _StampOrder()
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
        return self.add_whole(oldest, q)
