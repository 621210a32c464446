"""When to plan a way round, and what the goal is told of it."""

from abc import ABC, abstractmethod
from concurrent.futures import Future
from typing import Generic, TypeVar

import numpy as np

from leeway_controller.guidance.guide import Guide
from leeway_controller.guidance.jobs import Query, no_way
from leeway_controller.guidance.planner import MAX_POINTS, Planner
from leeway_controller.state.observer import State, Target
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: An arm that is stuck waits this long after one plan for the next, in seconds.
PAUSE = 1.0
#: A plan is taken up no sooner than this, so that a run in one process does not get it for nothing.
LEAST_WAIT = 0.1
#: An arm that is still stuck after this many ways round is not being helped by them.
FRUITLESS_PLANS = 3
P = TypeVar("P")


class Detour(Guide, ABC, Generic[P]):
    """Asks the planner for a way round, and leads the arm along what it gets, which is a `P`.

    The skin forgets, so each plan also counts what the earlier ones saw, if that leaves a way.
    """

    def __init__(self, robot: Robot, planner: Planner) -> None:
        self._robot, self._planner = robot, planner
        self._seen: Array = np.empty((0, 3))
        self._plans = 0
        self._since_plan = PAUSE
        self._planning: Future[P] | None = None
        #: Where the tool was when the goal's stage began.
        self._origin: Array | None = None
        self.restart()

    def steer(self, state: State, goal: Target, stuck: bool, dt: float) -> Target | None:
        self._since_plan += dt
        if self._origin is None:
            self._origin = state.world_from_tool[:3, 3].copy()
        if self._planning and self._planning.done() and self._since_plan > LEAST_WAIT:
            planned, self._planning, self._since_plan = self._planning.result(), None, 0.0
            self._adopt(planned)
        target = self._lead(state, goal, stuck and self._since_plan >= PAUSE, dt)
        under_way = len(self.tool_path) > 0
        self.busy = bool(under_way or self._planning)
        self.activity = "planning a way round" if self._planning else "going round" if under_way else ""
        return target

    def restart(self) -> None:
        self._planning = self._origin = None
        self.busy = False
        self.activity = self.failure_note = ""
        self.tool_path = Guide.tool_path

    def _query(self, lead_in: Array, goal: Target) -> Query | None:
        """What to ask the planner next. None if the goal has had all its plans."""
        if self._plans >= self._robot.settings.controller.detours or self._origin is None:
            return None
        self._plans += 1
        self._since_plan = 0.0
        clouds = [self._planner.points()]
        if len(self._seen):
            clouds.insert(0, np.concatenate([clouds[0], self._seen[:MAX_POINTS]]))
        self._seen = clouds[0]
        return Query(lead_in, goal, clouds, self._plans, self._origin)

    def _note(self, found: bool) -> None:
        """Record whether a plan found a way."""
        self.failure_note = "; no way round led there" if found else f"; {no_way(self._robot)}"
        self.exhausted = not found or self._plans > FRUITLESS_PLANS

    @abstractmethod
    def _adopt(self, planned: P) -> None:
        """Take up what the planner gave."""

    @abstractmethod
    def _lead(self, state: State, goal: Target, stuck: bool, dt: float) -> Target | None:
        """The target for this tick, if it is not the goal. It asks for a plan when one is needed."""
