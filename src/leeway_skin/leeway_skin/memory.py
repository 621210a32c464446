"""A short memory of hits, which bridges the gaps between beams."""

import numpy as np

from leeway_model.geometry import capsule_kernels, shape_kernels
from leeway_model.geometry.poses import Array
from leeway_skin import memory_kernels
from leeway_skin.beams import Beams

#: Allowance for range noise, in metres.
SLACK = 0.01
#: A point this many seconds newer than the cloud is from before the clock was set back.
CLOCK_STEP = 5.0
#: Past this, the oldest points go first.
MAX_POINTS = 40_000


class Memory:
    """Remembers the skin's recent hits, in the world frame.

    One stays for `duration` seconds, or until a later beam passes through it.
    """

    def __init__(self, duration: float) -> None:
        self._duration = duration
        self._points = np.empty((0, 3))
        self._stamps = np.empty(0)

    def add(self, beams: Beams, stamp: float) -> None:
        """Take in beams read at `stamp`."""
        gone = memory_kernels.superseded(
            self._points,
            np.ascontiguousarray(beams.origins),
            beams.directions,
            beams.lengths,
            beams.hits,
            beams.half_angle,
            SLACK,
        )
        kept = ~(gone & (self._stamps < stamp))
        fresh = beams.ends[beams.hits]
        self._points = np.concatenate([self._points[kept], fresh])[-MAX_POINTS:]
        self._stamps = np.concatenate([self._stamps[kept], np.full(len(fresh), stamp)])[-MAX_POINTS:]

    def forget_inside(self, segments: Array, radii: Array) -> None:
        """Drop the points within those capsules."""
        kept = (capsule_kernels.point_gaps(segments, radii, self._points) > 0).all(axis=0)
        self._points, self._stamps = self._points[kept], self._stamps[kept]

    def forget_near(self, shapes: shape_kernels.Shapes, within: float) -> None:
        """Drop the points that are that near to those shapes."""
        kept = ~shape_kernels.near_any(self._points, shapes, within)
        self._points, self._stamps = self._points[kept], self._stamps[kept]

    def recall(self, stamp: float) -> tuple[Array, Array]:
        """The points still held at `stamp`, and their strength, which fades from 1 to 0."""
        kept = (stamp - self._stamps <= self._duration) & (self._stamps - stamp < CLOCK_STEP)
        self._points, self._stamps = self._points[kept], self._stamps[kept]
        ages = np.maximum(stamp - self._stamps, 0.0)
        return self._points, 1.0 - ages / max(self._duration, 1e-9)
