"""Plans ways round among what is known and sensed."""

import contextlib
import copy
import itertools
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np

from leeway_controller.guidance import cartesian_rrt, space_kernels, tree_kernels
from leeway_controller.guidance.revisit import Viewpoints
from leeway_controller.guidance.space import Space, loosened, make_space
from leeway_controller.hierarchy.solver import named_tasks
from leeway_controller.hierarchy.tasks.tool_altitude import ToolAltitude
from leeway_controller.state.observer import Target
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.foot import Foot
from leeway_model.scene.solids import Obstacle, Region, moved
from leeway_model.sensing.clearances import Clearances
from leeway_model.sensing.odometry import odometry_for

#: A plan has this many rounds, each with fresh goals. Their checks of a pose bound its time.
ROUNDS, CHECKS = 4, 60_000
#: Every so many shapes or blocks of points make a check cost as much again as one in empty space.
SHAPES_PER_CHECK, BLOCKS_PER_CHECK = 16, 100
#: The first round starts with this many checks for a route that keeps the tasks' preferred gap.
WIDE_GAP_CHECKS = 12_000
SHORTENING_CHECKS = 8000
GOAL_TRIES, MOST_GOALS = 80, 5
#: The least gap of a route, in margins.
MIN_GAP_MARGINS = 1.1
#: A route is given up once it comes nearer than this many margins to something.
BLOCKED_MARGINS = 0.8
MAX_POINTS = 100_000


class Route(NamedTuple):
    """A planned way round.

    `waypoints` are (k, n) in joint space, or (k, 3) for the tool. `buffer` is as in `Target`, and `levers` as
    in `Space`.
    """

    waypoints: Array
    buffer: float
    #: (p, 3): the tool's path, in the world frame.
    tool_path: Array
    levers: Array


class _Snapshot(NamedTuple):
    """What a job needs of the robot and its surroundings, as they were when it was submitted."""

    robot: Robot
    known: Sequence[Obstacle]
    regions: Sequence[Region]
    foot: Foot


class _Query(NamedTuple):
    """The arguments of `Planner.plan`."""

    start: Array
    goal: Target
    clouds: Sequence[Array]
    seed: int
    joints: bool


def _space(snapshot: _Snapshot, start: Array, points: Array) -> Space:
    space = make_space(
        snapshot.robot, start, snapshot.known, snapshot.regions, points[np.abs(points).max(axis=1) < 1e4]
    )
    if (exempt_bodies := snapshot.foot.exempt_bodies(space.points)) is not None:
        space = space._replace(exempt_bodies=exempt_bodies)
    gap, _, _ = space_kernels.measure(space, start, start, snapshot.robot.settings.distance.range)
    return space._replace(start_gap=gap - 1e-6)


