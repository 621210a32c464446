"""Takes the robot, what it holds and its floor out of a range image.

A camera errs along its rays, and not in a ball round each point. So a cell is the robot if its ray comes near
a capsule shortly before its point, or a little past it. That takes in the arm's widened outline and all that
is smeared backwards from it. What really lies there is left to the memory.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from leeway_model.geometry import capsule_kernels, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.settings import SourceSettings
from leeway_model.sensing import filter_kernels
from leeway_model.sensing.depth import TOO_CLOSE
from leeway_model.sensing.filter_kernels import LARGE, ROBOT, SPECK
from leeway_model.sensing.range_image import SIGMAS, RangeImage, Samples, range_image

#: An unorganised cloud with fewer points, or with more than this share behind others, is no sensor's view.
FEWEST_POINTS, MOST_HIDDEN = 200, 0.25
#: In a frame with more points than this, a few together are speckle.
MANY = 50_000
#: With fewer points to a cell, the cells of a surface need not touch. Each then counts as a large thing.
SPARSE = 1.2
#: So many separate specks within this many metres are one surface, which the sensor samples thinly.
CROWD, CROWD_RADIUS = 6, 0.1
#: Beyond the tool's reach, things count within this much more, in metres: the tool has a size, and a margin.
BEYOND_REACH = 0.3
#: An outline is smeared at most this far backwards, in metres. Real frames show 0.26. What flies farther is
#: thin or short-lived, and goes as a mixed pixel or a false patch.
SMEAR = 0.4
#: A link this near the sensor, in metres, rides with it. Its outline gets less than the whole padding.
RIDING = 0.4
#: A frame does not show the arm, as in a replay from elsewhere, if rays go through it, this many tolerances
#: inside its outline, so many times as often as they end in it, and this many times more.
WELL_INSIDE, ABSENT, FEWEST_THROUGH = 0.5, 5, 10


class FrameGeometry(NamedTuple):
    """Where the sensor and the arm were when a frame was taken, and how they moved.

    `segments` (m, 2, 3) are in the sensor's frame.
    """

    world_from_sensor: Array
    segments: Array
    #: (m,): how far each capsule moves against the sensor within the stamp's error, in metres.
    blurs: Array
    #: How far the sensor moves and turns in that time, in metres and radians.
    shift: float = 0.0
    turn: float = 0.0

    @staticmethod
    def at_rest(robot: Robot, q: Array, world_from_sensor: Array) -> "FrameGeometry":
        """The geometry of a still sensor, and an arm that stands at `q`."""
        segments = poses.apply(poses.inverse(world_from_sensor), robot.segments(q))
        return FrameGeometry(world_from_sensor, segments, np.zeros(len(segments)))


class Filtered(NamedTuple):
    """What each cell shows, as in `filter_kernels`, and the obstacles' cells with their gaps to the arm."""

    kinds: Array
    cells: Array
    gaps: Array


class _ArmDistances(NamedTuple):
    """How near the arm each point of a frame is."""

    #: To the nearest capsule, in metres.
    gaps: Array
    #: How many tolerances the point, and its ray, are from the arm.
    by_point: Array
    by_ray: Array


def may_be_viewpoint(robot: Robot, settings: SourceSettings, world_from_frame: Array) -> bool:
    """Whether a sensor could stand at a frame's origin: not at the world's, in the floor, or in the base."""
    origin, body, floor = world_from_frame[:3, 3], robot.body, robot.ground
    if not settings.viewpoint or np.abs(origin).max() < 1e-6:
        return False
    if floor is not None and origin[2] < floor + robot.settings.distance.padding:
        return False
    base = body.bodies == 0
    gaps = capsule_kernels.point_gaps(body.segments[base], body.radii[base], origin[None].copy())
    # A mobile base has its lidars inside its capsules.
    return bool(robot.settings.mobile or (gaps > 0).all())


def may_be_a_view(samples: Samples) -> bool:
    """Whether a cloud has points enough to be a sensor's view."""
    return samples.organised or samples.total >= FEWEST_POINTS


def is_a_view(samples: Samples, image: RangeImage) -> bool:
    """Whether such a cloud looks as if it was seen from its origin, and not made up or merged."""
    return samples.organised or image.hidden < MOST_HIDDEN


