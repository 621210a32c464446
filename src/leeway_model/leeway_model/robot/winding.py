"""Decides the winding of the joints that can turn more than once round.

Whole turns make no difference to an *endless* joint, so it always takes the nearest winding. A *wide* joint
has limits more than a turn apart, as for its cables. Its winding is as written, unless that makes it jump.
"""

import math

import numpy as np

from leeway_model.compiled import plain
from leeway_model.geometry.poses import Array
from leeway_model.trajectory import Trajectory

#: A plan's step that needs this many times the speed limit is a change of winding, and not a motion.
JUMP = 10.0
#: A driver that wraps a joint does so within this of a multiple of pi, in radians.
SEAM = 0.5
#: A plan whose first point is this soon means to begin where the arm is, in seconds.
SOON = 0.1
#: How far a wrapped position may lie outside its turn, by rounding.
ROUNDING = 0.01


@plain
def turns(angles: Array) -> Array:
    """The whole turns nearest to those angles, in radians."""
    return math.tau * np.rint(angles / math.tau)


@plain
def nearest_turn(q: Array, near: Array, endless: Array) -> Array:
    """The positions `q`, with those that are `endless` brought within half a turn of `near`."""
    return q + endless * turns(near - q)


def wrapped(angles: Array) -> Array:
    """The angles, brought within half a turn of 0."""
    return angles - turns(angles)


def fitting_turns(path: Array, wanted: Array, lower: Array, upper: Array) -> Array:
    """The whole turns nearest `wanted` (rad) that bring each joint of the (k, n) `path` within its limits.

    NaN for a joint that no turns bring within them.
    """
    fewest = np.ceil((lower - path.min(axis=0)) / math.tau)
    most = np.floor((upper - path.max(axis=0)) / math.tau)
    return np.where(fewest <= most, math.tau * np.clip(np.rint(wanted / math.tau), fewest, most), np.nan)


class Winding:
    """Chooses among the joint positions that give the same pose.

    It takes each joint's position and speed limits, and whether it is revolute, and continuous in the URDF.
    """

    def __init__(self, lower: Array, upper: Array, speeds: Array, revolute: Array, continuous: Array) -> None:
        self._lower, self._upper, self._speeds = lower, upper, speeds
        self.continuous = continuous
        self.endless: Array = revolute & np.isinf(upper - lower)
        #: The joints that a driver or a planner may wrap.
        self.wrappable: Array = continuous | (revolute & (upper - lower > math.tau + ROUNDING))
        self._any_endless = bool(self.endless.any())

    def nearest(self, q: Array, near: Array) -> Array:
        """The positions `q`, with each endless joint within half a turn of `near`."""
        return nearest_turn(q, near, self.endless) if self._any_endless else q

    def plan(self, plan: Trajectory, start: Array) -> Trajectory:
        """The plan with no jumps of whole turns, and beginning in the winding of `start`."""
        steps, spans = np.diff(plan.q, axis=0), np.diff(plan.times)[:, None]
        whole = turns(steps) * self.wrappable
        if not whole.any():
            return Trajectory(plan.times, self._begun_near(start, plan.times, plan.q), plan.v)
        filled_in = np.allclose(plan.v, Trajectory.through(plan.times, plan.q).v)
        # Within one turn, a planner means the short way, unless its velocities say otherwise.
        by_velocity = 0.0 if filled_in else spans * (plan.v[1:] + plan.v[:-1]) / 2
        the_long_way = np.abs(steps - by_velocity) < np.abs(steps - whole - by_velocity)
        meant_short = self.endless & _within_a_turn(plan.q) & ~the_long_way
        impossible = np.abs(steps) > JUMP * self._speeds * spans
        q = plan.q.copy()
        q[1:] -= np.cumsum(whole * (meant_short | impossible), axis=0)
        q = self._begun_near(start, plan.times, q)
        q = np.where(((self._lower <= q) & (q <= self._upper)).all(axis=0), q, plan.q)
        return Trajectory.through(plan.times, q) if filled_in else Trajectory(plan.times, q, plan.v)

    def _begun_near(self, start: Array, times: Array, q: Array) -> Array:
        """A plan's positions, moved by whole turns to begin near `start`.

        A wide joint is moved only if the plan means to begin where that joint is, and then keeps its limits.
        """
        shift = turns(start - q[0])
        begins_here = (len(q) > 1 and times[0] < SOON) & (np.abs(wrapped(start - q[0])) < SEAM)
        fits = fitting_turns(q, shift, self._lower, self._upper) == shift
        return q + shift * (self.endless | (self.wrappable & begins_here & fits))


def _within_a_turn(q: Array) -> Array:
    """Which columns lie wholly from -pi to pi, or from 0 to 2 pi."""
    return np.any([(np.abs(q - middle) <= math.pi + ROUNDING).all(axis=0) for middle in (0, math.pi)], axis=0)


class DriverWinding:
    """Takes the jumps of whole turns out of a driver's positions, and puts commands in its winding.

    A driver that wraps a joint at half a turn or a whole one takes commands that go on past there. Any other
    jump of a continuous joint at rest means that the driver has counted its turns afresh, as after a restart.
    """

    def __init__(self, winding: Winding) -> None:
        self._winding = winding
        self._idle = not winding.wrappable.any()
        self._last: list[float] | None = None
        #: Whether a position may ever have jumped. Until then there is nothing to add or to take.
        self._jumped = False
        #: What to add to the driver's positions, and what to take from ours to command it. In radians.
        self._added, self._recounted = np.zeros((2, len(winding.wrappable)))
        self._wraps = np.zeros(len(winding.wrappable), bool)

    def read(self, reported: Array, moving: bool = True) -> Array:
        """The positions, going on from the last ones. `moving` says whether the arm is told to move."""
        if self._idle or not math.isfinite(sum(positions := reported.tolist())):
            return reported
        before, self._last = self._last, positions
        if before is not None and math.dist(positions, before) > math.pi:  # No jump is shorter.
            last = np.array(before)
            jumps = turns(last - reported) * self._winding.wrappable
            ends = np.array([last, reported])
            at_seam = (np.abs(wrapped(2 * ends)) < 2 * SEAM).all(axis=0) & _within_a_turn(ends)
            self._wraps |= (jumps != 0) & at_seam & (np.abs(last - reported) > math.tau - 2 * SEAM)
            jumps *= self._wraps | self._winding.continuous
            self._added += jumps
            self._jumped = True
            if not moving:
                self._recounted += jumps * ~self._wraps
        return reported + self._added if self._jumped else np.array(reported, float)

    def for_driver(self, q: Array) -> Array:
        """Our positions, as the driver is to be sent them."""
        return q - self._recounted if self._jumped else q
