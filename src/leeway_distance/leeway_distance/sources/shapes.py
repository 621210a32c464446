"""Obstacles that the robot is told of."""

from collections.abc import Sequence

from leeway_distance.sources.source import NOTHING, Nearby, Source
from leeway_model.geometry import shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene.solids import Obstacle, shape_arrays


class KnownShapes(Source):
    """The known obstacles as a source: each shape's points that face each capsule."""

    def __init__(self, robot: Robot, known: Sequence[Obstacle]) -> None:
        self._robot = robot
        self.change(known)

    def change(self, known: Sequence[Obstacle]) -> None:
        """Offer these in place of any before."""
        self.known = known
        self._shapes = shape_arrays(known)
        self._names = [obstacle.name for obstacle in known]

    def nearby(self, segments: Array, stamp: float) -> Nearby:
        if not self._names:
            return NOTHING
        radii, limit = self._robot.body.radii, self._robot.settings.distance.range
        return Nearby(*shape_kernels.facing_points(segments, radii, self._shapes, limit), self._names)
