"""What the arm must stay clear of: itself, the floor, known shapes, a cloud, and singular poses."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from leeway_model.geometry import capsule_kernels, shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.foot import Foot
from leeway_model.scene.solids import Obstacle, Region, inside_any, shape_arrays
from leeway_model.sensing.clearances import capsule_groups
from leeway_toolpath.kinematics.arm import Arm

#: The default margin over the controller's, so that sensor noise does not hold a plan up.
MARGIN_SHARE = 1.2
#: Configurations are measured this many at a time, to bound memory.
BATCH = 4096
CLOUD = "the sensed cloud"


def without_robot(points: Array, robot: Robot, q: Array | None) -> Array:
    """The finite points of (n, 3) that are neither the floor nor the robot, if that stood at `q`."""
    padding = robot.settings.distance.padding
    points = np.ascontiguousarray(points[np.isfinite(points).all(axis=1)], float)
    for surface in robot.surfaces:
        points = points[surface.heights(points) >= padding]
    if q is not None:
        for segment, radius in zip(robot.segments(q), robot.body.radii, strict=True):
            points = points[capsule_kernels.point_gaps(segment[None], radius[None], points)[0] >= padding]
    return points


class Surroundings:
    """Checks many configurations (k, n) of the arm at once for clearance and singularity.

    `cloud` is (n, 3) finite world points.

    As in the controller, the capsules at the tool pass over the points that lie in one of `regions`, and the
    first links over those at the foot that they cannot touch.
    """

    def __init__(
        self,
        arm: Arm,
        obstacles: Sequence[Obstacle] = (),
        cloud: Array | None = None,
        regions: Sequence[Region] = (),
    ) -> None:
        robot, options, body = arm.robot, arm.options, arm.robot.body
        self._arm, self._moving = arm, np.flatnonzero(body.bodies > 0)
        self._names = [obstacle.name for obstacle in obstacles]
        self._shapes = shape_arrays(obstacles)
        self._at_tool, self._regions = body.at_tool[self._moving], shape_arrays([r.box for r in regions])
        cloud = np.empty((0, 3)) if cloud is None else cloud
        passed_over = (inside_any(regions, cloud), Foot(robot).exempt_bodies(cloud))
        groups = capsule_groups(body.bodies[self._moving], self._at_tool, *passed_over)
        self._trees = [(own, cKDTree(cloud[seen])) for own, seen in groups if len(cloud[seen]) and own.any()]
        self.margin = (
            MARGIN_SHARE * robot.settings.safety.margin if options.margin is None else options.margin
        )
        #: Whether low clearance has a cost.
        self.has_clearance_cost = bool(options.clearance_cost and (obstacles or self._trees))
        self._first_own = 0 if options.self_collision else len(body.pairs)
        # What is nearer than the margin even at home may stay that near.
        at_home = self._own_gaps(robot.segments(robot.configuration("home"))[None])[0]
        self._own_margins = np.minimum(robot.settings.safety.self_margin, at_home - 1e-6)

        # Points along each axis, no more than half a radius apart, stand for it in the k-d tree.
        lengths = np.linalg.norm(np.diff(body.segments, axis=1)[self._moving, 0], axis=1)
        counts = np.ceil(2 * lengths / body.radii[self._moving]).clip(1, 50).astype(int)
        self._owners = np.repeat(np.arange(len(counts)), counts + 1)
        self._fractions = np.concatenate([np.linspace(0, 1, count + 1) for count in counts])[:, None]
        self._half_spacing = (lengths / counts / 2)[self._owners]

    def costs(self, q: Array) -> Array:
        """Each configuration's cost per metre of path, which is infinite if it is not allowed."""
        options, costs = self._arm.options, np.zeros(len(q))
        farthest = self.margin + (options.clearance_range if self.has_clearance_cost else 1e-3)
        for first in range(0, len(q), BATCH):
            part, out = q[first : first + BATCH], costs[first : first + BATCH]
            segments = self._arm.robot.segments_of_many(part)
            gaps = self._outer_gaps(segments, farthest)[0]
            if self.has_clearance_cost:
                out[:] = options.clearance_cost * ((farthest - gaps) / options.clearance_range) ** 2
            out[(gaps < self.margin) | (self._own_gaps(segments) < self._own_margins).any(axis=1)] = np.inf
            if options.singularity_margin:
                out[self._arm.singular_values(part) < options.singularity_margin] = np.inf
        return costs

    def clearance(self, q: Array) -> float:
        """The least gap of any configuration to an obstacle. Infinite if none is within `distance.range`."""
        farthest = least = self._arm.robot.settings.distance.range
        for first in range(0, len(q), BATCH):
            part = q[first : first + BATCH]
            least = float(self._outer_gaps(self._arm.robot.segments_of_many(part), least)[0].min())
        return least if least < farthest else np.inf

    def spare(self, q: Array, farthest: float) -> Array:
        """By how much each configuration exceeds the margin and its own margins: (k, 2), up to `farthest`."""
        segments = self._arm.robot.segments_of_many(q)
        own = (self._own_gaps(segments) - self._own_margins).min(axis=1, initial=farthest)
        return np.column_stack([self._outer_gaps(segments, self.margin + farthest)[0] - self.margin, own])

    def gap_spares(self, q: Array, farthest: float) -> Array:
        """By how much each gap exceeds what it needs (k, g). `gap_levers` bounds how fast these change.

        The first is the least gap to an obstacle, up to `farthest`, and the others are the arm's own. A
        configuration is not allowed if one is negative, and has no cost if all are positive.
        """
        segments = self._arm.robot.segments_of_many(q)
        costly = self._arm.options.clearance_range if self.has_clearance_cost else 0.0
        if not (self._names or self._trees):
            outer = np.full(len(q), np.inf)
        elif self._names and len(self._regions[0]):  # Such a gap jumps at the edge of a region.
            outer = np.zeros(len(q))
        else:
            outer = self._outer_gaps(segments, self.margin + costly + farthest)[0].clip(0) - self.margin
            outer -= outer.clip(0, costly)
        return np.column_stack([outer, self._own_gaps(segments) - self._own_margins])

    def gap_levers(self, levers: Array) -> Array:
        """The most that `gap_spares` change for a radian of each joint (g, n), given the capsules' (m, n)."""
        body = self._arm.robot.body
        # A gap to the cloud is reckoned from samples, and so changes a little faster than they move.
        steepest = np.hypot(1, self._half_spacing / body.radii[self._moving][self._owners]).max(initial=1)
        between = np.arange(levers.shape[1]) >= body.bodies[body.pairs].min(axis=1)[:, None]
        own = np.vstack([levers[body.pairs].max(axis=1) * between, levers[body.grounded[:, 0]]])
        return np.vstack([steepest * levers.max(axis=0), own[self._first_own :]])

    def explain(self, q: Array) -> str:
        """Why one configuration (n,) is not allowed, or an empty string."""
        robot, least = self._arm.robot, self._arm.options.singularity_margin
        segments, links = robot.segments(q)[None], robot.body.links
        (gap,), (capsule,), (other,) = self._outer_gaps(segments, self.margin + 1e-3)
        if gap < self.margin:
            return _too_near(links[self._moving[capsule]], [*self._names, CLOUD][other], gap, self.margin)
        gaps = self._own_gaps(segments)[0]
        if (gaps < self._own_margins).any():
            names = robot.body.own_names()[self._first_own :]
            row = int((gaps - self._own_margins).argmin())
            return _too_near(*names[row], gaps[row], self._own_margins[row])
        if (value := self._arm.singular_values(q[None])[0]) < least:
            return f"the arm is {value:.3g} from a singular pose, and singularity_margin is {least:g}"
        return ""

    def _own_gaps(self, segments: Array) -> Array:
        return self._arm.robot.body.own_gaps(segments)[:, self._first_own :]

    def _outer_gaps(self, segments: Array, farthest: float) -> tuple[Array, Array, Array]:
        """Each configuration's least gap up to `farthest`, its moving capsule, and the shape (-1: cloud)."""
        segments = segments.take(self._moving, 1)
        radii = self._arm.robot.body.radii[self._moving]
        gaps, capsules, others = shape_kernels.least_gaps(
            segments, radii, self._shapes, float(farthest), self._at_tool, self._regions
        )
        for own, tree in self._trees:
            chosen = own[self._owners]
            owners, half_spacing = self._owners[chosen], self._half_spacing[chosen]
            starts, ends = segments[:, owners, 0], segments[:, owners, 1]
            bound = max(farthest, 0.0) + radii.max() + half_spacing.max()
            samples = starts + self._fractions[chosen] * (ends - starts)
            away, _ = tree.query(samples, distance_upper_bound=bound)
            # No point can be nearer than this to the axis between two samples.
            sensed = np.sqrt(np.maximum(away**2 - half_spacing**2, 0)) - radii[owners]
            nearer = sensed.min(axis=1) < gaps
            gaps[nearer], others[nearer] = sensed[nearer].min(axis=1), -1
            capsules[nearer] = owners[sensed[nearer].argmin(axis=1)]
        return gaps, capsules, others


def _too_near(link: str, other: str, gap: float, margin: float) -> str:
    if gap <= 0:
        return f"{link} hits {other}"
    return f"{link} is {1000 * gap:.0f} mm from {other}, and the margin is {1000 * margin:.0f} mm"