def _at_once(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(function(*arguments))
    return future


class Planner:
    """Plans and checks routes among the known obstacles and the sensed points.

    `submit` runs a job, as an executor's does. Jobs work on copies, so the control thread may go on.
    """

    def __init__(
        self,
        robot: Robot,
        known: Sequence[Obstacle] = (),
        regions: Sequence[Region] = (),
        submit: Callable[..., Future[Any]] = _at_once,
    ) -> None:
        self._robot, self.known, self.regions, self._submit = robot, known, regions, submit
        self.foot = Foot(robot)
        self.viewpoints = Viewpoints(robot)
        #: Where a mobile base is among the known obstacles and the regions.
        self.odometry = odometry_for(robot)
        #: (n, 3): the thinned cloud.
        self.sensed: Array = np.empty((0, 3))
        self.nearest = Clearances(0.0)
        #: How long the latest plans took, in seconds of the processor.
        self.durations: deque[float] = deque(maxlen=100)

    def compile(self) -> None:
        """Run every kernel once."""
        home = self._robot.configuration("home")
        space = _space(self._snapshot(), home, self.points())
        tree_kernels.find_goals(space, self._robot.world_from_tool(home), 0, 1.0, 1, 1, 0)
        tree_kernels.connect(space, home[None], np.ones(1, np.int64), 0)
        tree_kernels.shorten(space, np.array([home, home]), np.ones(1, np.int64))
        self._robot.chain.tips(home[None], self._robot.chain.body_from_tool)
        self.check(home, np.array([home]), self.points()).result()
        self.viewpoints.viewpoint(home, Target(None, configuration=home))

    def points(self) -> Array:
        """The points (n, 3) that are sensed now."""
        return np.concatenate([self.nearest.obstacle_points, self.sensed[:MAX_POINTS]], dtype=float)

    def plan(
        self, start: Array, goal: Target, clouds: Sequence[Array], seed: int, joints: bool
    ) -> Future[Route | None]:
        """Plan a route for the joints or else the tool, among the first of `clouds` that leaves one."""
        return self._submit(self._plan, self._snapshot(), _Query(start, goal, clouds, seed, joints))

    def check(self, start: Array, waypoints: Array, points: Array) -> Future[bool]:
        """Whether the path through those joint positions is still free."""
        return self._submit(self._check, self._snapshot(), start, waypoints, points)

    def _snapshot(self) -> _Snapshot:
        known, regions = self.known, self.regions
        if self.odometry:
            with contextlib.suppress(InputError):  # Without odometry there is a fault, and so no goal.
                root_from_fixed = poses.inverse(self.odometry.fixed_from_root(None))
                known = moved(known, root_from_fixed)
                regions = moved(regions, root_from_fixed)
        return _Snapshot(copy.copy(self._robot), known, regions, self.foot)

    def _check(self, snapshot: _Snapshot, start: Array, waypoints: Array, points: Array) -> bool:
        space = _space(snapshot, start, points)
        checks = np.zeros(1, np.int64)
        space = space._replace(min_gap=BLOCKED_MARGINS * space.min_gap, own_margins=space.own_margins - 1.0)
        return all(
            space_kernels.advance(space, a, b, checks) == 1
            for a, b in itertools.pairwise([start, *waypoints])
        )

    def _plan(self, snapshot: _Snapshot, query: _Query) -> Route | None:
        start, goal, clouds, seed, joints = query
        robot = snapshot.robot
        began = time.thread_time()
        tasks = named_tasks(robot)
        margin = robot.settings.safety.margin
        preferred = max(
            tasks["obstacles"].settings.keep if "obstacles" in tasks else 0.0, 1.01 * MIN_GAP_MARGINS * margin
        )
        lowest = np.array([0.0, 0.0, 1.0, np.inf])
        if isinstance(altitude := tasks.get("tool_altitude"), ToolAltitude):
            height = float(altitude.plane @ robot.world_from_tool(start)[:, 3])
            lowest = altitude.plane.copy()
            lowest[3] -= min(altitude.settings.keep, height) - 1e-3
        route = None
        for points in clouds:
            space = _space(snapshot, start, points)._replace(
                min_gap=MIN_GAP_MARGINS * margin, lowest_tool=lowest
            )
            if joints:
                waypoints, min_gap = _plan_joints(robot, space, goal, preferred, seed)
                legs = [np.linspace(a, b, 12) for a, b in itertools.pairwise(waypoints)] or [waypoints]
                tool_path = robot.chain.tips(np.concatenate(legs), robot.chain.body_from_tool)[0][:, :3, 3]
            else:
                assert goal.world_from_target is not None
                ends = robot.world_from_tool(start)[:3, 3], goal.world_from_target[:3, 3]
                tool_path = cartesian_rrt.plan(robot, space, *ends, seed)
                min_gap = margin
                waypoints = tool_path
            if len(waypoints):
                buffer = max(0.8 * (min_gap - MIN_GAP_MARGINS * margin) / (preferred - margin), 0.0)
                route = Route(waypoints, buffer, tool_path, space.levers)
                break
        self.durations.append(time.thread_time() - began)
        return route


def _plan_joints(
    robot: Robot, space: Space, goal: Target, preferred: float, seed: int
) -> tuple[Array, float]:
    """Waypoints in joint space from the start to the goal, if any, and the gap that they keep."""
    found = np.empty((0, len(space.start)))
    cost = 1 + len(space.shapes.kinds) // SHAPES_PER_CHECK + len(space.centres) // BLOCKS_PER_CHECK
    for attempt in range(ROUNDS):
        if attempt >= ROUNDS - 2:  # A wrist is most often in its own way at half a turn from 0.
            space = loosened(space, robot, robot.configuration("home") * (attempt < ROUNDS - 1))
        if goal.world_from_target is not None:
            goals, gaps = tree_kernels.find_goals(
                space,
                goal.world_from_target,
                int(goal.free_axes),
                preferred,
                GOAL_TRIES,
                MOST_GOALS,
                ROUNDS * seed + attempt,
            )
        else:
            goals = np.array([goal.configuration])
            gap, spare, _ = space_kernels.measure(space, goals[0], goals[0], preferred)
            lower, upper = np.minimum(space.lower, goals[0]), np.maximum(space.upper, goals[0])
            if gap < space.min_gap / MIN_GAP_MARGINS:
                break
            space = space._replace(lower=lower, upper=upper, min_gap=min(space.min_gap, gap))
            gaps = np.array([gap])
            space = space._replace(own_margins=space.own_margins + min(spare, 0.0) - 1e-6)
        if not len(goals):
            continue
        order = np.argsort(np.linalg.norm((goals - space.start) * space.levers, axis=1))
        goals, gaps, wide_gap = goals[order], gaps[order], 0.9 * float(gaps.max())
        passes = [(space.min_gap, CHECKS)]
        if attempt == 0 and wide_gap > 1.1 * space.min_gap:
            passes.insert(0, (wide_gap, WIDE_GAP_CHECKS))
        for min_gap, checks in passes:
            within = space._replace(min_gap=min_gap)
            found = tree_kernels.connect(
                within, goals[gaps >= min_gap], np.array([checks // cost]), ROUNDS * seed + attempt
            )
            if len(found):
                return tree_kernels.shorten(within, found, np.array([SHORTENING_CHECKS // cost])), min_gap
    return found, 0.0
