"""A tree of frames over time, for looking up tf where tf2_ros is not installed."""

import bisect
import math
from dataclasses import dataclass, field

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array

KEPT_SECONDS = 10.0
MAX_SAMPLES = 10_000
MAX_DEPTH = 1000
#: Stamps this close, in seconds, are the same one: a float cannot hold today's date to the nanosecond.
SAME_STAMP = 1e-6

Sample = tuple[tuple[float, ...], tuple[float, ...]]


@dataclass
class _Edge:
    """One frame's pose in its parent, over time."""

    parent: str
    static: bool
    stamps: list[float] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)

    def at(self, stamp: float) -> Array | None:
        if self.static:
            return poses.from_xyz_quaternion(*self.samples[-1])
        after = bisect.bisect_left(self.stamps, stamp - SAME_STAMP)
        if after < len(self.stamps) and self.stamps[after] <= stamp + SAME_STAMP:
            return poses.from_xyz_quaternion(*self.samples[after])
        if not 0 < after < len(self.stamps):
            return None
        start, end = (poses.from_xyz_quaternion(*sample) for sample in self.samples[after - 1 : after + 1])
        earlier, later = self.stamps[after - 1 : after + 1]
        return poses.interpolate(start, end, (stamp - earlier) / (later - earlier))


class FrameTree:
    """Keeps transforms between frames, to look up any one from any other by stamp.

    It interpolates between samples, and never extrapolates.
    """

    def __init__(self, kept_seconds: float = KEPT_SECONDS) -> None:
        self._kept_seconds = kept_seconds
        self._edges: dict[str, _Edge] = {}

    def add(
        self, parent: str, child: str, stamp: float | None, xyz: tuple[float, ...], xyzw: tuple[float, ...]
    ) -> None:
        """Record `parent_from_child`; for all time if `stamp` is None. A malformed one is ignored."""
        if not (parent and child and parent != child and math.isfinite(sum(xyz))):
            return
        if not abs(math.hypot(*xyzw) - 1.0) <= poses.UNIT_QUATERNION_TOLERANCE:
            return
        edge = self._edges.get(child)
        if edge is None or edge.parent != parent or edge.static or stamp is None:
            edge = self._edges[child] = _Edge(parent, stamp is None)
        index = bisect.bisect(edge.stamps, stamp or 0.0)
        edge.stamps.insert(index, stamp or 0.0)
        edge.samples.insert(index, (xyz, xyzw))
        old = max(
            bisect.bisect(edge.stamps, edge.stamps[-1] - self._kept_seconds), len(edge.stamps) - MAX_SAMPLES
        )
        del edge.stamps[:old], edge.samples[:old]

    def names(self) -> set[str]:
        """Every frame heard of."""
        return {*self._edges, *(edge.parent for edge in self._edges.values())}

    def clear(self) -> None:
        """Forget the moving frames."""
        self._edges = {child: edge for child, edge in self._edges.items() if edge.static}

    def lookup(self, target: str, source: str, stamp: float | None) -> Array:
        """`target_from_source` at `stamp`, or for None at the latest time that every edge has."""
        failure = InputError(f"tf has no transform from {source} to {target} at that time")
        ups = [self._ancestors(target), self._ancestors(source)]
        if ups[0][-1] != ups[1][-1]:
            raise failure
        paths = [[self._edges[name] for name in up if name not in other] for up, other in (ups, ups[::-1])]
        if stamp is None:
            stamp = min((edge.stamps[-1] for path in paths for edge in path if not edge.static), default=0.0)
        common_from = [np.eye(4), np.eye(4)]
        for side, path in enumerate(paths):
            for edge in path:
                parent_from_child = edge.at(stamp)
                if parent_from_child is None:
                    raise failure
                common_from[side] = parent_from_child @ common_from[side]
        return poses.inverse(common_from[0]) @ common_from[1]

    def _ancestors(self, frame: str) -> list[str]:
        names = [frame]
        while names[-1] in self._edges:
            if len(names) > MAX_DEPTH:
                raise InputError(f"tf has a loop above {frame}")
            names.append(self._edges[names[-1]].parent)
        return names
