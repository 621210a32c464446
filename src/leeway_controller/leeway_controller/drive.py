"""The commanded joint state, and whether the real joints are following it."""

import math
from typing import NamedTuple

import numpy as np

from leeway_model.poses import Array
from leeway_model.robot import Robot
from leeway_model.timing import age_fault

#: How long an arm that is off its command gets to catch up once the command is at rest, in seconds.
CATCH_UP = 0.3


class Command(NamedTuple):
    """The joints' next positions and velocities, in chain order."""

    q: Array
    v: Array


class Drive:
    """Integrates velocities into a position command, so that noise and lag are not fed back into it."""

    def __init__(self, robot: Robot, dt: float) -> None:
        self._robot, self._dt = robot, dt
        self._settings = robot.settings.safety
        self._decay = math.exp(-dt / self._settings.delay)
        self.measured = self.q = robot.configuration("home")
        self.v = self._trail = np.zeros(len(self.q))
        self.stamp: float | None = None
        self._problem = ""
        #: Whether the arm is known to be at the command. Nothing is sent while it is not.
        self.engaged = False
        self._astray: str = ""
        self._waited = 0.0

    @property
    def moving(self) -> bool:
        """Whether the command is still changing."""
        return bool(self.v.any())

    def observe(self, stamp: float, q: Array) -> None:
        """Take in measured positions."""
        if not np.isfinite(q).all():
            self._problem = (
                f"joint_states: {self._robot.joint_names[np.argmin(np.isfinite(q))]} is not finite"
            )
            return
        self.stamp, self.measured, self._problem = stamp, q, ""

    def fault(self, now: float) -> str:
        """Why the arm must brake, or an empty string. Call it once a tick."""
        at_rest = not self.moving
        if blind := self._problem or age_fault("joint_states", self.stamp, now, self._settings.stale_after):
            self.engaged &= not at_rest
            return blind
        if not self.engaged:
            self.engaged, self._astray = True, ""
            self.q = self.measured
            return ""
        age = max(now - (self.stamp or 0.0), 0.0)
        excess = np.abs(self.measured - self.q) - self._trail - np.abs(self.v) * age
        if not self._astray and excess.max() > self._settings.following_error:
            self._astray, self._waited = self.worst_error(), 0.0
        if self._astray and at_rest:
            self._waited += self._dt
            self.engaged = self._waited < CATCH_UP
        return self._astray

    def worst_error(self) -> str:
        """Names the joint that is farthest from its command."""
        errors = np.abs(self.measured - self.q)
        joint = self._robot.joint_names[errors.argmax()]
        return f"{joint} is not following: it is {errors.max():.4f} from its command"

    def advance(self, v: Array) -> Command | None:
        """Move the command on by one tick."""
        if not self.engaged:
            return None
        self.v, self.q = v, self.q + v * self._dt
        self._trail = self._decay * self._trail + np.abs(v) * self._dt
        return Command(self.q, v)
