"""Weighs a frame's obstacles against the frames before it.

One frame cannot tell a false patch from a finger, or noise from motion. A few can: a patch does not last, and
only what moves turns up where rays went through before.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from leeway_distance.camera.keyframe import Keyframe
from leeway_distance.camera.keyframe_kernels import EDGE, HIDDEN, NEAR, NO_ECHO, OPEN
from leeway_model.geometry.poses import Array
from leeway_model.sensing.filter_kernels import LARGE, SMALL

#: A frame is compared with those that are at least this much older, in seconds. A small thing must be in the
#: first two. A thing may be moving if it differs from one of them, and has settled if from none.
LAGS = (0.09, 0.19, 0.8)
#: Beyond the second lag, frames are kept this far apart, in seconds.
SPACING = 0.25
#: From frame to frame, a small thing is tracked within the first distance and a change within the second, in
#: metres, and within what they cover at this speed, in m/s.
SMALL_DISTANCE, CHANGE_DISTANCE, TRACKING_SPEED = 0.02, 0.05, 1.5
#: Changes are motion once they have gone on for this long, in seconds. What lies this near, in metres, moves.
MOTION_TIME, MOTION_RADIUS = 0.12, 0.2
#: Edges waver by up to this many of a keyframe's `all_round_angle`, but by no more than this, in metres.
WAVER, MOST_WAVER = 1.3, 0.06


class Evidence(NamedTuple):
    """What the recent frames say about a new frame's obstacle points.

    Each mask has an entry for each point.
    """

    #: It is no false patch, and no wavering edge.
    counts: Array
    #: It has been there for a moment.
    steady: Array
    #: It is where rays lately went through.
    arrived: Array
    #: It is where lately no echo came from.
    appeared: Array
    #: It is by something that keeps changing its place.
    moving: Array


class PointTracker:
    """Tracks points from frame to frame by nearness alone, to tell how long they have lasted."""

    def __init__(self, distance: float) -> None:
        self._distance, self._stamp = distance, -np.inf
        self._points: Array = np.empty((0, 3))
        self._since: Array = np.empty(0)

    def ages(self, stamp: float, points: Array) -> Array:
        """For how long every frame has had one near each of these (n, 3), in seconds."""
        reach = self._distance + TRACKING_SPEED * min(stamp - self._stamp, LAGS[0])
        since = np.full(len(points), stamp)
        if len(points) and len(self._points):
            away, nearest = cKDTree(self._points).query(points, distance_upper_bound=reach)
            since[away < reach] = self._since[nearest[away < reach]]
        self._points, self._since, self._stamp = points, since, stamp
        return stamp - since


class KeyframeHistory:
    """Keeps one sensor's recent frames, and weighs each new frame against them."""

    def __init__(self) -> None:
        self._keyframes: list[Keyframe] = []
        self._small, self._changes = PointTracker(SMALL_DISTANCE), PointTracker(CHANGE_DISTANCE)

    @property
    def last(self) -> Keyframe | None:
        """The newest frame."""
        return self._keyframes[-1] if self._keyframes else None

    def weigh(self, now: Keyframe, points: Array, kinds: Array) -> Evidence:
        """Judge a new frame's obstacles (n, 3), and keep the frame. In the first one, everything counts."""
        large = kinds == LARGE
        small = kinds == SMALL
        none = np.zeros(len(points), bool)
        tracked = none.copy()
        tracked[small] = self._small.ages(now.stamp, points[small]) >= LAGS[1]
        evidence = Evidence(~none, large, none, none, none)
        if self._keyframes:
            earlier = [self._before(now.stamp - lag) for lag in LAGS]
            asked = {then: then.occupancy(points).states for then in earlier}
            states = np.array([asked[then] for then in earlier])
            unmoved = np.array([[then.pose_id == now.pose_id] for then in earlier])
            there = states >= EDGE
            arrived = states == OPEN
            appeared = (states == NO_ECHO) & unmoved
            came = points[(arrived | appeared).any(axis=0) & (large | small)]
            left = [_gone(then.steady if n else then.points, then, now) for n, then in enumerate(earlier)]
            changes = np.concatenate([came, *left])
            motion = changes[self._changes.ages(now.stamp, changes) >= MOTION_TIME]
            moving = _within(points, motion, MOTION_RADIUS)
            wavers = _wavering(now, points, large & ~moving, states[0])
            lasted = there[0] & there[1]
            watched = now.stamp - self._keyframes[0].stamp >= LAGS[1]
            steady = np.where(large, states[0] >= NEAR, lasted & watched)
            counts = (large & ~wavers) | lasted | tracked
            evidence = Evidence(counts, steady, arrived.any(axis=0), appeared.any(axis=0), moving)
        now.points, now.steady = points[evidence.counts], points[evidence.steady]
        self._keep(now)
        return evidence

    def _before(self, stamp: float) -> Keyframe:
        """The newest frame up to then, or else the oldest."""
        return next((each for each in reversed(self._keyframes) if each.stamp <= stamp), self._keyframes[0])

    def _keep(self, now: Keyframe) -> None:
        kept: list[Keyframe] = []
        for each in (*self._keyframes, now):
            age = now.stamp - each.stamp
            recent = age <= 2 * LAGS[1]
            if recent or (
                age < LAGS[-1] + 2 * SPACING and (not kept or each.stamp - kept[-1].stamp >= SPACING)
            ):
                kept.append(each)
        self._keyframes = kept


def _gone(points: Array, then: Keyframe, now: Keyframe) -> Array:
    """Those of an earlier frame's points that are no longer there. What moves away shows only so."""
    states = now.occupancy(points).states
    return points[(states == OPEN) | ((states == NO_ECHO) & (then.pose_id == now.pose_id))]


def _wavering(now: Keyframe, points: Array, still: Array, states: Array) -> Array:
    """Which `still` points were not there a moment ago, and lie just beside one that was."""
    new = still & (states > HIDDEN) & (states < EDGE)
    ranges = np.linalg.norm(points[new] - now.pose[:3, 3], axis=1)
    new[new] = _within(
        points[new], points[states >= EDGE], np.minimum(WAVER * now.all_round_angle * ranges, MOST_WAVER)
    )
    return new


def _within(points: Array, others: Array, reach: Array | float) -> Array:
    if not len(points) or not len(others):
        return np.zeros(len(points), bool)
    tree = cKDTree(others, balanced_tree=False, compact_nodes=False)
    return tree.query(points, distance_upper_bound=np.max(reach))[0] < reach
