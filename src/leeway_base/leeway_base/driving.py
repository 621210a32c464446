"""A drive goal's course: along the field, then a turn on the spot."""

import math
from collections.abc import Callable

import numpy as np

from leeway_base.field.field import Field, slow_down
from leeway_base.field.passing import Passing, Walkers
from leeway_base.field.potentials import GoalPotential
from leeway_base.field.surroundings import Surroundings
from leeway_base.settings import BaseSettings
from leeway_model.geometry.poses import Array
from leeway_model.goal import Journey, Outcome, Result
from leeway_model.sensing.odometry import wrapped

#: The goal's sigma. Only the field's direction is used, and every other term grows with the goal's pull.
SIGMA = 0.5
#: The share of the acceleration limits used to come to rest, and the time in which the last bit is closed.
ARRIVAL_SHARE, ARRIVAL_TIME = 0.5, 0.4
#: The base has stopped below these speeds (m/s, rad/s).
STILL = (0.01, 0.02)


class Driving:
    """Steers the base to one station, and decides how that goal ends.

    `station` is (x, y, yaw) in the fixed frame, and may be corrected. `result` is None until the end.
    """

    def __init__(self, settings: BaseSettings, journey: Journey, surroundings: Surroundings) -> None:
        self._settings = settings.driving
        self._journey = journey
        self._surroundings = surroundings
        self._passing = Passing(settings)
        self._scale = journey.speed_scale or 1.0
        self._near = journey.position_tolerance or settings.driving.position_tolerance
        self._aligned = journey.orientation_tolerance or settings.driving.orientation_tolerance
        self._turning = False
        self._elapsed = 0.0
        self._best = math.inf
        self._improved_at = 0.0
        self._constraint = ""
        self.station = journey.station
        self.field = Field(GoalPotential(journey.station[:2], SIGMA))
        self.result: Result | None = None
        self.position_error = self.orientation_error = math.nan
        self.min_clearance = math.inf

    @property
    def activity(self) -> str:
        """The present stage, in words."""
        sides = (
            f"keeping {'left' if s > 0 else 'right'} of person {n}" for n, s in self._passing.sides.items()
        )
        return "turning to the heading" if self._turning else ", ".join(["driving", *sides])

    def end(self, outcome: Outcome, message: str) -> None:
        """Set the result, unless there is one."""
        self.result = self.result or Result(
            outcome, message, self.position_error, self.orientation_error, self.min_clearance
        )

    def steer(self, place: Array, twist: Array, people: Walkers) -> Array:
        """The speed and the turning speed that it would like."""
        settings, x, goal = self._settings, place[:2], self.station[:2]
        self.position_error = math.dist(x, goal)
        to_turn = wrapped(self.station[2] - place[2])
        self.orientation_error = abs(to_turn)
        heading = np.array([math.cos(place[2]), math.sin(place[2])])
        past = (goal - x) @ heading < self._near / 4
        self._turning = self.position_error <= self._near and (self._turning or past)
        if self._turning:
            if self.orientation_error <= self._aligned and (np.abs(twist[::2]) < STILL).all():
                self.end(Outcome.REACHED, "reached")
            return np.array([0.0, self._turn(to_turn)])

        attraction = GoalPotential(goal, SIGMA)
        cruise = settings.speed * self._scale
        self.field = self._surroundings.field(
            x, attraction, self._passing.terms(x, attraction, cruise, people)
        )
        later = x + heading * min(max(twist[0], 0.0) * settings.look_ahead, self.position_error / 2)
        error, coming = (
            wrapped(math.atan2(v, u) - place[2]) for u, v in self.field.direction(np.array([x, later]))
        )
        speed = min(cruise, _arriving(self.position_error, settings.acceleration))
        speed *= min(
            slow_down(max(abs(error), abs(coming))), self._passing.pace(x, goal, speed * heading, people)
        )
        return np.array([speed, self._turn(error)])

    def account(self, dt: float, constraint: str, nearest: Callable[[], str]) -> None:
        """Count a tick, and end the goal if its time has come.

        If no `constraint` of the safety stage held the base, the field has, by what is `nearest`.
        """
        self._elapsed += dt
        self._constraint = constraint or self._constraint
        left = self.position_error + 0.1 * (self.orientation_error if self._turning else math.pi)
        if left < self._best - min(0.05 * self._scale, 0.1 * left):
            self._best = left
            self._improved_at = self._elapsed
            self._constraint = ""
        where = f"{self.position_error:.3f} m and {self.orientation_error:.3f} rad from the station"
        if self._elapsed - self._improved_at > self._settings.patience:
            self.end(Outcome.BLOCKED, f"blocked by {self._constraint or nearest()}, {where}")
        if self._elapsed >= (timeout := self._journey.timeout or self._settings.timeout):
            self.end(Outcome.TIMED_OUT, f"timed out after {timeout:g} s, {where}")

    def _turn(self, error: float) -> float:
        settings = self._settings
        most = math.sqrt(2 * ARRIVAL_SHARE * settings.turn_acceleration * abs(error))
        return math.copysign(
            min(settings.turn_gain * abs(error), most, settings.turn_speed * self._scale), error
        )


def _arriving(distance: float, acceleration: float) -> float:
    """The speed from which the base comes to rest within `distance`.

    It is equation 4.19's, but in proportion to the distance at the very end, where the root would chatter.
    """
    return min(math.sqrt(2 * ARRIVAL_SHARE * acceleration * distance), distance / ARRIVAL_TIME)
