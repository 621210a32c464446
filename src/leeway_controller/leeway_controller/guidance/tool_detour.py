"""Leads a stuck tool along a Cartesian route."""

from dataclasses import replace

import numpy as np

from leeway_controller.guidance.detour import Detour
from leeway_controller.guidance.guide import STALL_TIME, Guide, Progress
from leeway_controller.state.observer import State, Target
from leeway_model.geometry.poses import Array


class ToolDetour(Detour[Array]):
    """Leads the tool from waypoint to waypoint, once it is stuck.

    The tool heads for a waypoint a little way along, and the tasks look after the rest of the arm.
    """

    def restart(self) -> None:
        super().restart()
        self._next = 0
        self._progress = Progress()
        self._arrived: Target | None = None

    def _adopt(self, planned: Array) -> None:
        self.tool_path, self._next, self._progress = planned, min(len(planned), 1), Progress()
        self._note(len(planned) > 0)

    def _lead(self, state: State, goal: Target, stuck: bool, dt: float) -> Target | None:
        if goal.world_from_target is None:
            return None
        if len(self.tool_path):
            target = self._next_target(state, goal, goal.world_from_target.copy(), dt)
            if self._progress.stalled <= STALL_TIME:
                return target
            self.tool_path, stuck = Guide.tool_path, True
        if stuck and not self._planning and (query := self._query(state.q[None].copy(), goal)):
            self._planning, self._arrived = self._planner.plan_for_tool(query), None
        if self._planning and self._next:  # It was under way. The goal would only draw it back.
            return Target(None, configuration=state.q.copy(), buffer=0.0)
        return self._arrived

    def _next_target(self, state: State, goal: Target, pose: Array, dt: float) -> Target:
        speed = self._robot.settings.controller.tool_speed
        pose[:3, 3] = self.tool_path[self._next]
        left = float(np.linalg.norm(pose[:3, 3] - state.world_from_tool[:3, 3]))
        self._progress.note(left, 0.05 * speed * goal.speed_scale, dt)
        if left < 0.15 * speed:
            self._next, self._progress = self._next + 1, Progress()
        if self._next == len(self.tool_path):
            self.tool_path, self._next, self._since_plan = Guide.tool_path, 0, 0.0
            self._arrived = replace(goal, buffer=0.0)
        return replace(goal, world_from_target=pose, buffer=0.0, twist=np.zeros(6))
