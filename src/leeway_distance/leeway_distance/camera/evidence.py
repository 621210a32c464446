"""Weighs a frame's obstacles against the frames before it.

One frame cannot tell a false patch from a finger, or noise from motion. A few can: a patch does not last, and
only what moves turns up where rays went through before.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from leeway_distance.camera.glimpse import Glimpse
from leeway_distance.camera.glimpse_kernels import NEAR, NO_ECHO, OPEN
from leeway_model.poses import Array
from leeway_model.sensing.filter_kernels import LARGE, SMALL

#: A frame is compared with those that are at least this much older, in seconds. A small thing must be in the
#: first two. A thing has a speed if it differs from one of the first three, and has settled if from none.
LAGS = (0.09, 0.19, 0.7, 1.8)
#: Beyond the second lag, frames are kept this far apart, in seconds.
SPACING = 0.25
#: A small thing is followed from frame to frame within this distance (m), and what it covers at this speed
#: (m/s).
FOLLOW_DISTANCE, FOLLOW_SPEED = 0.02, 1.5


class Evidence(NamedTuple):
    """An entry for each point, but for `changes`."""

    #: It is no false patch.
    counts: Array
    #: It has been there for a moment.
    steady: Array
    #: It is where rays lately went through.
    arrived: Array
    #: It is where lately no echo came from.
    appeared: Array
    #: (k, 3): the places that something has just come to or left.
    changes: Array


class History:
    """One sensor's recent frames."""

    def __init__(self) -> None:
        self._glimpses: list[Glimpse] = []
        self._small: Array = np.empty((0, 3))
        self._small_since: Array = np.empty(0)

    @property
    def last(self) -> Glimpse | None:
        """The newest frame."""
        return self._glimpses[-1] if self._glimpses else None

    def weigh(self, now: Glimpse, points: Array, kinds: Array) -> Evidence:
        """Judge a new frame's obstacles (n, 3), and keep the frame. In the first one, everything counts."""
        count = len(points)
        there, arrived, appeared = [], np.zeros(count, bool), np.zeros(count, bool)
        changes, asked = [np.empty((0, 3))], {}
        for lag in LAGS if self._glimpses else ():
            then = self._before(now.stamp - lag)
            if then not in asked:
                asked[then] = verdicts = then.verdicts(points)[0]
                came = (verdicts == NO_ECHO) & (then.stance == now.stance)
                arrived, appeared = arrived | (verdicts == OPEN), appeared | came
                if lag != LAGS[-1]:
                    changes += [points[(came | (verdicts == OPEN)) & (kinds >= SMALL)], _left(then, now)]
            there.append(asked[then] >= NEAR)
        large, followed = kinds == LARGE, self._follow(now.stamp, points, kinds == SMALL)
        if there:
            lasted = there[0] & there[1]
            watched = now.stamp - self._glimpses[0].stamp >= LAGS[1]
            counts, steady = large | lasted | followed, np.where(large, there[0], lasted & watched)
        else:
            counts, steady = np.ones(count, bool), large
        now.points = points[counts]
        self._keep(now)
        return Evidence(counts, steady, arrived, appeared, np.concatenate(changes))

    def _before(self, stamp: float) -> Glimpse:
        """The newest frame up to then, or else the oldest."""
        return next((each for each in reversed(self._glimpses) if each.stamp <= stamp), self._glimpses[0])

    def _follow(self, stamp: float, points: Array, small: Array) -> Array:
        """Which small things have been seen in every frame for long enough, though they move."""
        since = np.full(np.count_nonzero(small), stamp)
        if len(since) and len(self._small) and self.last:
            reach = FOLLOW_DISTANCE + FOLLOW_SPEED * min(stamp - self.last.stamp, LAGS[0])
            away, nearest = cKDTree(self._small).query(points[small])
            since = np.where(away < reach, self._small_since[nearest], since)
        self._small, self._small_since = points[small], since
        followed = np.zeros(len(points), bool)
        followed[small] = stamp - since >= LAGS[1]
        return followed

    def _keep(self, now: Glimpse) -> None:
        kept: list[Glimpse] = []
        for each in (*self._glimpses, now):
            age = now.stamp - each.stamp
            recent = age <= 2 * LAGS[1]
            if recent or (
                age < LAGS[-1] + 2 * SPACING and (not kept or each.stamp - kept[-1].stamp >= SPACING)
            ):
                kept.append(each)
        self._glimpses = kept


def _left(then: Glimpse, now: Glimpse) -> Array:
    """The earlier frame's obstacles that are gone. A thing that moves away from the sensor shows only so."""
    verdicts = now.verdicts(then.points)[0]
    return then.points[(verdicts == OPEN) | ((verdicts == NO_ECHO) & (then.stance == now.stance))]
