"""A gripper's driver: it takes a position and an effort, and says when the motion has ended."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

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


class Pads(Protocol):
    """The physics of a pair of pads, as in `Physics`."""

    @property
    def gap(self) -> float: ...
    def drive(self, gap: float, force: float) -> None: ...


class GripperDrive(ABC):
    """Takes a gripper's commands. The last one stays in force."""

    def __init__(self, gripper: Gripper) -> None:
        self._gripper, self._commanded, self._stood = gripper, gripper.settings.open, 0.0
        self._ended: Callable[[bool], None] | None = None
        #: Of the gripper's joint. For suction it is `closed` while a part is held.
        self.position = gripper.settings.open

    def command(self, position: float, effort: float, ended: Callable[[bool], None]) -> None:
        """Go to a position of the joint. `ended` is told whether it got there, or stalled or was replaced."""
        if not (math.isfinite(position) and 0 <= effort < 1e4):
            raise InputError("a gripper's command needs a finite position, and an effort from 0 to 10,000 N")
        self._end(False)
        self._commanded, self._ended, self._stood = position, ended, 0.0
        self._apply(effort or USUAL_FORCE)

    @abstractmethod
    def update(self, period: float) -> None:
        """Read the physics after a step."""

    @abstractmethod
    def _apply(self, force: float) -> None:
        """Pass a new command on to the physics."""

    def _end(self, reached: bool) -> None:
        ended, self._ended = self._ended, None
        if ended:
            ended(reached)


class FingerDrive(GripperDrive):
    """Drives pads. A command ends once they have stood for `stall_time` seconds."""

    def __init__(self, gripper: Gripper, pads: Pads, stall_time: float = STALL_TIME) -> None:
        super().__init__(gripper)
        self._pads, self._stall_time, self._stood_at = pads, stall_time, math.nan

    def update(self, period: float) -> None:
        gripper, gap = self._gripper, self._pads.gap
        self._stood += period
        if not abs(gap - self._stood_at) < STILL / 10:
            self.position = gripper.position_for(gap)
        if not abs(gap - self._stood_at) < STILL:
            self._stood, self._stood_at = 0.0, gap
        if self._stood > self._stall_time and self._ended:
            self._end(abs(gap - gripper.width(self._commanded)) < TOLERANCE)

    def _apply(self, force: float) -> None:
        self._pads.drive(max(self._gripper.width(self._commanded), 0.0), force)


class SuctionDrive(GripperDrive):
    """Switches a cup."""

    def __init__(self, gripper: Gripper, physics: Physics) -> None:
        super().__init__(gripper)
        self._physics = physics

    def update(self, period: float) -> None:
        settings, holds = self._gripper.settings, self._physics.carried() is not None
        self._stood += period
        self.position = settings.closed if holds else settings.open
        if self._stood > SUCTION_TIME:
            self._end(holds == self._sucks())

    def _apply(self, force: float) -> None:
        self._physics.suck(force if self._sucks() else 0.0)

    def _sucks(self) -> bool:
        settings = self._gripper.settings
        return abs(self._commanded - settings.closed) < abs(self._commanded - settings.open)
