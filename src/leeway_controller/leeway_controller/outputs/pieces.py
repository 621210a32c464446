"""Turns the commands into stamped pieces of trajectory, which join up whenever the manager takes them.

ros2_control's trajectory controller begins an unstamped piece when it arrives, from a state that it dates one
period too early. So each such piece makes it skip a period. A piece whose first point is already past is
sampled by the clock alone. Each piece here therefore repeats what the last one said of the next few
milliseconds, adds one knot for the new command, and then brakes to rest.
"""

import math
from typing import NamedTuple

import numpy as np

from leeway_controller.outputs.setpoint import Command
from leeway_controller.outputs.stopping import stopping_piece
from leeway_controller.safety.stage_kernels import stop_time
from leeway_controller.state.tick_rate import TickRate
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.winding import turns
from leeway_model.trajectory import Trajectory

#: A piece begins this far in the past, and changes nothing this far into the future: the time for it to
#: arrive, and the period that the manager looks ahead. In seconds.
PAST, COMMITTED = 0.004, 0.006
#: A new knot lies a tick beyond the committed time, and from the least to the most of this more, in seconds.
LEAST_SLACK, MOST_SLACK = 0.002, 0.006
#: More slack than that is given up by this share of a tick at a time, in motion and at rest.
CATCH_UP_MOVING, CATCH_UP_AT_REST = 0.01, 0.5
#: A longer wait than this many ticks says no more about the rate of the ticks.
LONGEST_INTERVAL = 8
#: A piece stays at rest for this long, in seconds, since the manager refuses one that has already ended.
HOLD = 0.5
#: Times, in seconds, and positions that are nearer than this count as the same.
TINY = 1e-6


class Piece(NamedTuple):
    """A trajectory whose times count from `stamp`, in seconds."""

    stamp: float
    trajectory: Trajectory


class _Knot(NamedTuple):
    time: float
    q: Array
    v: Array


class Pieces:
    """Makes the piece to send for each command.

    While the ticks are on time, the knots are the commands, a tick apart. After a late tick the arm has gone
    on along the last piece, and is ahead of the command. It then closes in within the limits, by aiming to
    stop just where the command would.
    """

    def __init__(self, robot: Robot) -> None:
        self._limits = robot.limits
        self._dt = 1.0 / robot.settings.controller.rate
        self._rate = TickRate(self._dt)
        self._knots: list[_Knot] = []
        self._piece: Piece | None = None
        self._sent_at = -math.inf
        self._commanded = np.zeros(len(robot.joint_names))

    def add(self, now: float, command: Command) -> Piece:
        """The piece for the next command, which is to be sent at once. Its stamp is by the clock of `now`."""
        interval, self._sent_at = now - self._sent_at, now
        if self._piece is None or interval < -PAST:
            self._start_at(now, command)
        else:
            self._rate.add(min(interval, LONGEST_INTERVAL * self._dt))
            late = self._keep_what_was_sent(self._piece, now + COMMITTED)
            jump = command.q - command.v * self._dt - self._commanded
            # The command jumps when it is put back at the arm. One that is still braking cannot stop dead.
            braking = late and self._knots[-1].v.any() and not turns(jump).any()
            if np.abs(jump).max() > TINY and not braking:
                self._start_at(now, command)
            else:
                self._knots.append(self._next_knot(self._next_span(now), command))
        self._commanded = command.q
        while self._knots[1].time <= now - PAST:
            del self._knots[0]
        self._piece = self._with_stop()
        return self._piece

    def _start_at(self, now: float, command: Command) -> None:
        """Forget the knots so far, and stand at the command's last position."""
        q, rest = command.q - command.v * self._dt, np.zeros_like(command.v)
        first = max(now - PAST, TINY)  # A zero stamp would mean "start now".
        self._knots = [_Knot(first, q, rest), _Knot(now + COMMITTED + MOST_SLACK, q, rest)]
        self._knots.append(self._next_knot(self._dt, command))

    def _keep_what_was_sent(self, sent: Piece, until: float) -> bool:
        """Add to the knots any braking that the manager will have done by then. Returns whether it did."""
        if until <= self._knots[-1].time:
            return False
        stamp, trajectory = sent
        knots = map(_Knot, (stamp + trajectory.times).tolist(), trajectory.q, trajectory.v)
        q, v, _ = trajectory.at(until - stamp)
        self._knots = [*(knot for knot in knots if knot.time < until - TINY), _Knot(until, q, v)]
        return True

    def _next_span(self, now: float) -> float:
        """The seconds from the last knot to the next: a tick, unless that leaves the wrong slack."""
        last, dt = self._knots[-1], self._dt
        slack = last.time + dt - (now + COMMITTED + dt * self._rate.slowness)
        if slack > MOST_SLACK + TINY:
            return dt * (1 - (CATCH_UP_MOVING if last.v.any() else CATCH_UP_AT_REST))
        return dt + max(LEAST_SLACK - slack, 0.0)

    def _next_knot(self, span: float, command: Command) -> _Knot:
        """The knot, `span` seconds after the last, from which braking ends where the command's would."""
        last, limits = self._knots[-1], self._limits
        stop = command.q + command.v * stop_time(command.v, limits.acceleration) / 2
        coasted = last.q + last.v * span / 2
        # At a velocity v that takes t to brake, the way from `coasted` to the stop is v (span + t / 2).
        # On time, that puts the knot at the middle of the command's tick, where its velocity belongs.
        braking_time = math.sqrt(span**2 + 2 * stop_time(stop - coasted, limits.acceleration)) - span
        if braking_time < TINY and stop_time(last.v, limits.acceleration) <= span:
            return _Knot(last.time + span, coasted, np.zeros_like(last.v))
        v = (stop - coasted) / (span + braking_time / 2)
        v = np.clip(
            v, -self._fastest(coasted - limits.lower, span), self._fastest(limits.upper - coasted, span)
        )
        change = limits.acceleration * span
        v = np.clip(v, last.v - change, last.v + change)
        return _Knot(last.time + span, coasted + v * span / 2, v)

    def _fastest(self, room: Array, span: float) -> Array:
        """The most speed with which each joint can go on for a span, and then stop within its `room`."""
        limits, room = self._limits, np.maximum(room, 0.0)
        change = limits.acceleration * span
        fastest = np.minimum(np.sqrt(change**2 + 2 * limits.acceleration * room) - change, limits.velocity)
        room = np.where(limits.deceleration > 0, room, 0.0)  # An endless joint's is infinite.
        drives = np.sqrt(limits.velocity_offset**2 + 2 * limits.deceleration * room) - limits.velocity_offset
        return np.where(limits.deceleration > 0, np.minimum(fastest, drives), fastest)

    def _with_stop(self) -> Piece:
        """The knots, and the way to rest from the last of them."""
        *earlier, last = self._knots
        stamp = earlier[0].time
        times, q, v = stopping_piece(Command(last.q, last.v), self._limits, last.time - stamp)
        trajectory = Trajectory(
            np.array([*(knot.time - stamp for knot in earlier), *times, times[-1] + HOLD]),
            np.array([*(knot.q for knot in earlier), *q, q[-1]]),
            np.array([*(knot.v for knot in earlier), *v, np.zeros_like(last.v)]),
        )
        return Piece(stamp, trajectory)
