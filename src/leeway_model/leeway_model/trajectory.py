"""Timed joint positions, joined by cubics as ros2_control's trajectory controller joins them."""

from dataclasses import dataclass

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array

MAX_POINTS = 200_000


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A motion of the joints over time, cubic between its points.

    It has `times` (k,) in seconds, and positions `q` and velocities `v` (k, n) in chain order.
    """

    times: Array
    q: Array
    v: Array

    def __post_init__(self) -> None:
        if not 1 <= len(self.times) <= MAX_POINTS:
            raise InputError(f"expected 1 to {MAX_POINTS:,} points, got {len(self.times):,}")
        finite = np.isfinite(np.column_stack([self.times, self.q, self.v])).all(axis=1)
        if not finite.all():
            raise InputError(f"point {finite.argmin()} is not finite")
        if self.times[0] < 0:
            raise InputError("point 0 has a negative time")
        if len(early := np.flatnonzero(np.diff(self.times) <= 0)):
            raise InputError(f"point {early[0] + 1} is not later than the one before")

    @staticmethod
    def through(times: Array, q: Array) -> "Trajectory":
        """Make a trajectory through those positions, from rest to rest.

        Its velocities never carry a joint beyond its two neighbouring points.
        """
        v = Trajectory(times, q, np.zeros_like(q)).v
        spans = np.diff(times)[:, None]
        slopes = np.diff(q, axis=0) / spans
        before, after = slopes[:-1], slopes[1:]
        parabola = (before * spans[1:] + after * spans[:-1]) / (spans[1:] + spans[:-1])
        most = 3 * np.minimum(np.abs(before), np.abs(after)) * (before * after > 0)
        v[1:-1] = np.clip(parabola, -most, most)
        return Trajectory(times, q, v)

    @property
    def duration(self) -> float:
        """The time of the last point."""
        return float(self.times[-1])

    def at(self, time: float) -> tuple[Array, Array, Array]:
        """The position, velocity and acceleration at `time`.

        Before the first point and after the last, it stands there.
        """
        if not self.times[0] <= time < self.times[-1]:
            q = self.q[0 if time < self.times[0] else -1]
            return q, 0 * q, 0 * q
        i = int(self.times.searchsorted(time, "right")) - 1
        t, v = time - self.times[i], self.v[i]
        second, third = self._coefficients(i)
        return (
            self.q[i] + t * (v + t * (second + t * third)),
            v + t * (2 * second + 3 * t * third),
            2 * second + 6 * t * third,
        )

    def between(self, intervals: Array, fractions: Array) -> Array:
        """The positions (k, n) at those fractions of those intervals."""
        t = (fractions * np.diff(self.times)[intervals])[:, None]
        second, third = self._coefficients(intervals)
        return self.q[intervals] + t * (self.v[intervals] + t * (second + t * third))

    def peaks(self) -> tuple[Array, Array]:
        """The greatest size of the velocity and of the acceleration in each interval: (k - 1, n) each."""
        spans, v = np.diff(self.times)[:, None], self.v[:-1]
        second, third = self._coefficients(np.arange(len(spans)))
        with np.errstate(all="ignore"):
            t = np.clip(np.nan_to_num(-second / (3 * third)), 0, spans)
        speeds = np.abs([v, self.v[1:], v + t * (2 * second + 3 * t * third)]).max(axis=0)
        return speeds, np.abs([2 * second, 2 * second + 6 * spans * third]).max(axis=0)

    def excess(self, velocity: Array, acceleration: Array) -> Array:
        """How many times slower each interval must run to keep those limits, as (k - 1,)."""
        speeds, accelerations = self.peaks()
        return np.maximum(speeds / velocity, np.sqrt(accelerations / acceleration)).max(axis=1)

    def refined(self, longest: float) -> "Trajectory":
        """The same curve, with points added so that no interval lasts more than `longest` seconds."""
        spans = np.diff(self.times)
        counts = np.ceil(spans / longest).astype(int)
        intervals = np.repeat(np.arange(len(spans)), counts)
        fractions = (np.arange(len(intervals)) - (np.cumsum(counts) - counts)[intervals]) / counts[intervals]
        t, (second, third) = fractions * spans[intervals], self._coefficients(intervals)
        v = self.v[intervals] + t[:, None] * (2 * second + 3 * t[:, None] * third)
        return Trajectory(
            np.append(self.times[intervals] + t, self.duration),
            np.vstack([self.between(intervals, fractions), self.q[-1]]),
            np.vstack([v, self.v[-1]]),
        )

    def slowed(self, factor: float) -> "Trajectory":
        """The same curve, taking `factor` times as long."""
        return Trajectory(self.times * factor, self.q, self.v / factor)

    def _coefficients(self, i: int | Array) -> tuple[Array, Array]:
        """The coefficients of t^2 and t^3."""
        span = (self.times[i + 1] - self.times[i])[..., None]
        slope, start, end = (self.q[i + 1] - self.q[i]) / span, self.v[i], self.v[i + 1]
        return (3 * slope - 2 * start - end) / span, (start + end - 2 * slope) / span**2
