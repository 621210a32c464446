"""Opens and closes the gripper through its driver, and tells whether it holds the part."""

import math
from collections.abc import Callable
from typing import NamedTuple

from leeway_model.robot import Robot
from leeway_model.robot.gripper import Gripper

#: In seconds: a command takes at least the first, ends once the joint has stood for the second, and has
#: failed after the third. A driver may report a stall before the fingers have begun to move.
LEAST_TIME, STILL_TIME, TIME_LIMIT = 0.3, 0.12, 10.0
#: In metres of the pads' gap: what counts as standing, and as having got to a command.
STILL, ARRIVED = 0.0003, 0.001
#: Pads within this of a part's width hold that part, and within this of wide open are open. In metres.
WIDTH_TOLERANCE, OPEN = 0.01, 0.003
#: The part is lost once the pads have closed by this much more, in metres.
LOST = 0.002


class Reply(NamedTuple):
    """What the driver said of a command. With a `problem`, it did not take it."""

    reached_goal: bool = False
    problem: str = ""


#: Sends the driver a position and an effort, and passes on its reply when that comes.
Send = Callable[[float, float, Callable[[Reply], None]], None]


class Grip:
    """Gives the gripper one command at a time, and judges each by the joint's measured position.

    Drivers disagree on whether closing on a part is a success, so their verdict counts only for suction that
    has no joint. No command is ever cancelled, since a driver may then let go.
    """

    def __init__(self, robot: Robot, gripper: Gripper) -> None:
        self._robot, self._gripper = robot, gripper
        self.send: Send = lambda _position, _effort, tell: tell(Reply(problem="has no driver"))
        #: Whether a command is under way, and why the last one failed, if it did.
        self.busy, self.problem = False, ""
        self._replies: list[Reply] = []
        self._elapsed = self._stood = 0.0
        self._stood_at = self._commanded = self._part_width = math.nan
        #: The pads' gap on the part that they hold. None until that has been seen.
        self._gap_on_part: float | None = None

    @property
    def unknown(self) -> str:
        """Why the gripper's state is not known, or an empty string."""
        joint = self._gripper.settings.joint
        if joint and self._robot.finger_position is None:
            return (
                f"there is no recent position of {joint}; check the gripper's driver and gripper.joint_states"
            )
        return ""

    @property
    def is_open(self) -> bool:
        """Whether the fingers are wide open, or the suction is off."""
        if self._gripper.fingers:
            return self._gap() > self._gripper.widest - OPEN
        return (
            not self._sucks()
            if self._gripper.settings.joint
            else self._commanded == self._gripper.settings.open
        )

    @property
    def has_part(self) -> bool:
        """Whether the last `close` ended on the part."""
        if not self._gripper.fingers:
            return self._sucks() if self._gripper.settings.joint else self._replies[0].reached_goal
        gap, sent_to = self._gap(), self._gripper.width(self._commanded)
        return abs(gap - self._part_width) < WIDTH_TOLERANCE and gap > max(sent_to, 0.0) + ARRIVED

    def describe(self) -> str:
        """What the gripper has found, in words."""
        return (
            f"the pads are {self._gap():.3f} m apart"
            if self._gripper.fingers
            else "the suction holds nothing"
        )

    def open(self) -> None:
        """Begin to let go."""
        self._command(self._gripper.settings.open)

    def close(self, width: float) -> None:
        """Begin to close on a part that is `width` metres wide."""
        settings, self._part_width = self._gripper.settings, width
        self._command(
            self._gripper.position_for(width - settings.squeeze) if settings.squeeze else settings.closed
        )

    def update(self, dt: float) -> None:
        """Account for one tick, and end the command if it is over."""
        if not self.busy:
            return
        self._elapsed += dt
        gap = self._gap() if self._gripper.fingers else 0.0
        self._stood += dt
        if not abs(gap - self._stood_at) < STILL:
            self._stood_at, self._stood = gap, 0.0
        action = self._gripper.settings.action
        if self._replies and self._replies[0].problem:
            self.problem = f"{action} {self._replies[0].problem}"
        elif self._elapsed > TIME_LIMIT:
            self.problem = self.unknown or f"{action} did not finish within {TIME_LIMIT:g} s"
        settled = (
            self._replies and self._stood > STILL_TIME and self._elapsed > LEAST_TIME and not self.unknown
        )
        self.busy = not (self.problem or settled)

    def has_lost_part(self) -> bool:
        """Whether the part that it held has gone. Call it only while it should hold one."""
        if self.busy or self.unknown or not self._gripper.settings.joint:
            return False
        if not self._gripper.fingers:
            return not self._sucks()
        gap = self._gap()
        self._gap_on_part = gap if self._gap_on_part is None else self._gap_on_part
        return gap < max(self._gap_on_part - LOST, ARRIVED) or gap > self._gap_on_part + OPEN

    def _command(self, position: float) -> None:
        self.busy, self.problem, self._commanded, self._gap_on_part = True, "", position, None
        self._elapsed, self._stood_at, self._replies = 0.0, math.nan, []
        self.send(position, self._gripper.settings.effort, self._replies.append)

    def _gap(self) -> float:
        position = self._robot.finger_position
        return math.nan if position is None else self._gripper.width(position)

    def _sucks(self) -> bool:
        position, settings = self._robot.finger_position, self._gripper.settings
        return position is not None and abs(position - settings.closed) < abs(position - settings.open)
