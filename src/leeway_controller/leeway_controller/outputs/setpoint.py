"""The commanded joint state, and whether the real joints are following it."""

import math
from typing import NamedTuple

import numpy as np

from leeway_controller.outputs import setpoint_kernels
from leeway_controller.outputs.halt import Halt
from leeway_controller.outputs.slow_motion import SlowMotion
from leeway_controller.safety.stage import smoothing_ticks
from leeway_model.faults import (
    Fault,
    FaultKind,
    invalid,
)
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.timing import age_fault

#: How long an arm that is off its command gets to catch up once the command is at rest, in seconds.
CATCH_UP = 0.3
#: A joint beyond the following error is stuck if it comes no nearer for this long, in seconds.
STUCK_TIME = 0.1
#: In following errors: where the command stops to wait for the arm, and where any joint is at fault.
WAIT_AT, GIVE_UP_AT = 1.5, 6.0
#: The pace from when the arm has halted until it is seen to move again.
HALTED_PACE = 0.1
#: With the velocity output, the command is drawn to the measured joints with this time constant.
ANCHOR_TIME = 0.1


class Command(NamedTuple):
    """The joints' next positions and velocities, in chain order."""

    q: Array
    v: Array
    #: With the effort output, the torques that follow them.
    effort: Array | None = None


