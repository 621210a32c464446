"""What `distance` tells the controller. This mirrors leeway_msgs/ClearanceArray."""

from dataclasses import dataclass, field

import numpy as np

from leeway_model import capsule_kernels
from leeway_model.poses import Array

#: Everything that is sensed within range, thinned, for planning. It is sent this often, in seconds.
SENSED_TOPIC, SENSED_PERIOD = "distance/points", 0.2


@dataclass(frozen=True, eq=False)
class Clearances:
    """A row per link and obstacle point, in the world frame. Units: m, m/s, s."""

    stamp: float
    links: tuple[str, ...] = ()
    distances: Array = field(default_factory=lambda: np.empty(0))
    robot_points: Array = field(default_factory=lambda: np.empty((0, 3)))
    obstacle_points: Array = field(default_factory=lambda: np.empty((0, 3)))
    obstacle_velocities: Array = field(default_factory=lambda: np.empty((0, 3)))
    #: How long before `stamp` each obstacle point was sensed.
    ages: Array = field(default_factory=lambda: np.empty(0))
    sources: tuple[str, ...] = ()
    #: Why the rows cannot be trusted. Empty when all is well.
    faults: tuple[str, ...] = ()
    #: Which obstacle points lie in a region that the tool may approach. None if none does.
    approachable: Array | None = None

    @staticmethod
    def of_still_points(stamp: float, points: Array) -> "Clearances":
        """Just what the controller needs to know of (n, 3) points."""
        count = len(points)
        return Clearances(
            stamp,
            obstacle_points=points,
            obstacle_velocities=0 * points,
            ages=np.zeros(count),
            sources=("a point",) * count,
        )


def nearest_rows(
    segments: Array,
    radii: Array,
    at_tool: Array,
    points: Array,
    approachable: Array | None,
    limit: float,
    most: int,
) -> tuple[Array, ...]:
    """`capsule_kernels.nearest_points`, but the capsules `at_tool` pass over the `approachable` points."""
    if approachable is None:
        return capsule_kernels.nearest_points(segments, radii, points, limit, most)
    found = []
    for own, seen in ((~at_tool, np.ones_like(approachable)), (at_tool, ~approachable)):
        capsules, indices, *rest = capsule_kernels.nearest_points(
            segments[own], radii[own], points[seen], limit, most
        )
        found.append((np.flatnonzero(own)[capsules], np.flatnonzero(seen)[indices], *rest))
    return tuple(map(np.concatenate, zip(*found, strict=True)))
