"""What a source of obstacles is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_model.faults import (
    Fault,
)
from leeway_model.geometry.poses import Array


class Health(NamedTuple):
    """How far a source can be trusted. A fault brakes the arm, and a warning does not."""

    faults: tuple[Fault, ...] = ()
    warnings: tuple[str, ...] = ()


class Nearby(NamedTuple):
    """The obstacle points that one source has round the arm.

    `points` (n, 3) are in the fixed frame. `owners` (n,) says which of `names` each belongs to.
    """

    points: Array
    owners: Array
    names: Sequence[str]
    #: How long ago the source last sensed them, in seconds: one for all, or (n,).
    age: Array | float = 0.0
    #: Their bits `MOVING` and `FAST`, as far as those are known yet: one for all, or (n,).
    kinds: Array | int = 0


NOTHING = Nearby(np.empty((0, 3)), np.empty(0, int), ())


class Pairs(NamedTuple):
    """The points that were chosen: each one's index in `Nearby`, capsule, gap, and direction to the arm."""

    indices: Array
    capsules: Array
    gaps: Array
    normals: Array


class Source(ABC):
    """The interface through which `Distance` gets one kind of obstacle.

    That is skin, a camera, a lidar, the trackers of people, or the known shapes.
    """

    #: Whether the tool may approach its points in a region.
    approachable = True

    @abstractmethod
    def nearby(self, segments: Array, stamp: float) -> Nearby:
        """What there is round the arm's capsules (m, 2, 3) at that time."""

    def velocities(self, segments: Array, pairs: Pairs) -> Array:
        """The velocities (k, 3) of the chosen points of the last `nearby`."""
        return np.zeros((len(pairs.indices), 3))

    def cloud(self, now: float) -> Array:
        """All the points (n, 3) that it has sensed, for planning."""
        return np.empty((0, 3))

    def health(self, now: float) -> Health:
        """Whether it can be trusted."""
        return Health()
