"""A gripper's driver: it takes a position and an effort, and says when the motion has ended."""

import math
from collections.abc import Callable

from leeway_model.errors import InputError
from leeway_model.robot.gripper import Gripper
from leeway_sim.handling.physics import Physics

#: For a command with no effort, in newtons.
USUAL_FORCE = 40.0
#: A command ends once the pads have moved less than this many metres in that many seconds.
STILL, STALL_TIME = 0.0001, 0.05
#: Pads this near to their command have got there, in metres.
TOLERANCE = 0.001
#: A vacuum takes this long to build up or to go, in seconds.
SUCTION_TIME = 0.2


class GripperDrive:
    """Drives the pads or the suction of the `physics`. The last command stays in force."""

    def __init__(self, gripper: Gripper, physics: Physics) -> None:
        self._gripper, self._physics = gripper, physics
        self._commanded = gripper.settings.open
        self._ended: Callable[[bool], None] | None = None
        self._stood, self._stood_at = 0.0, math.nan
        #: Of the gripper's joint. For suction it is `closed` while a part is held.
        self.position = gripper.settings.open

    def command(self, position: float, effort: float, ended: Callable[[bool], None]) -> None:
        """Go to a position of the joint. `ended` is told whether it got there, or stalled or was replaced."""
        if not (math.isfinite(position) and 0 <= effort < 1e4):
            raise InputError("a gripper's command needs a finite position, and an effort from 0 to 10,000 N")
        self._end(False)
        self._commanded, self._ended, self._stood = position, ended, 0.0
        if self._gripper.fingers:
            self._physics.drive(max(self._gripper.width(position), 0.0), effort or USUAL_FORCE)
        else:
            self._physics.suck((effort or USUAL_FORCE) if self._sucks() else 0.0)

    def update(self, period: float) -> None:
        """Read the physics after a step."""
        gripper, settings = self._gripper, self._gripper.settings
        self._stood += period
        if not gripper.fingers:
            holds = self._physics.carried() is not None
            self.position = settings.closed if holds else settings.open
            if self._stood > SUCTION_TIME:
                self._end(holds == self._sucks())
            return
        gap = self._physics.gap
        if not abs(gap - self._stood_at) < STILL / 10:
            self.position = gripper.position_for(gap)
        if not abs(gap - self._stood_at) < STILL:
            self._stood, self._stood_at = 0.0, gap
        if self._stood > STALL_TIME and self._ended:
            self._end(abs(gap - gripper.width(self._commanded)) < TOLERANCE)

    def _sucks(self) -> bool:
        settings = self._gripper.settings
        return abs(self._commanded - settings.closed) < abs(self._commanded - settings.open)

    def _end(self, reached: bool) -> None:
        ended, self._ended = self._ended, None
        if ended:
            ended(reached)
