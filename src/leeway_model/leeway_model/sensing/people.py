"""Fuses trackers' skeletons into capsules with velocities."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from leeway_model.errors import InputError
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.geometry.shape_kernels import BEHIND_AXIS
from leeway_model.robot.settings import PeopleSettings
from leeway_model.sensing import skeleton
from leeway_model.sensing.skeleton import Detection

MAX_PEOPLE, MAX_TRACKERS = 50, 32
#: Skeletons whose common joints are farther apart than this, in the median, are two people. In metres.
SAME_PERSON = 0.4
#: The time constant of the velocities' filter, and the longest time that they are extrapolated for.
SMOOTHING, LOOK_AHEAD = 0.06, 0.15
#: No joint moves faster than this (m/s), or changes its speed faster than this (m/s^2).
FASTEST, HARDEST = 5.0, 50.0
#: A tracker's noise may put a joint this far from where it can be, in metres.
JITTER = 0.05
#: A step that is this far from the expected one is sudden, in metres.
SUDDEN = 0.035
#: A joint that has jumped farther is believed once it has stayed there this long, in seconds.
DOUBT = 0.09
_COUNT = len(skeleton.JOINTS)
_TRUNK = np.array([name.endswith(("head", "neck", "pelvis", "shoulder", "hip")) for name in skeleton.JOINTS])


class Parts(NamedTuple):
    """People's body parts as capsules in the world.

    Each has an axis and the velocities of its ends (k, 2, 3), a radius, a name, and the seconds since it
    was seen.
    """

    segments: Array
    velocities: Array
    radii: Array
    names: list[str]
    ages: Array


class _Fused(NamedTuple):
    """One person's joints, as all the trackers together give them."""

    #: (15, 3) each. NaN where unknown.
    positions: Array
    velocities: Array
    #: (15,): how far off each joint may be, in metres.
    uncertainties: Array
    #: (15,): the seconds since each was seen.
    ages: Array


@dataclass
class _View:
    """What one tracker last saw of each of a person's joints, and when."""

    positions: Array = field(default_factory=lambda: np.zeros((_COUNT, 3)))
    velocities: Array = field(default_factory=lambda: np.zeros((_COUNT, 3)))
    confidences: Array = field(default_factory=lambda: np.zeros(_COUNT))
    stamps: Array = field(default_factory=lambda: np.full(_COUNT, -np.inf))
    #: When it last reported each joint, even if that was not believed.
    reported: Array = field(default_factory=lambda: np.full(_COUNT, -np.inf))
    #: Where it last put each joint, and since when it has kept to that place or its course from there.
    claims: Array = field(default_factory=lambda: np.zeros((_COUNT, 3)))
    claimed_since: Array = field(default_factory=lambda: np.full(_COUNT, np.inf))
    #: How fast that place moved between its last two frames.
    claimed_rates: Array = field(default_factory=lambda: np.zeros((_COUNT, 3)))

    def update(self, stamp: float, positions: Array, confidences: Array) -> None:
        """Take in a frame. A joint that is where no limb could have got goes on as it was moving."""
        seen = confidences > 0
        positions = np.where(seen[:, None], positions, self.positions)
        spans, frames = (np.clip(stamp - then, 1e-3, 1e3)[:, None] for then in (self.stamps, self.reported))
        expected = self.positions + self.velocities * np.minimum(spans, LOOK_AHEAD)
        surprise = np.linalg.norm(positions - expected, axis=1, keepdims=True)
        # The filtered velocity is that of a moment ago. A wait does not widen the gate, or a jump would pass.
        swerve = np.minimum(HARDEST * frames * (frames + SMOOTHING) / 2, FASTEST * frames)
        possible = seen & (surprise <= JITTER + swerve)[:, 0]

        claimed = (positions - self.claims) / frames * np.isfinite(self.reported)[:, None]
        steady = np.linalg.norm(claimed, axis=1) <= FASTEST + JITTER / frames[:, 0]
        doubted = seen & ~possible
        self.claimed_since[doubted & ~(steady & np.isfinite(self.claimed_since))] = stamp
        moved = doubted & ((stamp - self.claimed_since >= DOUBT) | (spans[:, 0] > 3 * DOUBT))

        # One sudden step is a change of place. It takes a second one to make it a speed.
        agreed = np.median([claimed, self.claimed_rates, self.velocities], axis=0)
        rates = np.where(surprise > SUDDEN, agreed, (positions - self.positions) / spans)
        rates /= np.maximum(np.linalg.norm(rates, axis=1, keepdims=True) / FASTEST, 1.0)
        taken = possible | moved
        self.velocities[taken] += ((1 - np.exp(-spans / SMOOTHING)) * (rates - self.velocities))[taken]
        self.positions[taken], self.stamps[taken], self.claimed_since[taken] = positions[taken], stamp, np.inf
        self.claims[seen], self.claimed_rates[seen] = positions[seen], claimed[seen]
        self.confidences[seen], self.reported[seen] = confidences[seen], stamp


