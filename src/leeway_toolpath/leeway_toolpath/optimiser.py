"""From a toolpath to a timed joint trajectory."""

from collections.abc import Iterator, Sequence

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene.solids import Obstacle, Region
from leeway_model.trajectory import Trajectory
from leeway_toolpath.graph import tracking
from leeway_toolpath.graph.baselines import Baseline
from leeway_toolpath.graph.layers import Layers, Progress
from leeway_toolpath.graph.refine import Refiner
from leeway_toolpath.graph.search import Route, Search
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.moves import Moves
from leeway_toolpath.kinematics.surroundings import Surroundings
from leeway_toolpath.options import ToolpathOptions
from leeway_toolpath.path import Toolpath
from leeway_toolpath.plan import Plan, SlowStretch
from leeway_toolpath.timing import REPEATED, time_route

#: Below this share of the tool speed asked for, a move is reported as slow.
SLOW = 0.95


class Optimiser:
    """Plans the joint motion of least travel through toolpaths.

    It is for one robot among `obstacles` and the world points `cloud` (n, 3). Bad options raise `InputError`.
    """

    def __init__(  # noqa: PLR0917
        self,
        robot: Robot,
        options: ToolpathOptions | None = None,
        obstacles: Sequence[Obstacle] = (),
        cloud: Array | None = None,
        progress: Progress = lambda *_: None,
        regions: Sequence[Region] = (),
    ) -> None:
        self._arm = Arm(robot, options or ToolpathOptions())
        self._progress = progress
        self._surroundings = Surroundings(self._arm, obstacles, cloud, regions)
        self._moves = Moves(self._arm, self._surroundings)

    def route(self, path: Toolpath, refine: bool = True) -> Route:
        """The joint positions for a path in the world frame, untimed. Raises `NoMotion` if there are none."""
        arm, surroundings, moves, progress = self._arm, self._surroundings, self._moves, self._progress
        if arm.options.method in tracking.METHODS:
            return tracking.Tracker(arm, surroundings, moves).run(path, progress)
        layers = Layers(arm, surroundings, path, progress)
        if arm.options.method != "optimal":
            baseline = Baseline(layers, moves, progress)
            return baseline.greedy() if arm.options.method == "greedy" else baseline.nearest()
        route = Search(layers, surroundings, moves, progress).run()
        for piece in route.pieces() if refine else ():
            route.q[piece] = Refiner(layers, surroundings, moves, piece).run(route.q[piece], progress)
        return route

    def plan(self, path: Toolpath) -> Plan:
        """The timed motion through a path in the world frame. Raises `NoMotion` if there is none."""
        arm, route = self._arm, self.route(path)
        same = route.joined & (np.abs(np.diff(path.poses, axis=0)).max(axis=(1, 2)) < REPEATED)
        for index in np.flatnonzero(same & (np.abs(np.diff(route.q, axis=0)).max(axis=1) < 1e-4)):
            route.q[index + 1] = route.q[index]
        self._progress("timing", 0, 1)
        pieces, deviations = [], []
        slow: list[SlowStretch] = []
        for piece in route.pieces():
            trajectory, deviation = time_route(arm, self._moves, route.q[piece])
            pieces.append(trajectory)
            deviations.append(deviation)
            slow += self._slow_stretches(trajectory, path.points[piece], piece.start)
        return Plan(
            path,
            arm.robot.joint_names,
            tuple(pieces),
            arm.rolls(route.q, path.poses),
            max(deviations),
            self._surroundings.clearance(route.q),
            tuple(slow),
            *self._approach(route.q[0]),
        )

    def _approach(self, q: Array) -> tuple[Array | None, str]:
        if (start := self._arm.start) is None:
            return None, ""
        blocked_at = self._moves.straight(start[None], (q - start)[None]).blocked_at[0]
        return q - start, self._surroundings.explain(blocked_at)

    def _slow_stretches(self, trajectory: Trajectory, points: Array, offset: int) -> Iterator[SlowStretch]:
        robot, asked = self._arm.robot, self._arm.options.tool_speed or 0.0
        speeds = np.linalg.norm(np.diff(points, axis=0), axis=1) / np.diff(trajectory.times)
        peaks = trajectory.peaks()
        loads = np.stack([peaks[0] / robot.limits.velocity, peaks[1] / robot.limits.acceleration], axis=1)
        for first, last in np.flatnonzero(np.diff(speeds < SLOW * asked, prepend=0, append=0)).reshape(-1, 2):
            slowest = first + speeds[first:last].argmin()
            kind, joint = np.unravel_index(loads[slowest].argmax(), loads.shape[1:])
            cause = f"the {('speed', 'acceleration')[kind]} limit of {robot.joint_names[joint]}"
            if slowest in (0, len(speeds) - 1):
                cause = "stopping" if slowest else "starting"
            elif not trajectory.v[slowest].any():
                cause = "a stop that keeps the move in bounds" if loads[slowest].any() else "a repeated pose"
            yield SlowStretch(int(offset + first), int(offset + last), float(speeds[slowest]), cause)
