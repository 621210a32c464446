"""Compiled test of remembered points against new beams."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array


@kernel
def superseded(
    points: Array,
    origins: Array,
    directions: Array,
    lengths: Array,
    hits: Array,
    half_angle: float,
    slack: float,
) -> Array:
    """Which points a beam passed through by more than `slack`, or saw again within `slack`."""
    gone = np.zeros(len(points), np.bool_)
    spread = np.tan(half_angle)
    for p in range(len(points)):
        for b in range(len(lengths)):
            x, y, z = points[p, 0] - origins[b, 0], points[p, 1] - origins[b, 1], points[p, 2] - origins[b, 2]
            along = x * directions[b, 0] + y * directions[b, 1] + z * directions[b, 2]
            if along < 0.0:
                continue
            square = x * x + y * y + z * z
            aside = square - along * along
            inside = aside <= max(spread * along, slack) ** 2
            passed = inside and lengths[b] > slack and square < (lengths[b] - slack) ** 2
            if passed or (hits[b] and aside + (along - lengths[b]) ** 2 <= slack * slack):
                gone[p] = True
                break
    return gone
