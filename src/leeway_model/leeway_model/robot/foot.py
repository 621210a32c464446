"""Which of the first links can never touch a thing at the arm's foot, such as its own cable.

Such a link would otherwise be unable to turn past the thing.
"""

import functools

import numpy as np
from scipy.spatial import cKDTree

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import foot_kernels
from leeway_model.robot.robot import Robot

#: A link is exempt if it passes by more than this in every pose, in metres.
LEAST_GAP = 0.005
#: What `exempt_bodies` gives for a point that is not at the foot.
ELSEWHERE = -1
#: The links' sweep is sampled this finely, as a share of the arm's reach.
STEP = 0.003
#: The foot is this many steps wide from the first axis, and deep.
CELLS = (85, 100)


class Foot:
    """Tells which of the first links are exempt from avoiding a point at the arm's foot.

    The foot is the space round the fixed base, up to its top. An arm on a rail or a mobile base has none.
    """

    def __init__(self, robot: Robot) -> None:
        chain, body = robot.chain, robot.body
        self._joint_from_world = poses.inverse(chain.parent_from_joint[0])
        self._axis = chain.axes[0]
        self._robot = robot
        self._step = STEP * robot.reach
        self._top = -np.inf
        base = body.bodies == 0
        if robot.settings.mobile or chain.prismatic[0] or len(chain.axes) < 3 or not base.any():
            return
        heights = self._about_axis(robot.segments(robot.configuration("home")))[..., 1]
        if heights[~base].mean() < heights[base].mean():  # The axis points into the mount.
            self._axis, heights = -self._axis, -heights
        self._top = float((heights[base].max(axis=1) + body.radii[base]).max())
        self._down = -chain.parent_from_joint[0, :3, :3] @ self._axis
        self._top_centre = chain.parent_from_joint[0, :3, 3] - self._top * self._down

    @functools.cached_property
    def tables(self) -> Array:
        """The first two bodies' least gaps, by distance from the first axis and depth below the top."""
        return np.array([self._table(1), self._table(2)] if np.isfinite(self._top) else [])

    def exempt_bodies(self, points: Array) -> Array | None:
        """How many bodies from the first miss each of (n, 3) world points. None if all are ELSEWHERE."""
        if self._top == -np.inf:
            return None
        found = foot_kernels.cells(
            np.ascontiguousarray(points, float), self._top_centre, self._down, self._step, CELLS
        )
        if not len(found):
            return None
        if {1, 2} & {*self._robot.body.bodies[len(self._robot.settings.capsules) :].tolist()}:
            return None  # The tables know nothing that is held.
        low, gaps = found[:, 0], self.tables[:, found[:, 1], found[:, 2]]
        counts = np.full(len(points), ELSEWHERE)
        counts[low] = np.logical_and.accumulate(gaps > LEAST_GAP, axis=0).sum(axis=0)
        return counts

    def _about_axis(self, points: Array) -> Array:
        """Cylindrical coordinates (..., 2): distance from the first joint's axis, and height along it."""
        local = poses.apply(self._joint_from_world, points)
        height = local @ self._axis
        return np.stack([np.sqrt(np.maximum((local * local).sum(axis=-1) - height**2, 0)), height], axis=-1)

    def _table(self, number: int) -> Array:
        """One body's least gap to each cell of the foot, over all its poses.

        The first joint is taken to turn all the way round, and the second over its whole range.
        """
        robot, limits, body = self._robot, self._robot.limits, self._robot.body
        low, high = (-np.pi, np.pi) if robot.chain.endless[1] else (limits.lower[1], limits.upper[1])
        q = np.tile(robot.configuration("home"), (1 if number == 1 else 400, 1))
        q[:, 1] = np.linspace(low, high, len(q))
        segments = robot.segments_of_many(q)
        cells = np.indices(CELLS).transpose(1, 2, 0) * self._step
        places = cells * (1, -1) + (0, self._top)
        gaps = np.full(cells.shape[:2], np.inf)
        for capsule in np.flatnonzero(body.bodies == number):
            start, end = segments[:, capsule, 0], segments[:, capsule, 1]
            count = int(np.linalg.norm(end[0] - start[0]) / self._step) + 2
            swept = self._about_axis(np.linspace(start, end, count)).reshape(-1, 2)
            swept = np.unique(np.rint(2 * swept / self._step) @ (1, 1j)) * self._step / 2
            tree = cKDTree(np.column_stack([swept.real, swept.imag]))
            gaps = np.minimum(gaps, tree.query(places)[0] - body.radii[capsule])
        return gaps - 1.5 * self._step  # What the sampling may have missed.
