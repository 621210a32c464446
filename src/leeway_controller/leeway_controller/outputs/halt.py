"""Notices that the whole arm stands while its command is elsewhere, as in a protective stop."""

import math

from leeway_controller.outputs.setpoint_kernels import farthest
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: In following errors: how far a command may leave a halted arm behind, and the least that counts as moving.
LEAD_SHARE, STILL_SHARE = 0.2, 0.004
#: It may also lead by this many times controller.joint_tolerance, which allows for drives that stick.
TOLERANCES = 2.0
#: The arm must stand for this many times safety.delay, and for at least this many seconds.
DELAYS, LEAST_WAIT = 1.5, 0.1
#: An arm that is seen to brake moves slower than this at the last, in rad/s.
LAST_SPEED = 0.2
#: One that braked short of its command need only stand for this many seconds, and for this many of the
#: shortest intervals at which it was seen to move, since a driver may repeat its joint states.
SHORT_WAIT, REPORTS = 0.02, 3.0


class Halt:
    """Tells when the command must be put back at the arm.

    A halted drive keeps its last command, and on resuming goes there as fast as it can.

    A standing arm may be safety.following_error off its command, since it may only be sagging. Much less is
    allowed if it stopped following in the middle of a motion, or is already known to have halted. A drive may
    be slow to begin a motion, so the arm is given time, unless it was seen to brake while the command went
    on.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        safety = robot.settings.safety
        self._tolerance = safety.following_error
        self._wait = max(DELAYS * safety.delay, LEAST_WAIT)
        #: Where the arm was when it last moved, and the stamp of that.
        self._stood_at, self._moved_at = robot.configuration("home"), -math.inf
        #: The command at that time. None once that motion is over.
        self._command_then: Array | None = None
        self._off_since = math.inf
        #: The stamp from which an arm that braked short of its command counts as halted.
        self._short_from = math.inf
        #: The last stamp at which the command was at rest.
        self._rested_at = -math.inf
        #: The shortest time between two moves of the arm, in seconds.
        self._interval = math.inf
        #: Whether the command has moved since the last halt. If not, an arm that sags would be followed down.
        self._commanded = False
        #: Whether the arm slowed down before it stood. If not, it may be its joint states that have frozen.
        self.braked = True
        #: Whether a halt was found, and the arm has not moved since.
        self.halted = False

    def found(self, stamp: float, measured: Array, command: Array, moving: bool) -> bool:
        """Whether the arm has now stood off its command for too long.

        `stamp` is that of `measured`, and `moving` says whether the command is changing.
        """
        self._commanded |= moving
        if not moving:
            self._rested_at = stamp
        lead = max(LEAD_SHARE * self._tolerance, TOLERANCES * self._robot.settings.controller.joint_tolerance)
        if (step := farthest(measured, self._stood_at)) > STILL_SHARE * self._tolerance:
            took = stamp - self._moved_at
            self.braked = step < LAST_SPEED * took
            self._interval = min(self._interval, took) if took > 0 else self._interval
            # A drive that merely runs late also stands, where its command rested or turned back just before.
            short = (
                self.braked
                and stamp - self._rested_at > self._wait
                and farthest(measured, command) > lead
                and (command - measured) @ (measured - self._stood_at) > 0
            )
            self._short_from = stamp + max(SHORT_WAIT, REPORTS * self._interval) if short else math.inf
            self._stood_at, self._moved_at, self._command_then = measured, stamp, command
            self._off_since, self.halted = math.inf, False
            return False
        left_behind = self._command_then is not None and farthest(command, self._command_then) > lead
        if not (moving or left_behind):
            self._command_then = None
        allowed = lead if left_behind or self.halted else self._tolerance
        if not self._commanded or farthest(measured, command) <= allowed:
            self._off_since = math.inf
            return False
        self._off_since = min(self._off_since, stamp)
        cut_short = stamp >= self._short_from and farthest(measured, command) > self._tolerance
        if stamp - self._off_since < self._wait and not cut_short:
            return False
        self.halted, self._commanded, self._short_from = True, moving, math.inf
        return True
