"""Everything that the controller holds of what is round the arm, and not only the nearest points."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from leeway_model.geometry import capsule_kernels, poses, shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.packed import pack
from leeway_model.robot import Robot
from leeway_model.robot.foot import ELSEWHERE, Foot
from leeway_model.scene.solids import Obstacle, Region, inside_any, shape_arrays
from leeway_model.sensing.clearances import Clearances

#: A shape's own points lie on it to within this, in metres.
ROUNDING = 1e-5


class Around(NamedTuple):
    """The surroundings as the kernels take them, in the world frame."""

    #: (n, 3), and for each: how many of the first bodies pass it over, whether the tool does, and whether
    #: it has the margin of a known shape.
    points: Array
    exempt_bodies: Array
    approachable: Array
    known: Array
    #: Each point's least gap to the capsules, when they were at `segments`.
    gaps: Array
    segments: Array
    #: As in `Shapes`, and whether the tool passes each over.
    kinds: Array
    world_from_shape: Array
    halves: Array
    in_region: Array


class Surroundings:
    """Gathers the clearances' points, the cloud that they were chosen from, and the known shapes.

    `known` and `regions` are in the fixed frame. With `only`, the regions are for just the shapes of those
    names. `packed` has the fields of an `Around`, empty until `update`.
    """

    def __init__(
        self,
        robot: Robot,
        foot: Foot,
        known: Sequence[Obstacle] = (),
        regions: Sequence[Region] = (),
        only: Collection[str] | None = None,
    ) -> None:
        self._robot, self._foot, self._regions = robot, foot, regions
        self._shapes = shape_arrays(known)
        self.shape_names = [obstacle.name for obstacle in known]
        # A shape that comes within a region's bounding sphere may have a part in that region.
        centres = np.array([[region.xyz] * 2 for region in regions], float).reshape(-1, 2, 3)
        self._in_region = np.array(
            [
                (only is None or name in only)
                and any(
                    shape_kernels.to_axis(kind, half, pose, centres, r, np.inf)
                    < np.linalg.norm(region.size) / 2
                    for r, region in enumerate(regions)
                )
                for name, kind, pose, half in zip(self.shape_names, *self._shapes, strict=True)
            ],
            bool,
        )
        self.update(Clearances(0.0), robot.configuration("home"), None)

    def update(self, clearances: Clearances, q: Array, fixed_from_world: Array | None) -> None:
        """Take in new clearances, with the arm near `q`. `fixed_from_world` is None for a fixed arm."""
        self.clearances = clearances
        self.has_people = bool(clearances.tracked.any())
        cloud, rows = clearances.cloud, len(clearances.obstacle_points)
        points = np.concatenate([clearances.obstacle_points, cloud])
        exempt_bodies, approachable = np.full(len(points), ELSEWHERE), np.zeros(len(points), bool)
        if clearances.exempt_bodies is not None:
            exempt_bodies[:rows] = clearances.exempt_bodies
        if clearances.approachable is not None:
            approachable[:rows] = clearances.approachable
        if len(cloud) and (found := self._foot.exempt_bodies(cloud)) is not None:
            exempt_bodies[rows:] = found
        safety, known = self._robot.settings.safety, np.zeros(len(points), bool)
        if clearances.known is not None:
            known[:rows] = clearances.known
        if safety.margin_to_known < safety.margin:
            known[rows:] = self.on_known_shapes(cloud, fixed_from_world)
        kinds, world_from_shape, halves = self._shapes
        if fixed_from_world is not None:
            cloud = poses.apply(fixed_from_world, cloud)
            world_from_shape = poses.inverse(fixed_from_world) @ world_from_shape
        if (found := inside_any(self._regions, cloud)) is not None:
            approachable[rows:] = found
        segments = self._robot.segments(q)
        gaps = capsule_kernels.least_point_gaps(segments, self._robot.body.radii, points)
        self.around = Around(
            points,
            exempt_bodies,
            approachable,
            known,
            gaps,
            segments,
            kinds,
            world_from_shape,
            halves,
            self._in_region,
        )
        self.packed = pack(tuple(self.around))

    def on_known_shapes(self, points: Array, fixed_from_world: Array | None) -> Array:
        """Which of (n, 3) points in the world frame are within `distance.padding` of a known shape."""
        points = points if fixed_from_world is None else poses.apply(fixed_from_world, points)
        within = max(self._robot.settings.distance.padding, ROUNDING)
        return shape_kernels.near_any(np.ascontiguousarray(points, float), self._shapes, within)

    def source(self, point: int) -> str:
        """What a point belongs to, going by the nearest of the clearances' own."""
        near = self.clearances
        if not near.sources or point >= len(self.around.points):
            return "a sensed point"
        return near.sources[np.linalg.norm(near.obstacle_points - self.around.points[point], axis=1).argmin()]