class Setpoint:
    """Integrates velocities into a position command, so that noise and lag are not fed back into it.

    `q` and `v` are the plan that the safety stage works on. The command is their moving average, which
    limits jerk and keeps every position, speed and acceleration limit that the plan keeps.

    A velocity drive never sees the positions, so they are `anchored` to the measured ones and cannot wind up.
    """

    def __init__(self, robot: Robot, dt: float, anchored: bool = False, tolerance: float = 0.0) -> None:
        self._robot, self._dt, self._anchored = robot, dt, anchored
        self._tolerance = tolerance or robot.settings.safety.following_error
        self._settings = robot.settings.safety
        self._decay = math.exp(-dt / self._settings.delay)
        self.measured = self._at_stamp = self.q = robot.configuration("home")
        self.v = np.zeros(len(self.q))
        self._recent = np.zeros((smoothing_ticks(robot), len(self.q)))
        self._moving = False
        self._ticks = 0
        self._slow_motion = (
            SlowMotion(robot.limits.acceleration * dt, len(self._recent)) if anchored else None
        )
        # A velocity command stores up no motion, and a soft arm is meant to stand off its command.
        self._halt = None if anchored or tolerance else Halt(robot)
        self.command = Command(self.q, self.v)
        self.stamp: float | None = None
        self._problem: Fault | None = None
        #: Whether the arm is known to be at the command. Nothing is sent while it is not.
        self.engaged = False
        self._following_error: Fault | None = None
        self._waited = self._unchecked = 0.0
        self._checked_stamp: float | None = None
        self._tracking = np.zeros(len(self.q), setpoint_kernels.TRACKING)
        #: The last two measurements of different times, and the seconds between them.
        self._last_step = (self.q, self.q, 1.0)
        #: Whether the measurements are stale or bad, and otherwise their age in seconds.
        self.blind, self.age = True, 0.0
        #: From 1 to 0: the share of the wanted speed that the drives keep up with.
        self.pace = 1.0

    @property
    def moving(self) -> bool:
        """Whether the command is still changing."""
        return self._moving or (self._slow_motion is not None and self._slow_motion.moving)

    @property
    def speed(self) -> Array:
        """The measured velocities, from the last two measurements."""
        before, after, seconds = self._last_step
        return (after - before) / seconds

    def observe(self, stamp: float, q: Array) -> None:
        """Take in measured positions."""
        if math.isfinite(sum(q.tolist())):
            if self.stamp is not None and stamp > self.stamp:
                self._last_step = (self._at_stamp, q, stamp - self.stamp)
            if stamp != self.stamp:
                self._at_stamp = q
            self.stamp = stamp
            self.measured = q
            self._problem = None
        else:
            joint = self._robot.joint_names[np.isfinite(q).argmin()]
            self._problem = invalid("joint_states", f"{joint} is not finite")

    def fault(self, now: float) -> Fault | None:
        """Check the measured joints, and return why the arm must brake, or None. Call it once a tick."""
        blind = self._problem or age_fault("joint_states", self.stamp, now, self._settings.stale_after)
        self.blind = bool(blind)
        if blind:
            self.engaged &= self.moving
            return blind
        if not self.engaged:
            self.restart(self.v)
        self.age = max(now - (self.stamp or 0.0), 0.0)
        if self._halt and self._halt.found(self.stamp or 0.0, self.measured, self.command.q, self.moving):
            self._wait_for_the_arm(self._halt.braked)
        elif not self._following_error:
            self._check_following(self.age)
        elif not self.moving:
            self._waited += self._dt
            self.engaged = self._waited < CATCH_UP
        return self._following_error

    def pass_time(self, interval: float) -> None:
        """Account for the seconds since the last tick. A velocity drive has kept moving for all of them."""
        if self._slow_motion and self.engaged:
            beyond = self.command.v * interval - self._recent.mean(axis=0) * self._dt
            self.q = self.q + beyond
            self.command = Command(self.command.q + beyond, self.command.v)

    def restart(self, v: Array) -> None:
        """Go on from the measured positions, at velocity `v`."""
        self.engaged = True
        self._following_error = None
        self.q = self.measured
        self.v = v
        self.command = Command(self.q, v)
        self._recent[:] = v
        self._moving = bool(v.any())
        if self._slow_motion:
            self._slow_motion.restart(v)
        self._tracking["position"] = self.q
        self._tracking["waited"] = 0.0
        self._tracking["drawn_back"] = 0.0

    def _wait_for_the_arm(self, at_once: bool) -> None:
        """Make a halt a fault, and put the command back at the arm, so that nothing is left to make up.

        Unless `at_once`, the command first brakes to rest.
        """
        fault = self._following_error or self.worst_error()
        if at_once or not self.moving:
            self.restart(np.zeros_like(self.v))
        self._following_error, self._waited = fault, 0.0

    def _check_following(self, age: float) -> None:
        """Compare a new measurement with the command. An old one says nothing of how the arm follows now."""
        self._unchecked += self._dt
        if self.stamp == self._checked_stamp:
            return
        elapsed, self._unchecked, self._checked_stamp = self._unchecked, 0.0, self.stamp
        (q, v, _), tolerance = self.command, self._tolerance
        if self._anchored:
            # What a lagging drive has yet to do is left alone, or it would overshoot by as much.
            error = self.measured + v * age - q
            lag = self._tracking["lag"] * (error * v <= 0)
            pull = (error - np.clip(error, -lag, lag)) * min(elapsed / ANCHOR_TIME, 1.0)
            self.q = self.q + pull
            self.command = Command(q + pull, v)
            self._tracking["drawn_back"] += pull
        excess, waited = setpoint_kernels.following_error(
            self.measured, q, v, self._tracking, age, tolerance / 50, elapsed
        )
        self.pace = 1.0 if self._anchored else max(1.0 - excess / (WAIT_AT * tolerance), 0.0)
        if self._halt and self._halt.halted:
            self.pace = min(self.pace, HALTED_PACE)
        if excess > tolerance * (1.0 if waited > STUCK_TIME else GIVE_UP_AT):
            self._following_error = self.worst_error()
            self._waited = 0.0

    def worst_error(self) -> Fault:
        """The following error of the joint that is farthest from its command."""
        errors = np.abs(self.measured - self.command.q) + np.abs(self._tracking["drawn_back"])
        joint = self._robot.joint_names[errors.argmax()]
        detail = f"is not following: it is {errors.max():.4f} from its command"
        return Fault(FaultKind.FOLLOWING_ERROR, joint, detail)

    def advance(self, v: Array, slowness: float = 1.0) -> Command | None:
        """Move the plan and the command on by one tick, which takes `slowness` times as long as it should."""
        if not self.engaged:
            return None
        self.v = v
        self._ticks += 1
        slot = self._ticks % len(self._recent)
        self.q, q, mean, self._moving = setpoint_kernels.advance(
            self._recent, slot, v, (self.q, self.command.q), self._tracking, self._decay, self._dt
        )
        self.command = Command(q, self._slow_motion.command(v, slowness) if self._slow_motion else mean)
        return self.command
