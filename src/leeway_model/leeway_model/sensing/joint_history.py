"""Recent joint positions, to find the robot's pose at a sensor reading's stamp."""

import bisect
import math
from typing import NamedTuple

from leeway_model.geometry.poses import Array
from leeway_model.robot.winding import turns

KEPT_SECONDS = 2.0
MAX_SAMPLES = 10_000
#: A reading may be this much newer than the newest joint state, in seconds.
LOOK_AHEAD = 0.025


class JointSample(NamedTuple):
    """The joint positions `q` at `stamp`, in seconds."""

    stamp: float
    q: Array


class JointHistory:
    """Keeps recent joint positions, to look them up by stamp.

    It interpolates linearly between samples, but not across a gap longer than `max_gap` seconds. The joints
    that are `wrappable` go the short way round.
    """

    def __init__(self, max_gap: float, wrappable: Array | None = None) -> None:
        self._max_gap = max_gap
        self._wrappable = wrappable if wrappable is not None and wrappable.any() else None
        self._stamps: list[float] = []
        self._positions: list[Array] = []

    def add(self, stamp: float, q: Array) -> None:
        """Record a sample. One not finite or slightly out of order is dropped; a jump back starts afresh."""
        if not math.isfinite(sum(q.tolist())):
            return
        if self._stamps and stamp <= self._stamps[-1]:
            if stamp > self._stamps[-1] - self._max_gap:
                return
            self._stamps.clear()
            self._positions.clear()
        self._stamps.append(stamp)
        self._positions.append(q)
        if stamp - self._stamps[0] > 1.5 * KEPT_SECONDS or len(self._stamps) > MAX_SAMPLES:
            old = max(bisect.bisect(self._stamps, stamp - KEPT_SECONDS), len(self._stamps) - MAX_SAMPLES // 2)
            del self._stamps[:old], self._positions[:old]

    def newest(self) -> JointSample | None:
        """The last sample, or None if there is none."""
        return JointSample(self._stamps[-1], self._positions[-1]) if self._stamps else None

    def at(self, stamp: float) -> Array | None:
        """The positions at `stamp`, or None if the history does not cover it."""
        stamps, positions = self._stamps, self._positions
        if not stamps or not stamps[0] <= stamp <= stamps[-1] + LOOK_AHEAD:
            return None
        after = min(bisect.bisect_left(stamps, stamp), len(stamps) - 1)
        if after == 0 or stamps[after] == stamp:
            return positions[after]
        span = stamps[after] - stamps[after - 1]
        if span > self._max_gap:
            return None
        # Two samples close together in time give a poor slope, so go no further ahead than they span.
        fraction = min((stamp - stamps[after - 1]) / span, 2.0)
        step = positions[after] - positions[after - 1]
        if self._wrappable is not None:
            step -= self._wrappable * turns(step)
        return positions[after - 1] + fraction * step
