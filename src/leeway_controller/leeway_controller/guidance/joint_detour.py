"""Plans a way for the joints as soon as the straight one is closed, and again whenever that closes."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np

from leeway_controller.guidance.detour import LEAST_WAIT, Detour
from leeway_controller.guidance.follower import ON_THE_WAY, Follower, time_ahead
from leeway_controller.guidance.guide import STALL_TIME, Guide, Refusal
from leeway_controller.guidance.jobs import Plan, no_way
from leeway_controller.guidance.way import Way
from leeway_controller.state.observer import State, Target
from leeway_controller.state.singularity import is_singular
from leeway_model.geometry.poses import Array

#: In seconds: between two checks of the way ahead, and from taking a way up until the first.
CHECK_PERIOD, FIRST_CHECK = 0.2, 0.3
#: A moving arm keeps to its course for this long while it waits for a plan, and then brakes. In seconds.
LEAD_TIME = LEAST_WAIT + 0.04
#: An arm that would go no farther than this stands and waits, in radians or metres.
LEAST_LEAD = 0.03
LEAD_POSES = 12


class JointDetour(Detour[Plan]):
    """Leads the joints along planned ways.

    It plans when the goal arrives if the straight way is closed, and later if the arm is stuck or its way
    closes.
    """

    def restart(self) -> None:
        super().restart()
        self._looked = self._first = False
        #: Gives whether the straight way is closed, and whether the rest of the planned one is free.
        self._closed: Future[bool] | None = None
        self._checking: Future[bool] | None = None
        self._until_check = 0.0
        self._follower: Follower | None = None
        self._plan = Plan(None)
        #: What to hold: the place where the arm waits for a plan, or the goal once a way has ended.
        self._held: Target | None = None
        self.refusal = None

    def look_ahead(self, start: Array, goal: Target) -> None:
        self._looked, self._closed = True, self._planner.needs_plan(start.copy(), goal)

    def _adopt(self, planned: Plan) -> None:
        self._plan, self.refusal = planned, planned.refusal
        self._follower = self._held = self._checking = None
        self._until_check = FIRST_CHECK
        self.tool_path = planned.way.tool_path if planned.way else Guide.tool_path
        if planned.way:
            self._follower = Follower(self._robot, planned.way, planned.buffer)
        self._note(planned.way is not None)
        if self._first and not (planned.way or self.refusal) and self._robot.settings.controller.max_stray:
            self.refusal = Refusal(np.inf, f"blocked: {no_way(self._robot)}")  # Steering would stray too.
        self.exhausted &= not self._first  # Heading on, the arm may yet see more, or find the way clear.

    def _lead(self, state: State, goal: Target, stuck: bool, dt: float) -> Target | None:
        if not self._planning:
            if self._straight_is_closed(state, goal):
                self._ask(state, goal, first=True)
            elif self._way_has_failed(dt) if self._follower else stuck:
                self._ask(state, goal, first=False)
        if follower := self._follower:
            target = follower.target(state, dt)
            if self._planning or not follower.arrived:
                return target
            self._arrive(state, goal, follower.way.poses[-1])
        if self._held and self._held.planned:
            assert self._held.configuration is not None
            if np.abs(self._held.configuration - state.q).max() > 3 * ON_THE_WAY:  # It has given way.
                self._held = replace(self._held, planned=False, buffer=self._plan.last_buffer)
        return self._held

    def _straight_is_closed(self, state: State, goal: Target) -> bool:
        """Whether the check that is made once, when the goal arrives, has just said so."""
        if not self._looked:
            self.look_ahead(state.q, goal)
        if not (self._closed and self._closed.done()):
            return False
        closed, self._closed = self._closed.result(), None
        return closed

    def _way_has_failed(self, dt: float) -> bool:
        """Whether the arm has stalled on its way, or the rest has closed. It starts the checks of that."""
        assert self._follower is not None
        self._until_check -= dt
        if not self._checking and self._until_check < 0:
            way, self._until_check = self._follower.way, CHECK_PERIOD
            self._checking = self._planner.check(way.between(self._follower.place, way.length))
        if self._checking and self._checking.done():
            free, self._checking = self._checking.result(), None
            if not free:
                return True
        return self._follower.progress.stalled > STALL_TIME

    def _ask(self, state: State, goal: Target, *, first: bool) -> None:
        """Ask for a way from where the arm will be, and keep it to its course until then."""
        lead_in, follower = self._lead_in(state), self._follower
        self._first, self._closed, self._follower = first, None, None
        self.tool_path = Guide.tool_path
        if not (query := self._query(lead_in, goal)):
            return
        self._planning, self._held = self._planner.plan(query._replace(may_go_straight=first)), None
        buffer = self._plan.buffer if follower else goal.buffer
        if len(lead_in) > 1:
            course = Way(self._robot, lead_in, np.full(len(state.q), self._robot.size), goal.speed_scale)
            self._follower = Follower(self._robot, course, buffer)
        elif follower or first:
            self._held = Target(None, configuration=lead_in[0], buffer=buffer, planned=True)

    def _lead_in(self, state: State) -> Array:
        if self._follower:
            poses = self._follower.ahead(LEAD_TIME, state.v)
        else:
            limits = self._robot.limits
            end = state.q + state.v * time_ahead(self._robot, LEAD_TIME, state.v)
            poses = np.linspace(state.q, end.clip(limits.lower, limits.upper), LEAD_POSES)
        return poses if np.abs(poses[-1] - poses[0]).max() > LEAST_LEAD else state.q[None].copy()

    def _arrive(self, state: State, goal: Target, end: Array) -> None:
        """Hand the last of the way over to the goal's own target."""
        self._follower, self.tool_path, self._since_plan = None, Guide.tool_path, 0.0
        self._held = replace(goal, configuration=end, buffer=self._plan.last_buffer, planned=True)
        if is_singular(self._robot, state.tool_jacobian):  # The tool's own task would never get there.
            self._held = replace(self._held, world_from_target=None)
