"""People in the field: an obstacle on each, and a local attractor on the side to pass them by."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from leeway_base.field import potentials
from leeway_base.field.field import LEFT
from leeway_base.field.potentials import Gaussian, GoalPotential
from leeway_base.settings import BaseSettings
from leeway_model.geometry.poses import Array

#: A person's push at the edge of their circle, over the goal's pull.
PUSH = 1.0
#: An attractor is no nearer to the goal than this many of its widths, to leave the goal alone (5.26).
WIDTHS = 3.5
#: Someone crosses if their speed across the base's way is above this many m/s, and this share of their whole.
CROSSING_SPEED, CROSSING_SHARE = 0.3, 0.5
#: The base keeps to its side unless a person will be this far over on that side already, in metres.
#: A choice that is made has this much in its favour, and stands from this many seconds before the meeting.
OVER, HYSTERESIS, COMMITTED = 0.7, 0.15, 2.0
#: An attractor trails the base by this share of its distance aside, which steepens the turn.
TRAIL = 0.3
#: The shares of its speed that the base tries, to let someone cross.
PACES = np.linspace(1.0, 0.0, 11)


class Walker(NamedTuple):
    """A tracked person on the floor: (2,) each in the fixed frame, in m and m/s."""

    position: Array
    velocity: Array


#: By each person's number.
Walkers = Mapping[int, Walker]


class _Attractor(NamedTuple):
    """Where a person's local attractor lies, and its weight from 0 to 1."""

    centre: Array
    weight: float


class Passing:
    """Chooses the side on which to pass each person, and the field's terms for that, during one goal.

    The side is settled well before each meeting, so that a person can count on it.
    """

    def __init__(self, settings: BaseSettings) -> None:
        self._settings = settings.passing
        self._radius = settings.driving.radius + settings.passing.person_radius
        #: By each person's number: +1 to keep left of them, and -1 to keep right.
        self.sides: dict[int, float] = {}

    def terms(self, x: Array, attraction: GoalPotential, speed: float, people: Walkers) -> list[Gaussian]:
        """The people's obstacles and attractors, for a base at `x` that cruises at `speed`."""
        settings = self._settings
        pull = float(np.linalg.norm(attraction.gradient(x)))
        terms = [
            potentials.obstacle(centre, radius, PUSH * pull)
            for centre, _ in people.values()
            if (radius := min(self._radius, 0.7 * math.dist(centre, attraction.goal))) > 0.01
        ]
        meetings = {
            number: self._meet(number, each, x, attraction.goal, speed) for number, each in people.items()
        }
        self.sides = {number: side for number, side in self.sides.items() if meetings.get(number)}
        # Each alone leaves U rising along every ray from the goal, and so does any weighted mean of them.
        total = max(sum(meeting.weight for meeting in meetings.values() if meeting), 1.0)
        for centre, weight in filter(None, meetings.values()):
            if settings.strength and (distance := math.dist(centre, attraction.goal)) > 0.01:
                gamma = min(settings.width, distance / WIDTHS) ** -2
                critical = potentials.critical_strength(attraction.sigma, distance, gamma)
                terms.append(Gaussian(centre, -settings.strength * critical * weight / total, gamma))
        return terms

    def pace(self, x: Array, goal: Array, velocity: Array, people: Walkers) -> float:
        """The greatest share of `velocity` that leaves room for all who cross, or else the roomiest."""
        ahead = _unit(goal - x)
        least = np.full(len(PACES), np.inf)
        for centre, walking in people.values():
            if _crosses(ahead, walking):
                relative = walking - PACES[:, None] * velocity
                times = -relative @ (centre - x) / np.maximum((relative**2).sum(axis=1), 1e-9)
                nearest = centre - x + relative * times.clip(0, self._settings.foresight)[:, None]
                least = np.minimum(least, np.where(times > 0, np.linalg.norm(nearest, axis=1), np.inf))
        return float(PACES[np.minimum(least, self._settings.offset).argmax()])

    def _meet(self, number: int, person: Walker, x: Array, goal: Array, speed: float) -> _Attractor | None:
        """The place and the weight of a person's attractor. None if the two will not meet."""
        centre, walking = person
        settings = self._settings
        ahead = _unit(goal - x)
        left, gap = LEFT @ ahead, (centre - x) @ ahead
        time = max(gap, 0.0) / max(speed - walking @ ahead, 1e-3)
        spot = centre + time * walking
        aside = (spot - x) @ left
        if gap < -self._radius or time > 1.5 * settings.foresight or (spot - x) @ ahead > math.dist(x, goal):
            return None
        usual = 1.0 if settings.side == "left" else -1.0
        held = self.sides.get(number)
        if _crosses(ahead, walking):  # Behind them.
            side = -math.copysign(1.0, walking @ left)
        elif held and time < COMMITTED:
            side = held
        else:
            side = -usual if usual * aside > OVER + (held or 0.0) * usual * HYSTERESIS else usual
        shortfall = side * aside + settings.offset
        if not (held or 0 < shortfall < 2 * settings.offset + OVER):
            return None
        self.sides[number] = side
        # Level with the base, on a lane beside the person's; but no farther off than where it pulls hardest.
        reach = min(max(shortfall, 0.0), settings.width, math.dist(x, goal) / WIDTHS)
        weight = min(3 - 2 * time / settings.foresight, 1 + gap / self._radius, 1.0)
        return _Attractor(x + reach * (side * left - TRAIL * ahead), weight if reach else 0.0)


def _unit(vector: Array) -> Array:
    return vector / max(math.hypot(*vector), 1e-9)


def _crosses(ahead: Array, walking: Array) -> bool:
    return bool(abs(walking @ LEFT @ ahead) > max(CROSSING_SPEED, CROSSING_SHARE * math.hypot(*walking)))
