"""Times Leeway's planner beside OMPL's RRT-Connect, with the same collision checker.

OMPL is C++, and reaches that checker through Python. So the time in those calls is taken out. It is charged
only for what the checker takes over the same motions in one compiled loop, and nothing for single poses.
"""

import functools
import math
import time
from typing import Any, NamedTuple

import numpy as np

from leeway_bench.motion import replay_kernels
from leeway_bench.motion.problems import Problem, panda
from leeway_controller.guidance import room_kernels, search, tree_kernels
from leeway_controller.guidance.planner import Planner
from leeway_controller.guidance.space import Space, make_space
from leeway_controller.state.observer import Target
from leeway_model.robot import Robot

#: OMPL gives up after this many seconds, its calls to Python included.
TIME_LIMIT = 2.0


class Times(NamedTuple):
    """The seconds for one problem. A search that failed has Inf, and one not made NaN."""

    #: From the start to the given joint positions, to the first route.
    search: float
    #: The same, and then the planner's own shortening of that route.
    shortened: float
    #: Leeway: from the tool's pose to a smooth, timed way. OMPL has no such plan, and repeats `shortened`.
    whole: float


@functools.cache
def _load_ompl() -> Any:
    """OMPL's package, silenced and seeded. None if it is not installed."""
    try:
        import ompl.base
        import ompl.geometric
        import ompl.util
    except ImportError:
        return None
    ompl.util.noOutputHandler()
    ompl.util.RNG.setSeed(1)
    return ompl


def time_planners(problem: Problem, margin: float) -> tuple[Times, Times]:
    """Leeway's times and OMPL's, for a problem whose start and goal are clear of that margin."""
    robot = panda(margin)
    if not _load_ompl.cache_info().currsize:  # The first run in a process loads the kernels.
        _time_planners(robot, problem, _load_ompl())
    return _time_planners(robot, problem, _load_ompl())


def _time_planners(robot: Robot, problem: Problem, ompl: Any) -> tuple[Times, Times]:
    planner = Planner(robot, problem.obstacles)
    began = time.perf_counter()
    way = planner.preview(problem.start, Target(robot.world_from_tool(problem.goal))).result().way
    whole = time.perf_counter() - began if way else math.inf

    space = make_space(planner.cell(), problem.start, np.empty((0, 3)))
    ends = np.array([problem.start, problem.goal])
    space = search.ending_at(search.with_extra(space), robot, ends, search.ROOM * robot.size)
    space = space._replace(
        lower=np.minimum(space.lower, problem.start), upper=np.maximum(space.upper, problem.start)
    )
    began = time.perf_counter()
    route = tree_kernels.connect(space, ends[1:], np.array([search.CHECKS]), 0)
    ours = Times(time.perf_counter() - began if len(route) else math.inf, math.inf, whole)
    if len(route):
        tree_kernels.shorten(space, route, np.array([search.SHORTENING_CHECKS]))
        ours = ours._replace(shortened=time.perf_counter() - began)
    return ours, _Ompl(ompl, space).times() if ompl else Times(math.nan, math.nan, math.nan)


class _Ompl:
    """OMPL's RRT-Connect with its default settings, between the space's two ends."""

    def __init__(self, ompl: Any, space: Space) -> None:
        self._space, self._size = space, len(space.start)
        self._motions: list[Any] = []
        self._in_python = 0.0
        base, check = ompl.base, self._check
        states, bounds = base.RealVectorStateSpace(self._size), base.RealVectorBounds(self._size)
        for j in range(self._size):
            bounds.setLow(j, space.lower[j])
            bounds.setHigh(j, space.upper[j])
        states.setBounds(bounds)

        class Validator(base.MotionValidator):  # type: ignore[name-defined]
            def checkMotion(self, a: Any, b: Any) -> bool:
                return check(a, b)

        self._setup = setup = ompl.geometric.SimpleSetup(states)
        information = setup.getSpaceInformation()
        setup.setStateValidityChecker(lambda state: check(state, None))
        self._validator = Validator(information)
        information.setMotionValidator(self._validator)
        ends = states.allocState(), states.allocState()
        for state, q in zip(ends, space.ends, strict=True):
            for j, position in enumerate(q):
                state[j] = position
        setup.setStartAndGoalStates(*ends)
        setup.setPlanner(ompl.geometric.RRTConnect(information))
        setup.setup()

    def times(self) -> Times:
        """Search, and then simplify."""
        searching = self._charged(lambda: self._setup.solve(TIME_LIMIT))
        if not self._setup.haveExactSolutionPath():
            return Times(math.inf, math.inf, math.inf)
        shortened = searching + self._charged(self._setup.simplifySolution)
        return Times(searching, shortened, shortened)

    def _charged(self, step: Any) -> float:
        self._motions, self._in_python = [], 0.0
        began = time.perf_counter()
        step()
        own = time.perf_counter() - began - self._in_python
        motions = np.array(self._motions, float).reshape(-1, 2, self._size)
        began = time.perf_counter()
        replay_kernels.check_motions(self._space, motions)
        return own + time.perf_counter() - began

    def _check(self, a: Any, b: Any) -> bool:
        """Whether the motion from a to b is free, or with no b, the pose a."""
        began = time.perf_counter()
        ends = np.array([[state[j] for j in range(self._size)] for state in (a, a if b is None else b)])
        if b is not None:
            self._motions.append(ends)
        free = room_kernels.advance(self._space, ends[0], ends[1], np.zeros(1, np.int64)) == 1.0
        self._in_python += time.perf_counter() - began
        return bool(free)
