"""Plans a way round once the arm is stuck, leads it along, and plans again if that way closes."""

from abc import ABC, abstractmethod
from concurrent.futures import Future
from dataclasses import replace
from typing import ClassVar

import numpy as np

from leeway_controller.guidance.guide import STALL_TIME, Guide, Progress
from leeway_controller.guidance.planner import MAX_POINTS, Planner, Route
from leeway_controller.state.observer import State, Target
from leeway_controller.state.singularity import is_singular
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: In seconds: between two plans, and between two checks of the way ahead.
PAUSE, CHECK_PERIOD = 1.0, 0.5
#: A plan is taken up no sooner than this, so that a run in one process does not get it for nothing.
LEAST_WAIT = 0.1
#: An arm that is still stuck after this many ways round is not being helped by them.
FRUITLESS_PLANS = 3


class Detour(Guide, ABC):
    """Leads a stuck arm along a planned route, waypoint by waypoint.

    The skin forgets, so each plan also counts what the earlier ones saw, if that leaves a way.
    """

    for_joints: ClassVar[bool]

    def __init__(self, robot: Robot, planner: Planner) -> None:
        self._robot, self._planner = robot, planner
        self._planning: Future[Route | None] | None = None
        self._checking: Future[bool] | None = None
        self._route: Route | None = None
        self._arrived: Target | None = None
        self._seen: Array = np.empty((0, 3))
        self._plans = 0
        self._next = 0
        self._progress = Progress()
        self._since_plan = PAUSE
        self._since_check = 0.0

    def steer(self, state: State, goal: Target, stuck: bool, dt: float) -> Target | None:
        self._since_plan += dt
        self._since_check += dt
        if self._planning and self._planning.done() and self._since_plan > LEAST_WAIT:
            self._adopt(self._planning.result())
        target = self._next_target(state, goal, self._route, dt) if self._route else None
        if self._route and (self._progress.stalled > STALL_TIME or self._is_blocked(state, self._route)):
            self._route = None
            self._since_plan = PAUSE
            stuck = True
        if stuck and not (self._route or self._planning) and self._since_plan >= PAUSE:
            self._plan(state, goal)
        self.busy = bool(self._route or self._planning)
        self.tool_path = self._route.tool_path if self._route else Guide.tool_path
        if self._route:
            self.activity = "going round"
        else:
            self.activity = "planning a way round" if self._planning else ""
        if self._planning and self._next:  # It was under way. The goal would only draw it back.
            return Target(None, configuration=state.q, buffer=0.0)
        return target or self._arrived

    def restart(self) -> None:
        self._route = self._planning = self._arrived = None
        self._next = 0
        self.busy = False
        self.activity = ""
        self.failure_note = ""
        self.tool_path = Guide.tool_path

    def _plan(self, state: State, goal: Target) -> None:
        if self._plans < self._robot.settings.controller.detours and (
            self.for_joints or goal.world_from_target is not None
        ):
            now = self._planner.points()
            self._plans += 1
            self._since_plan = 0.0
            clouds = [now]
            if len(self._seen):
                clouds.insert(0, np.concatenate([now, self._seen[:MAX_POINTS]]))
            self._seen = clouds[0]
            self._arrived = None
            self._planning = self._planner.plan(state.q, goal, clouds, self._plans, self.for_joints)

    def _adopt(self, route: Route | None) -> None:
        self._route = route
        self._planning = None
        self._checking = None
        self._progress = Progress()
        self._next = 1 if route else 0
        self._since_plan = 0.0
        self._since_check = 0.0
        self.failure_note = "; no way round led there" if route else "; found no way round"
        self.exhausted = route is None or self._plans > FRUITLESS_PLANS

    def _is_blocked(self, state: State, route: Route) -> bool:
        """Whether a check has found the rest of the route blocked. It starts the next check when due."""
        if self._checking and self._checking.done():
            free = self._checking.result()
            self._checking = None
            return not free
        if self.for_joints and not self._checking and self._since_check > CHECK_PERIOD:
            self._since_check = 0.0
            points = self._planner.points()
            self._checking = self._planner.check(state.q, route.waypoints[self._next :], points)
        return False

    def _advance(self, left: float, near: float, route: Route, arrived: Target, dt: float) -> None:
        """Account for the distance `left` to the next waypoint, in metres, and go on once that is `near`."""
        self._progress.note(left, 0.05 * self._robot.settings.controller.tool_speed * arrived.speed_scale, dt)
        if left < near:
            self._next += 1
            self._progress = Progress()
            if self._next == len(route.waypoints):
                self._route = None
                self._next = 0
                self._arrived = arrived
                self._since_plan = 0.0

    @abstractmethod
    def _next_target(self, state: State, goal: Target, route: Route, dt: float) -> Target:
        """The target for this tick."""


class JointDetour(Detour):
    """Leads the joints along a route, straight from waypoint to waypoint in joint space."""

    for_joints = True

    def _next_target(self, state: State, goal: Target, route: Route, dt: float) -> Target:
        waypoint, margin = route.waypoints[self._next], self._robot.settings.safety.margin
        left = float(np.linalg.norm((waypoint - state.q) * route.levers))
        arrived = replace(goal, configuration=route.waypoints[-1], buffer=route.buffer)
        near = (0.4 + route.buffer) * max(margin, 0.01)
        ends = left < near and self._next == len(route.waypoints) - 1
        if ends and is_singular(self._robot, state.tool_jacobian):
            arrived = replace(arrived, world_from_target=None)  # The tool's own task would never get there.
        self._advance(left, near, route, arrived, dt)
        return Target(None, configuration=waypoint, speed_scale=goal.speed_scale, buffer=route.buffer)


class ToolDetour(Detour):
    """Leads the tool along a Cartesian route.

    The tool heads for a waypoint a little way along, and the tasks look after the rest of the arm.
    """

    for_joints = False

    def _next_target(self, state: State, goal: Target, route: Route, dt: float) -> Target:
        assert goal.world_from_target is not None
        pose = goal.world_from_target.copy()
        look_ahead = 0.15 * self._robot.settings.controller.tool_speed
        pose[:3, 3] = route.waypoints[self._next]
        left = float(np.linalg.norm(pose[:3, 3] - state.world_from_tool[:3, 3]))
        self._advance(left, look_ahead, route, replace(goal, buffer=0.0), dt)
        return replace(goal, world_from_target=pose, buffer=0.0, twist=np.zeros(6))
