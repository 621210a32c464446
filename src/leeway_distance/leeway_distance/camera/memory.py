"""What one sensor has seen, whether or not it still does.

What is in view is replaced by each frame. What has settled stays, out of view, until rays go through its
place. What was moving fades.
"""

import numpy as np

from leeway_distance.camera import keyframe_kernels
from leeway_distance.camera.evidence import Evidence
from leeway_distance.camera.keyframe import Keyframe
from leeway_distance.camera.keyframe_kernels import EDGE, FREE, NEAR, NO_ECHO, OPEN, SAME
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array

#: Past this many points, those farthest from the arm go.
MAX_POINTS = 30_000
#: What had not settled is kept for this long, in seconds.
FADE = 0.5
#: A settled point goes after this many misses in a row. A frame that sees through it counts as the second
#: number of them, and one that has it just off an edge, where a camera wavers, as one.
MISSES, SEEN_THROUGH = 15, 5
#: Or once a sensor that has never moved has had a clear line to it, and no echo, for this long, in seconds.
SILENCE = 10.0
#: A point is out of sight once it has not been seen for this long, in seconds.
OUT_OF_SIGHT = 0.3

_ENTRY = np.dtype(
    [("seen_at", "f8"), ("silence", "f4"), ("misses", "u1"), ("settled", "?"), ("moving", "?")], align=True
)


class Memory:
    """Remembers one sensor's obstacles until they fade or are seen through.

    They are points of the fixed frame: one to a `voxel` in view, and one to half of that out of it.
    """

    def __init__(self, voxel: float, forget_after: float | None) -> None:
        self._voxel = voxel
        self._forget_after = np.inf if forget_after is None else forget_after
        self.points: Array = np.empty((0, 3))
        self._entries: Array = np.empty(0, _ENTRY)

    @property
    def seen_at(self) -> Array:
        """When each point was last seen."""
        return self._entries["seen_at"]

    @property
    def moving(self) -> Array:
        """Whether the newest frame showed each point, by something that moves."""
        return self._entries["moving"]

    def update(self, now: Keyframe, points: Array, evidence: Evidence, owners: Array, silence: float) -> None:
        """Take in a frame's obstacles (n, 3). `owners` gives the one that stands for each of its cells.

        `silence` is how many seconds a place that gives no echo is charged with.
        """
        old = self._entries
        states, cells = now.occupancy(self.points)
        same = np.flatnonzero(states == SAME)
        successors = owners[cells[same]]
        settled = evidence.steady & ~evidence.appeared
        settled[successors[old["settled"][same]]] = True  # It has come back into sight, and is nothing new.
        settled &= ~evidence.arrived & evidence.counts

        through = (states == FREE) | (states == OPEN)
        there = states >= EDGE
        misses = old["misses"] + SEEN_THROUGH * through + (states == EDGE)
        old["misses"] = np.where(states >= NEAR, 0, misses)
        old["silence"][there] = 0.0
        if silence and len(silent := np.flatnonzero((states == NO_ECHO) & old["settled"])):
            old["silence"][silent] += silence * ~now.shadowed(self.points[silent], cells[silent])
        old["seen_at"][there & old["settled"]] = now.stamp
        unseen = now.stamp - old["seen_at"]
        stays = (old["misses"] < MISSES) & (old["silence"] < SILENCE) & (unseen <= self._forget_after)
        stays &= old["settled"] | (~through & ~there & (unseen < FADE))
        stays[same[settled[successors]]] = False

        kept = np.flatnonzero(stays)  # Of two in one place, the older stays: it was nearer the arm.
        costs, classes = np.zeros(len(kept), np.float32), old["settled"][kept].view("u1")
        chosen, _ = keyframe_kernels.voxel_downsample(self.points[kept], costs, classes, self._voxel / 2)
        kept = kept[chosen]
        new = np.zeros(np.count_nonzero(evidence.counts), _ENTRY)
        new["seen_at"], new["settled"] = now.stamp, settled[evidence.counts]
        new["moving"] = evidence.moving[evidence.counts]
        old["moving"] = False
        self.points = np.concatenate([self.points[kept], points[evidence.counts]])
        self._entries = np.concatenate([old[kept], new])

    def add(self, points: Array, stamp: float) -> None:
        """Hold (n, 3) points as settled ones that were seen at `stamp`."""
        new = np.zeros(len(points), _ENTRY)
        new["seen_at"], new["settled"] = stamp, True
        self.points, self._entries = (
            np.concatenate([self.points, points]),
            np.concatenate([self._entries, new]),
        )

    def look_through(self, other: Keyframe) -> None:
        """Let another sensor's frame clear what is out of this one's sight."""
        unseen = np.flatnonzero(other.stamp - self.seen_at > OUT_OF_SIGHT)
        if len(unseen):
            states = other.occupancy(self.points[unseen]).states
            misses = self._entries["misses"]
            misses[unseen] = np.where(states >= EDGE, 0, misses[unseen] + SEEN_THROUGH * (states == OPEN))
            self._keep(misses < MISSES)

    def forget_inside(self, segments: Array, radii: Array) -> None:
        """Drop the points that lie in those capsules."""
        self._keep(capsule_kernels.least_point_gaps(segments, radii, self.points) > 0)

    def forget_before(self, stamp: float) -> int:
        """Drop the points that have not been seen since then, and return how many."""
        count = len(self.points)
        self._keep(self.seen_at >= stamp)
        return count - len(self.points)

    def bound(self, centre: Array) -> None:
        """Drop the points farthest from `centre`, if there are too many."""
        if len(self.points) > MAX_POINTS:
            squares = ((self.points - centre) ** 2).sum(axis=1)
            self._keep(squares < np.partition(squares, MAX_POINTS)[MAX_POINTS])

    def _keep(self, which: Array) -> None:
        if not which.all():
            self.points, self._entries = self.points[which], self._entries[which]
