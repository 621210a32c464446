"""Compiled look-back for the speed at which an obstacle closes on a capsule."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array


@kernel
def earlier_gaps(
    segments: Array, radii: Array, capsules: Array, points: Array, earlier: Array, reach: float
) -> Array:
    """For each capsule and point, its least gap to the `earlier` points within `reach` of that point.

    It is Inf where there were none.
    """
    gaps = np.empty(len(points))
    for r in range(len(points)):
        a, b, least = segments[capsules[r], 0], segments[capsules[r], 1], np.inf
        u, v, w = b[0] - a[0], b[1] - a[1], b[2] - a[2]
        scale = 1.0 / max(u * u + v * v + w * w, 1e-12)
        px, py, pz = points[r, 0], points[r, 1], points[r, 2]
        for i in range(len(earlier)):
            x, y, z = earlier[i, 0], earlier[i, 1], earlier[i, 2]
            if (x - px) ** 2 + (y - py) ** 2 + (z - pz) ** 2 <= reach * reach:
                x, y, z = x - a[0], y - a[1], z - a[2]
                t = min(max((x * u + y * v + z * w) * scale, 0.0), 1.0)
                least = min(least, (x - t * u) ** 2 + (y - t * v) ** 2 + (z - t * w) ** 2)
        gaps[r] = np.sqrt(least) - radii[capsules[r]]
    return gaps


@kernel
def agreed_speeds(
    gaps: Array,
    before: Array,
    oldest: Array,
    late_time: float,
    early_time: float,
    still: float,
    fastest: float,
) -> Array:
    """The lesser of the two rates at which each gap shrank, or 0 if they differ in sign or one is unknown."""
    speeds = np.zeros(len(gaps))
    for r in range(len(gaps)):
        late, early = (before[r] - gaps[r]) / late_time, (oldest[r] - before[r]) / early_time
        if np.isfinite(early) and late * early > 0:
            speed = min(abs(late), abs(early))
            speeds[r] = np.copysign(min(max(2 * (speed - still), 0.0), speed, fastest), late)
    return speeds


@kernel
def held_speeds(
    points: Array, normals: Array, speeds: Array, held: Array, now: float, time: float, radius: float
) -> Array:
    """Each speed, or a greater one along its normal from `held`: rows of a stamp, a point and a velocity.

    A held point has moved on at its velocity, and counts within `radius`. It fades to nothing over `time`.
    """
    raised = speeds.copy()
    for h in range(len(held)):
        age = now - held[h, 0]
        for r in range(len(points)):
            square, along = 0.0, 0.0
            for i in range(3):
                square += (points[r, i] - held[h, 1 + i] - age * held[h, 4 + i]) ** 2
                along += normals[r, i] * held[h, 4 + i]
            if square < radius * radius and along > 0.0:
                raised[r] = max(raised[r], along * (1.0 - age / time))
    return raised
