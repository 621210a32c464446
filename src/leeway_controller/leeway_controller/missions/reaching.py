"""A reach goal's course: its stages, its progress, and the reason it ends."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from leeway_controller.guidance.guide import STALL_TIME, Guide
from leeway_controller.missions.mission import BUFFER_TIME, Mission, in_the_clear
from leeway_controller.outputs.setpoint import Setpoint
from leeway_controller.state import observer_kernels
from leeway_controller.state.constraints import ActiveConstraint, name_all
from leeway_controller.state.observer import State, Target
from leeway_controller.state.stirring import Stirring
from leeway_model.compiled import floats
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Outcome
from leeway_model.robot import Robot

#: The tool has arrived, and is not passing through, below these speeds (m/s, rad/s).
ARRIVAL_SPEEDS = (0.02, 0.1)
#: An arm that moves but gets no nearer than before has this many times the usual patience.
RESTLESS_PATIENCE = 4
#: Stalled within this many margins of its goal, the arm gives up its buffer.
NEAR_MARGINS = 4
#: The links near the tool are about this share of the arm's size from it. Tolerances that let them move
#: by this share are loose enough to try for a pose that is itself inside a margin.
WRIST, LOOSE = 0.2, 0.004


class Reaching(Mission):
    """Takes the tool to a pose, by way of a named configuration if the goal has one.

    The joints begin at about `start`.
    """

    def __init__(self, robot: Robot, goal: Goal, guide: Guide, start: Array) -> None:
        super().__init__(goal.world_from_target, guide)
        self._detour: Target | None = None
        self._in_the_clear = False
        self._stirring = Stirring(robot)
        self.goal = goal
        self._robot = robot
        self._aim = (floats(goal.world_from_target), int(goal.free_axes))
        self._settings = robot.settings.controller
        self._speed_scale = goal.speed_scale or 1.0
        self._tolerances = (
            goal.position_tolerance or self._settings.position_tolerance,
            goal.orientation_tolerance or self._settings.orientation_tolerance,
        )
        self._stages = [
            Target(goal.world_from_target, goal.free_axes, None, self._speed_scale, arriving=True)
        ]
        if goal.start_configuration:
            configuration = robot.winding.nearest(robot.configuration(goal.start_configuration), start)
            self._stages.insert(0, Target(None, configuration=configuration, speed_scale=self._speed_scale))
        guide.look_ahead(start, self._stages[0])
        self._elapsed = 0.0
        self._active_constraints: list[ActiveConstraint] = []
        self._restart_progress()

    @property
    def target(self) -> Target:
        return self._detour or self._stages[0]

    @property
    def activity(self) -> str:
        doing = f"moving to {self.goal.start_configuration}" if len(self._stages) > 1 else "reaching"
        return f"{doing}, {self.guide.activity}" if self.guide.activity else doing

    def hold(self, rest: Array) -> Target:
        buffer = 1.0 if self._in_the_clear else min(self.target.buffer, self._stages[0].buffer)
        return replace(self._stages[0], configuration=rest, speed_scale=1.0, buffer=buffer)

    def measure(self, q: Array) -> None:
        """Update the errors from measured joint positions."""
        self.position_error, self.orientation_error = self._errors(q)

    def update(
        self,
        state: State,
        setpoint: Setpoint,
        dt: float,
        active_constraints: Callable[[], list[ActiveConstraint]],
    ) -> None:
        self._elapsed += dt
        self.measure(setpoint.measured)
        stage = self._stages[0]
        if stage.configuration is not None:
            error = float(np.abs(stage.configuration - setpoint.measured).max())
            remaining = error / self._settings.tool_turn_speed
            if error < self._settings.joint_tolerance:
                self._stages.pop(0)
                self._detour = None
                self.guide.restart()
                self._restart_progress()
                return
        else:
            remaining = (
                self.position_error / self._settings.tool_speed
                + self.orientation_error / self._settings.tool_turn_speed
            )
            if self._within_tolerance(self.position_error, self.orientation_error):
                speeds = np.linalg.norm((state.tool_jacobian @ setpoint.v).reshape(2, 3), axis=1)
                if (speeds < ARRIVAL_SPEEDS).all():
                    self.end(Outcome.REACHED, "reached")
                    self._in_the_clear = in_the_clear(self._robot, state)

        if self.guide.busy:
            self._best = math.inf
            self._improved_at = self._elapsed
            self._changed_at = self._elapsed
        patience_left = self._patience_left(remaining)
        stalled, margin = self._elapsed - self._improved_at, self._robot.settings.safety.margin
        easing = self.position_error < NEAR_MARGINS * margin and stage.buffer > 0
        if self._stirring.update(state, dt):
            self._stages[0] = replace(stage, buffer=min(stage.buffer + dt / BUFFER_TIME, 1.0))
        elif stalled > BUFFER_TIME / 2 and easing:
            self._stages[0] = replace(stage, buffer=max(stage.buffer - dt / BUFFER_TIME, 0.0))
        stuck = (
            stalled > STALL_TIME and not easing and setpoint.pace > 0.5 and not self._commanded_there(state)
        )
        self._detour = self.guide.steer(state, self._stages[0], stuck, dt)
        if (refusal := self.guide.refusal) and refusal.lack > self._leeway():
            self.end(Outcome.BLOCKED, refusal.message)
        if patience_left < 0.5:  # Noise makes a constraint come and go, so listen for a while.
            self._active_constraints = active_constraints() or self._active_constraints
        if patience_left <= 0:
            self.end(*self._stall_reason(state, setpoint))
        timeout = self.goal.timeout or self._settings.timeout
        if self._elapsed >= timeout:
            held = f", held back by {name_all(found)}" if (found := active_constraints()) else ""
            self.end(Outcome.TIMED_OUT, f"timed out after {timeout:g} s{held}")

    def _errors(self, q: Array) -> tuple[float, float]:
        return observer_kernels.tool_error(q, self._robot.chain.to_tool, *self._aim)

    def _within_tolerance(self, distance: float, angle: float) -> bool:
        return distance <= self._tolerances[0] and angle <= self._tolerances[1]

    def _leeway(self) -> float:
        """About how far loose tolerances let the links near the tool be from their places, in metres."""
        position, orientation = self._tolerances
        leeway = position + orientation * WRIST * self._robot.size
        return leeway if leeway > LOOSE * self._robot.size else 0.0

    def _restart_progress(self) -> None:
        self._best = self._last = math.inf
        self._improved_at = self._changed_at = self._elapsed
        self._active_constraints = []

    def _patience_left(self, remaining: float) -> float:
        """Note the progress, and return the seconds until the goal gives up.

        `remaining` is the way left, in seconds at full speed.
        """
        now, then = self._robot.settings.controller, self._settings  # The speeds may have been turned down.
        pace = min(now.tool_speed / then.tool_speed, now.tool_turn_speed / then.tool_turn_speed, 1.0)
        step = min(0.1 * remaining, 0.05 * self._speed_scale * pace)
        if abs(remaining - self._last) > step:
            self._last = remaining
            self._changed_at = self._elapsed
            self._active_constraints = []
        if remaining < self._best - step:
            self._best = remaining
            self._improved_at = self._elapsed
        patience = self._settings.patience
        return (
            min(self._changed_at + patience, self._improved_at + RESTLESS_PATIENCE * patience) - self._elapsed
        )

    def _commanded_there(self, state: State) -> bool:
        if (configuration := self._stages[0].configuration) is None:
            return self._within_tolerance(*self._errors(state.q))
        return bool(np.abs(configuration - state.q).max() < self._settings.joint_tolerance)

    def _stall_reason(self, state: State, setpoint: Setpoint) -> tuple[Outcome, str]:
        if self._commanded_there(state):
            return Outcome.FAULT, str(setpoint.worst_error())
        where = f"on the way to {self.goal.start_configuration}"
        if len(self._stages) == 1:
            where = f"{self.position_error:.3f} m and {self.orientation_error:.3f} rad from the goal"
        where += self.guide.failure_note
        if blocking := [found for found in self._active_constraints if found.outcome == Outcome.BLOCKED]:
            return Outcome.BLOCKED, f"blocked by {name_all(blocking)}, {where}"
        cause = name_all(self._active_constraints) or "full stretch or a singular pose"
        return Outcome.UNREACHABLE, f"unreachable from here: stopped at {cause}, {where}"