class SelfFilter:
    """Tells the robot and its floor from obstacles, in one sensor's frames.

    Lengths are in metres.
    """

    def __init__(self, robot: Robot, settings: SourceSettings) -> None:
        self._robot, self._settings = robot, settings
        self._noise = SIGMAS * settings.noise

    def despeckles(self, samples: Samples) -> bool:
        """Whether lone points of that frame are noise."""
        return samples.total > MANY and self._robot.settings.distance.speckle > 1

    def tolerances(self, ranges: Array, cell: float) -> tuple[Array, Array]:
        """How far beside and in front of a still link at those ranges a point is taken for it."""
        spread, padding = self._settings.spread, self._robot.settings.distance.padding
        if spread:  # A coarse image widens its edges by a cell, whatever its sensor.
            spread = max(spread, spread / 2 + cell)
        side = padding + spread * ranges
        return side, np.maximum(side, padding + self._noise * ranges**2)

    def height_errors(self, rays: Array) -> Array:
        """How far above a level surface its points may seem, at the ends of (n, 3) rays in world axes."""
        level, rise = np.linalg.norm(rays[:, :2], axis=1), np.abs(rays[:, 2])
        padding = self._robot.settings.distance.padding  # The sum is the floor's tolerance in `near_cells`.
        return np.asarray(
            padding + self._settings.spread / 2 * level + self._noise * np.hypot(level, rise) * rise
        )

    def _against_arm(
        self, points: Array, geometry: FrameGeometry, cell: float, smear: float
    ) -> _ArmDistances:
        """Measure (3, n) points of the sensor's frame, and their rays, against the arm."""
        segments, radii = geometry.segments, self._robot.body.radii
        ranges = np.linalg.norm(segments, axis=2).max(axis=1)
        side, front = self.tolerances(ranges, cell)
        to_sensor = capsule_kernels.point_gaps(segments, radii, np.zeros((1, 3)))[:, 0]
        # Padded in full, a finger just in front of a wrist camera would hide half of the view.
        by_ray = side - self._robot.settings.distance.padding * np.clip(1 - to_sensor / RIDING, 0, 1)
        by_ray = np.maximum(by_ray + geometry.blurs, 1e-6)
        by_ray[to_sensor < filter_kernels.FRINGE * by_ray] = 0.0  # It would hide the whole of it.
        ball = np.maximum(side + geometry.blurs, 1e-6)
        table = np.column_stack(
            [
                segments[:, 0],
                segments[:, 1] - segments[:, 0],
                radii,
                ball,
                by_ray,
                front - side,
                np.full(len(radii), smear),
            ]
        )
        return _ArmDistances(*filter_kernels.against_capsules(points, table.astype(np.float32)))

    def crosses_arm(self, ends: Array, geometry: FrameGeometry) -> Array:
        """Which rays to (n, 3) points of the sensor's frame meet the arm, or have their first bit in it."""
        far, near = (
            np.ascontiguousarray(each.T, np.float32) for each in (ends, TOO_CLOSE * ends / ends[:, 2:])
        )
        along, at_first = (
            self._against_arm(each, geometry, 0.0, self._settings.max_range) for each in (far, near)
        )
        return (along.by_ray < 1) | (at_first.by_point < 1)

    def apply(self, image: RangeImage, geometry: FrameGeometry, despeckle: bool) -> Filtered:
        """Say what each cell shows. Obstacles are those that the arm could come within range of."""
        robot, pose, cell = self._robot, geometry.world_from_sensor, image.lattice.cell
        distance = robot.settings.distance
        shoulder = poses.apply(poses.inverse(pose), robot.chain.parent_from_joint[0, :3, 3])
        workspace = robot.reach + BEYOND_REACH
        extent = np.linalg.norm(geometry.segments - shoulder, axis=2).max() + robot.body.radii.max()
        kinds = filter_kernels.first_kinds(image.ranges, cell, self._noise)
        limits = filter_kernels.SensorLimits(
            tilt=self._settings.spread / 2 + geometry.turn,
            noise=self._noise,
            farthest=self._settings.max_range,
        )
        sphere = np.append(shoulder, max(extent + distance.range, workspace))
        floors = [
            np.append(each.plane[:3] @ pose[:3, :3], height)
            for each in robot.surfaces
            # A sensor may be on the wall or the ceiling itself, or beyond a wall's end.
            if (height := each.heights(pose[:3, 3]) - distance.padding - geometry.shift) > 0 or each.level
        ]
        for floor in floors or [np.append(pose[2, :3], np.inf)]:
            cells, points = filter_kernels.near_cells(
                image.points, image.ranges.reshape(-1), kinds, sphere, floor, limits
            )
        gaps, offsets, by_ray = self._against_arm(points, geometry, cell, SMEAR)
        through = np.count_nonzero((by_ray < -WELL_INSIDE) & (offsets > 1))
        if through <= ABSENT * np.count_nonzero(gaps < 0) + FEWEST_THROUGH:
            offsets = np.minimum(offsets, by_ray)
        within = (gaps <= distance.range) | (((points - shoulder[:, None]) ** 2).sum(axis=0) < workspace**2)
        kinds[cells[within]] = LARGE
        kinds[cells[offsets < 1]] = ROBOT
        fewest = distance.speckle if despeckle else 0
        if image.fill >= SPARSE:
            sizes = (cell, self._noise)
            islands = filter_kernels.classify_blobs(
                image.ranges, image.counts, kinds, cells, offsets, sizes, fewest
            )
            kinds[_crowded(islands, image.points)] = LARGE
        kept = kinds[cells] >= SPECK
        return Filtered(kinds, cells[kept], gaps[kept])

    def obstacles(self, samples: Samples, q: Array, world_from_sensor: Array) -> Array | None:
        """The obstacle points (n, 3) that one frame shows round an arm that stands at `q`.

        None if the frame has no viewpoint.
        """
        if not (may_be_viewpoint(self._robot, self._settings, world_from_sensor) and may_be_a_view(samples)):
            return None
        image = range_image(samples, self._settings.noise, self.despeckles(samples))
        if not is_a_view(samples, image):
            return None
        geometry = FrameGeometry.at_rest(self._robot, q, world_from_sensor)
        cells = self.apply(image, geometry, self.despeckles(samples)).cells
        return poses.apply(world_from_sensor, image.points[cells])


def _crowded(islands: Array, points: Array) -> Array:
    """The cells of the islands that have many others near, as in a cloud that was thinned to voxels."""
    cells = np.flatnonzero(islands)
    seeds = cells[islands[cells] == cells]
    if len(seeds) < CROWD:
        return cells[:0]
    away = cKDTree(points[seeds]).query(points[cells], [CROWD], distance_upper_bound=CROWD_RADIUS)[0]
    return cells[np.isfinite(away[:, 0])]