class People:
    """Tracks people over time, and fuses what several trackers see of each.

    Each tracker's velocities are its own, so that an offset between two is not taken for motion.
    """

    def __init__(self, settings: PeopleSettings) -> None:
        self._settings = settings
        self._tracks: dict[int, dict[str, _View]] = {}
        #: When each tracker last reported.
        self.stamps: dict[str, float] = {}

    def observe(self, tracker: str, stamp: float, detections: Sequence[Detection]) -> None:
        """Take in everyone whom a tracker sees, in the world frame."""
        if len(detections) > MAX_PEOPLE or len({tracker, *self.stamps}) > MAX_TRACKERS:
            raise InputError(f"over the limit of {MAX_PEOPLE} people or {MAX_TRACKERS} trackers")
        if stamp <= self.stamps.get(tracker, -np.inf):
            return
        trusted = [
            each.confidences * (each.confidences >= self._settings.least_confidence) for each in detections
        ]
        numbers = list(self._tracks)
        fused = [self._fuse(track, stamp).positions for track in self._tracks.values()]
        costs = np.full((len(detections), len(numbers)), 1e3)
        for s, t in np.ndindex(costs.shape):
            apart = np.linalg.norm(detections[s].positions - fused[t], axis=1)[trusted[s] > 0]
            if np.isfinite(apart).any():
                costs[s, t] = min(np.median(apart[np.isfinite(apart)]), 2 * SAME_PERSON)
        matches = {
            s: numbers[t]
            for s, t in zip(*linear_sum_assignment(costs), strict=True)
            if costs[s, t] < SAME_PERSON
        }
        for s, each in enumerate(detections):
            if trusted[s].any():
                number = matches.get(s) or min(set(range(1, len(self._tracks) + 2)) - self._tracks.keys())
                track = self._tracks.setdefault(number, {})
                track.setdefault(tracker, _View()).update(stamp, each.positions, trusted[s])
        self.stamps[tracker] = stamp
        for number, track in list(self._tracks.items()):
            if stamp - max(view.stamps.max() for view in track.values()) > self._settings.occlusion:
                del self._tracks[number]

    def parts(self, time: float) -> Parts:
        """Everyone's capsules at `time`. Hidden joints, and trackers that disagree, make them thicker."""
        found = [Parts(np.empty((0, 2, 3)), np.empty((0, 2, 3)), np.empty(0), [], np.empty(0))]
        for number, track in self._tracks.items():
            positions, velocities, uncertainties, ages = self._fuse(track, time)
            ends, axes = skeleton.part_ends(positions), skeleton.segments(positions)
            known = np.flatnonzero(np.isfinite(axes[:, 0, 0]))
            radii = skeleton.RADII + self._settings.padding + uncertainties[ends].max(axis=1)
            names = [f"person {number}'s {skeleton.NAMES[part]}" for part in known]
            found.append(
                Parts(
                    axes[known], velocities[ends[known]], radii[known], names, ages[ends[known]].max(axis=1)
                )
            )
        return Parts(
            np.concatenate([each.segments for each in found]),
            np.concatenate([each.velocities for each in found]),
            np.concatenate([each.radii for each in found]),
            [name for each in found for name in each.names],
            np.concatenate([each.ages for each in found]),
        )

    def centres(self, time: float) -> dict[int, tuple[Array, Array]]:
        """Where each person is and how fast they move, by their number.

        That is the middle of their trunk, or else of what is seen.
        """
        found = {}
        for number, track in self._tracks.items():
            positions, velocities, *_ = self._fuse(track, time)
            known = np.isfinite(positions[:, 0])
            used = known & _TRUNK if (known & _TRUNK).any() else known
            if used.any():
                found[number] = (positions[used].mean(axis=0), velocities[used].mean(axis=0))
        return found

    def _fuse(self, track: dict[str, _View], time: float) -> _Fused:
        """Combine the trackers' views of one person at `time`."""
        views = track.values()
        stamps, velocities = np.array([v.stamps for v in views]), np.array([v.velocities for v in views])
        ages = np.clip(time - stamps, 0.0, 1e3)
        positions = (
            np.array([v.positions for v in views]) + velocities * np.minimum(ages, LOOK_AHEAD)[..., None]
        )
        in_view = (
            np.array([v.reported for v in views])
            >= np.array([self.stamps[tracker] for tracker in track])[:, None]
        )
        hidden = ~in_view.any(axis=0)
        latest = (stamps == stamps.max(axis=0)) & (ages <= self._settings.occlusion)
        weights = np.where(hidden, latest, in_view) * np.array([v.confidences for v in views])
        with np.errstate(invalid="ignore"):
            weights = (weights / weights.sum(axis=0))[..., None]
        mean = (weights * positions).sum(axis=0)
        spread = np.sqrt((weights * (positions - mean) ** 2).sum(axis=(0, 2)))
        return _Fused(
            mean,
            (weights * velocities).sum(axis=0),
            spread + hidden * self._settings.growth * ages.min(axis=0),
            ages.min(axis=0),
        )


def are_parts(names: Sequence[str]) -> Array:
    """Which of these sources are parts of a tracked person, as `People.parts` names them."""
    return np.fromiter(map(_is_part, names), bool, len(names))


@functools.lru_cache(maxsize=4096)
def _is_part(name: str) -> bool:
    return re.match(r"person \d+'s ", name) is not None


def facing_points(segments: Array, radii: Array, parts: Parts, limit: float) -> tuple[Array, Array, Array]:
    """Each part's exact nearest point to each capsule within `limit`, that point's velocity, and the part."""
    own, other = np.indices((len(radii), len(parts.radii))).reshape(2, -1)
    gaps, on_robot, normals = capsule_kernels.pair_gaps(
        np.concatenate([segments, parts.segments]),
        np.concatenate([radii, parts.radii]),
        np.column_stack([own, other + len(radii)]),
    )
    gaps, on_robot, normals, own, other = (
        each[gaps <= limit] for each in (gaps, on_robot, normals, own, other)
    )
    starts, spans = parts.segments[other, 0], parts.segments[other, 1] - parts.segments[other, 0]
    along = ((on_robot - starts) * spans).sum(axis=1) / np.maximum((spans * spans).sum(axis=1), 1e-12)
    first, second = parts.velocities[other].transpose(1, 0, 2)
    points = on_robot - normals * np.maximum(gaps + radii[own], BEHIND_AXIS)[:, None]
    return points, first + along.clip(0, 1)[:, None] * (second - first), other
