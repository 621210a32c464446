"""What `distance` tells the controller. This mirrors leeway_msgs/ClearanceArray."""

from dataclasses import dataclass, field

import numpy as np

from leeway_model.poses import Array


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
