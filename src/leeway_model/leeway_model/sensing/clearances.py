"""What `distance` tells the controller. This mirrors leeway_msgs/ClearanceArray."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from leeway_model.faults import (
    Fault,
)
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot.settings import DistanceSettings, SeparationSettings
from leeway_model.sensing import people

#: Everything that is sensed within range, thinned, for planning. It is sent this often, in seconds.
SENSED_TOPIC, SENSED_PERIOD = "distance/points", 0.2
#: The skin has removed the robot from this cloud, and keeps touches, which lie inside the capsules.
SKIN_TOPIC = "skin/points"
#: The sensors' points that the clearances were chosen from. It is sent with each of them.
CLOUD_TOPIC = "clearances/cloud"
#: The kinds of point that no other may hide, as bits: one that is kept at the protective separation
#: distance, one on a tracked person, one that moves, one that moves fast, and one that is on no known
#: obstacle.
SEPARATED, TRACKED, MOVING, FAST, UNKNOWN = (1 << bit for bit in range(capsule_kernels.KINDS))
#: From these speeds on, a point moves, and moves fast. In m/s.
MOVING_SPEED, FAST_SPEED = 0.1, 0.7
#: Sent every `SENSED_PERIOD` too: the part of that which is out of sight, with its age, and what was removed
#: as the robot.
MEMORY_TOPIC, REMOVED_TOPIC = "distance/memory", "distance/removed"
#: For `capsule_kernels.nearest_in_groups`: every point counts for every capsule, and no point is of a kind.
NO_GROUPS, NO_KINDS = (np.empty((0, 0), bool), np.empty((0, 0), bool)), np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Clearances:
    """How far the links are from their nearest obstacle points, and how those points move.

    There is a row per link and obstacle point, in the world frame. Units: m, m/s, s.
    """

    stamp: float
    links: tuple[str, ...] = ()
    distances: Array = field(default_factory=lambda: np.empty(0))
    robot_points: Array = field(default_factory=lambda: np.empty((0, 3)))
    obstacle_points: Array = field(default_factory=lambda: np.empty((0, 3)))
    obstacle_velocities: Array = field(default_factory=lambda: np.empty((0, 3)))
    #: How long before `stamp` each obstacle point was sensed.
    ages: Array = field(default_factory=lambda: np.empty(0))
    sources: tuple[str, ...] = ()
    #: Why the rows cannot be trusted. Empty when all is well.
    faults: tuple[Fault, ...] = ()
    #: Which obstacle points lie in a region that the tool may approach. None if none does.
    approachable: Array | None = None
    #: For each obstacle point, as `Foot.exempt_bodies` gives it. The controller fills this in, and it is
    #: never sent.
    exempt_bodies: Array | None = None
    #: Which obstacle points are on a known obstacle, or None. The controller fills this in too.
    known: Array | None = None
    #: (n, 3): all the sensors' points that the rows were chosen from. It travels on `CLOUD_TOPIC`.
    cloud: Array = field(default_factory=lambda: np.empty((0, 3)))

    @functools.cached_property
    def tracked(self) -> Array:
        """Which rows' points are on a tracked person."""
        return people.are_parts(self.sources[: len(self.obstacle_points)])

    @functools.cached_property
    def lags(self) -> Array:
        """How far each point is behind `stamp`, in seconds. That is its age, unless it was moved on."""
        return np.where(self.tracked, np.maximum(self.ages - people.LOOK_AHEAD, 0.0), self.ages)

    def kinds(self, separation: SeparationSettings) -> Array:
        """The bits of each row's point."""
        kinds = TRACKED * self.tracked | kinds_by_speed(self.obstacle_velocities)
        if self.known is not None and not self.known.all():
            kinds |= UNKNOWN * ~self.known
        if separation.enabled:
            kinds |= SEPARATED * np.array(
                [name not in separation.exempt for name in self.sources[: len(kinds)]], np.int64
            )
        return kinds

    @staticmethod
    def of_still_points(stamp: float, points: Array) -> "Clearances":
        """Clearances with just what the controller needs to know of (n, 3) points that stand still."""
        count = len(points)
        return Clearances(
            stamp,
            obstacle_points=points,
            obstacle_velocities=0 * points,
            ages=np.zeros(count),
            sources=("a point",) * count,
        )


def kinds_by_speed(velocities: Array) -> Array:
    """The bits `MOVING` and `FAST` for each of (n, 3) velocities."""
    squares = (velocities * velocities).sum(axis=1)
    return MOVING * (squares > MOVING_SPEED**2) | FAST * (squares > FAST_SPEED**2)


class Capsules(NamedTuple):
    """Placed capsules: their axes (m, 2, 3), radii, bodies, and whether each is at the tool."""

    segments: Array
    radii: Array
    bodies: Array
    at_tool: Array


class NearestRows(NamedTuple):
    """The obstacle points that matter most: a row for each pair of a capsule and a point."""

    capsules: Array
    #: Of the points.
    indices: Array
    gaps: Array
    #: (k, 3): the capsule's nearest surface point, and the direction in which it must move to widen the gap.
    surface: Array
    normals: Array

    @staticmethod
    def joined(parts: Iterable[Sequence[Array]]) -> "NearestRows":
        """The rows of each part, one part after another."""
        return NearestRows(*map(np.concatenate, zip(*parts, strict=True)))


def capsule_groups(
    bodies: Array, at_tool: Array, approachable: Array | None, exempt_bodies: Array | None
) -> list[tuple[Array, Array | slice]]:
    """Group the capsules, each group with the points that count for it.

    The capsules at the tool pass over the `approachable` points. Each point is also passed over by as many of
    the first bodies as its `exempt_bodies` says.
    """
    groups: list[tuple[Array, Array | slice]] = []
    rest = np.ones(len(bodies), bool)
    if approachable is not None:
        groups.append((at_tool, ~approachable))
        rest = ~at_tool
    if exempt_bodies is not None:
        groups += [(rest & (bodies == body), exempt_bodies < body) for body in (1, 2)]
        rest = rest & (bodies != 1) & (bodies != 2)
    return [(rest, slice(None)), *groups]


def group_masks(
    bodies: Array, at_tool: Array, approachable: Array | None, exempt_bodies: Array | None
) -> tuple[Array, Array]:
    """The `capsule_groups`, as `capsule_kernels.nearest_in_groups` takes them."""
    marks = exempt_bodies if approachable is None else approachable
    if marks is None:
        return NO_GROUPS
    groups = capsule_groups(bodies, at_tool, approachable, exempt_bodies)
    seen = np.zeros((len(groups), len(marks)), bool)
    for row, (_, points) in zip(seen, groups, strict=True):
        row[points] = True
    return np.array([members for members, _ in groups]), seen


def nearest_rows(
    capsules: Capsules,
    points: Array,
    approachable: Array | None,
    exempt_bodies: Array | None,
    settings: DistanceSettings,
    *,
    kinds: Array | None,
) -> NearestRows:
    """Each capsule's nearest points of each kind, among those that count for it in the `capsule_groups`."""
    segments, radii, bodies, at_tool = capsules
    groups = group_masks(bodies, at_tool, approachable, exempt_bodies)
    kinds = NO_KINDS if kinds is None else kinds
    return NearestRows(
        *capsule_kernels.nearest_in_groups(
            segments, radii, points, kinds, groups, settings.range, settings.directions
        )
    )
