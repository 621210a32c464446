"""People, as their trackers report them."""

from collections.abc import Sequence

import numpy as np

from leeway_distance.sources.source import NOTHING, Health, Nearby, Pairs, Source
from leeway_model.faults import (
    Fault,
    invalid,
)
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.sensing import people, skeleton
from leeway_model.sensing.clearances import kinds_by_speed
from leeway_model.timing import Freshness, age_fault


class Trackers(Source):
    """The tracked people as a source of obstacles.

    If a tracker is `expected`, it is a fault until one is heard. One that falls silent is a fault either way.
    """

    approachable = False

    def __init__(self, robot: Robot, expected: bool) -> None:
        self._robot, self._expected = robot, expected
        self._limits = (robot.settings.source(skeleton.TOPIC).stale_after, robot.settings.safety.stale_after)
        self.people = people.People(robot.settings.people)
        self._freshness: dict[str, Freshness] = {}
        self._problems: dict[str, Fault] = {}
        self._velocities: Array = np.empty((0, 3))

    @property
    def limit(self) -> float:
        """The longest time limit of any tracker, in seconds."""
        return max(each.limit for each in (Freshness(*self._limits), *self._freshness.values()))

    def observe(
        self, tracker: str, stamp: float, detections: Sequence[skeleton.Detection], now: float
    ) -> None:
        """Take in everyone whom a tracker sees, in the fixed frame."""
        self.people.observe(tracker, stamp, detections)
        self._freshness.setdefault(tracker, Freshness(*self._limits)).heard(self.people.stamps[tracker], now)
        self._problems.pop(tracker, None)
        self._problems.pop("", None)

    def refuse(self, problem: str, tracker: str) -> None:
        """Record that a tracker sent something unusable. That is a fault until it sends better."""
        self._problems[tracker if tracker in self._freshness else ""] = invalid(skeleton.TOPIC, problem)

    def nearby(self, segments: Array, stamp: float) -> Nearby:
        if not self._freshness:
            return NOTHING
        parts = self.people.parts(stamp)
        limit = self._robot.settings.distance.range
        points, self._velocities, owners = people.facing_points(
            segments, self._robot.body.radii, parts, limit
        )
        return Nearby(points, owners, parts.names, parts.ages[owners], kinds_by_speed(self._velocities))

    def velocities(self, segments: Array, pairs: Pairs) -> Array:
        return self._velocities[pairs.indices]

    def cloud(self, now: float) -> Array:
        parts = self.people.parts(now)
        along = np.linspace(0, 1, 5)[:, None, None, None]
        axes = parts.segments[:, None, 0] * (1 - along) + parts.segments[:, None, 1] * along
        return (axes + parts.radii[:, None, None] * np.vstack([np.eye(3), -np.eye(3)])).reshape(-1, 3)

    def health(self, now: float) -> Health:
        faults: list[Fault | None] = list(self._problems.values())
        faults += [each.fault(f"{skeleton.TOPIC} from {name}", now) for name, each in self._freshness.items()]
        if self._expected and not faults:
            faults.append(age_fault(skeleton.TOPIC, None, now, self.limit))
        return Health(tuple(filter(None, faults)))
