"""The commanded joint state, and whether the real joints are following it."""

import math
from typing import NamedTuple

import numpy as np

from leeway_controller import drive_kernels
from leeway_model.poses import Array
from leeway_model.robot import Robot
from leeway_model.timing import age_fault

#: How long an arm that is off its command gets to catch up once the command is at rest, in seconds.
CATCH_UP = 0.3


class Command(NamedTuple):
    """The joints' next positions and velocities, in chain order."""

    q: Array
    v: Array


def smoothing_ticks(robot: Robot) -> int:
    """How many velocities the command must average for jerk, 2 a / (ticks dt), to be within its limits."""
    time = 2 * (robot.limits.acceleration / robot.limits.jerk).max()
    return max(math.ceil(time * robot.settings.controller.rate - 1e-9), 1)


class Drive:
    """Integrates velocities into a position command, so that noise and lag are not fed back into it.

    `q` and `v` are the plan that the safety stage works on. The command is their moving average, which
    limits jerk and keeps every position, speed and acceleration limit that the plan keeps.
    """

    def __init__(self, robot: Robot, dt: float) -> None:
        self._robot, self._dt = robot, dt
        self._settings = robot.settings.safety
        self._decay = math.exp(-dt / self._settings.delay)
        self.measured = self.q = robot.configuration("home")
        self.v, self._trail = np.zeros(len(self.q)), np.zeros(len(self.q))
        self._recent, self._ticks = np.zeros((smoothing_ticks(robot), len(self.q))), 0
        self._command = Command(self.q, self.v)
        self.stamp: float | None = None
        self._problem = ""
        #: Whether the arm is known to be at the command. Nothing is sent while it is not.
        self.engaged = False
        self._astray = ""
        self._waited = 0.0

    @property
    def moving(self) -> bool:
        """Whether the command is still changing."""
        return bool(self._recent.any())

    def observe(self, stamp: float, q: Array) -> None:
        """Take in measured positions."""
        if math.isfinite(sum(q.tolist())):
            self.stamp, self.measured, self._problem = stamp, q, ""
        else:
            self._problem = f"joint_states: {self._robot.joint_names[np.isfinite(q).argmin()]} is not finite"

    def fault(self, now: float) -> str:
        """Why the arm must brake, or an empty string. Call it once a tick."""
        if blind := self._problem or age_fault("joint_states", self.stamp, now, self._settings.stale_after):
            self.engaged &= self.moving
            return blind
        if not self.engaged:
            self.engaged, self._astray = True, ""
            self.q, self._command = self.measured, Command(self.measured, self.v)
        if not self._astray:
            age = max(now - (self.stamp or 0.0), 0.0)
            excess = drive_kernels.excess_error(self.measured, *self._command, self._trail, age)
            if excess > self._settings.following_error:
                self._astray, self._waited = self.worst_error(), 0.0
        elif not self.moving:
            self._waited += self._dt
            self.engaged = self._waited < CATCH_UP
        return self._astray

    def worst_error(self) -> str:
        """Names the joint that is farthest from its command."""
        errors = np.abs(self.measured - self._command.q)
        joint = self._robot.joint_names[errors.argmax()]
        return f"{joint} is not following: it is {errors.max():.4f} from its command"

    def advance(self, v: Array) -> Command | None:
        """Move the plan and the command on by one tick."""
        if not self.engaged:
            return None
        self.v, self.q, self._ticks = v, self.q + v * self._dt, self._ticks + 1
        slot = self._ticks % len(self._recent)
        self._command = Command(
            *drive_kernels.smooth(self._recent, slot, v, self._command.q, self._trail, self._decay, self._dt)
        )
        return self._command
