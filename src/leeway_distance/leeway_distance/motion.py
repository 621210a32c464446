"""How fast sensed obstacles close on the robot.

A cloud has no identities to track, and a sparse skin sees another part of a thing at each moment. So the
robot is held at its present pose and measured against two earlier clouds too: how fast the gap shrank is
the obstacle's own speed along the normal. A newly seen part of a still thing shrinks the gap once, and
motion shrinks it twice, so the lesser of the two rates counts. A fast thing is believed in half that time,
if every cloud in between agrees.

That rate drops to zero whenever a moving thing passes from one beam to the next. So a measured speed is also
held for a moment, fading, for the points near where that part of the thing should now be.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from leeway_distance import motion_kernels
from leeway_model.geometry.poses import Array

#: The least time between the clouds compared, in seconds.
INTERVAL = 0.055
#: Nothing is taken to move faster than this, in m/s.
FASTEST = 3.0
#: Rates below this are noise, in m/s. From twice this on they count in full.
STILL = 0.04
#: A gap that shrinks faster than this from each cloud to the next counts after one interval. In m/s.
QUICK = 0.5
#: The same surface may be seen this far aside in the next cloud, in metres.
SPREAD = 0.1
#: A closing speed above this (m/s) is held for this long (s), for the points this near (m).
WORTH_HOLDING, HOLD_TIME, HOLD_RADIUS = 0.1, 0.3, 0.15


class _StampedCloud(NamedTuple):
    """Thinned points (n, 3), and when they were taken."""

    stamp: float
    points: Array


class CloudHistory:
    """Keeps one source's recent thinned clouds, to measure how fast its obstacles close on the robot."""

    def __init__(self) -> None:
        self._clouds: deque[_StampedCloud] = deque(maxlen=64)
        #: Rows of a stamp, a point and its velocity.
        self._held: Array = np.empty((0, 7))

    @property
    def stamp(self) -> float | None:
        """When the newest cloud was taken."""
        return self._clouds[-1].stamp if self._clouds else None

    @property
    def points(self) -> Array:
        """The newest cloud's points (n, 3)."""
        return self._clouds[-1].points if self._clouds else np.empty((0, 3))

    def add(self, stamp: float, points: Array) -> None:
        """Take in a cloud."""
        while self._clouds and self._clouds[-1].stamp >= stamp:
            self._clouds.pop()
        self._clouds.append(_StampedCloud(stamp, points))
        needed = self._spaced()
        while len(needed) == 3 and self._clouds[0].stamp < needed[-1].stamp:
            self._clouds.popleft()

    def closing_speeds(
        self, segments: Array, radii: Array, capsules: Array, points: Array, gaps: Array
    ) -> Array:
        """How fast points of the newest cloud move towards their capsules, in m/s.

        `capsules`, `points` and `gaps` have a row for each pair.
        """
        speeds = self._steady_speeds(segments, radii, capsules, points, gaps)
        rows = np.flatnonzero(speeds < QUICK)
        later = gaps[rows]
        first = then = self._clouds[-1].stamp
        for steps, cloud in enumerate(list(self._clouds)[-2::-1], 1):
            if not len(rows) or (steps == 1 and then - cloud.stamp >= INTERVAL):
                break
            reach = SPREAD + FASTEST * (first - cloud.stamp)
            before = motion_kernels.earlier_gaps(
                segments, radii, capsules[rows], points[rows], cloud.points, reach
            )
            rates = (before - later) / (then - cloud.stamp)
            closing = (rates > QUICK) & (rates < FASTEST)
            rows, later, then = rows[closing], before[closing], cloud.stamp
            if first - then >= INTERVAL:
                speeds[rows] = (later - gaps[rows]) / (first - then)
                break
        return speeds

    def _steady_speeds(
        self, segments: Array, radii: Array, capsules: Array, points: Array, gaps: Array
    ) -> Array:
        clouds = self._spaced()
        if len(clouds) < 3:
            return np.zeros(len(gaps))
        newest, middle, first = clouds
        late_time, early_time = newest.stamp - middle.stamp, middle.stamp - first.stamp
        before = motion_kernels.earlier_gaps(
            segments, radii, capsules, points, middle.points, SPREAD + FASTEST * late_time
        )
        oldest = motion_kernels.earlier_gaps(
            segments, radii, capsules, points, first.points, SPREAD + FASTEST * (newest.stamp - first.stamp)
        )
        return motion_kernels.agreed_speeds(gaps, before, oldest, late_time, early_time, STILL, FASTEST)

    def with_held(self, points: Array, normals: Array, speeds: Array) -> Array:
        """Raise `closing_speeds` to what is left of earlier ones, and hold the fast ones for later.

        `normals` point at the robot.
        """
        now = self._clouds[-1].stamp
        held = self._held[(self._held[:, 0] > now - HOLD_TIME) & (self._held[:, 0] < now)]
        fast = speeds > WORTH_HOLDING
        fresh = np.column_stack([np.full(len(speeds), now), points, speeds[:, None] * normals])[fast]
        self._held = np.concatenate([held, fresh])
        return motion_kernels.held_speeds(points, normals, speeds, held, now, HOLD_TIME, HOLD_RADIUS)

    def _spaced(self) -> list[_StampedCloud]:
        """The newest cloud, and up to two more, each at least an interval before the last."""
        chosen: list[_StampedCloud] = []
        for cloud in reversed(self._clouds):
            if len(chosen) < 3 and (not chosen or chosen[-1].stamp - cloud.stamp >= INTERVAL):
                chosen.append(cloud)
        return chosen
