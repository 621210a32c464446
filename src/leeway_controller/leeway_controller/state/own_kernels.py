"""The compiled gaps of the robot to itself and the floor.

There are hundreds, and few matter in a tick. So each is measured as a number, and gets a row on request.
"""

from typing import NamedTuple

import numpy as np

from leeway_controller.state import gaps
from leeway_controller.state.gaps import GAP
from leeway_model.compiled import Fields, calling
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array


class Pairs(NamedTuple):
    """What could touch what, as `Body` gives it. The gaps are those of `pairs`, and then of `grounded`."""

    bodies: Array
    radii: Array
    pairs: Array
    grounded: Array
    planes: Array


@calling(gaps, capsule_kernels)
def own_rows(pair_fields: Fields, segments: Array, chosen: Array) -> Array:
    """The `GAP` rows of the `chosen` gaps, for the fields of `Pairs`. Surfaces count on from the capsules."""
    bodies, radii, pairs, grounded, planes = pair_fields
    rows = np.zeros(len(chosen), GAP)
    for r in range(len(rows)):
        row, p = rows[r], chosen[r]
        if p < len(pairs):
            c, other = pairs[p, 0], pairs[p, 1]
            length, point, normal = capsule_kernels.facing(segments, c, other)
            row.gap, row.other, row.other_body = length - radii[c] - radii[other], other, bodies[other]
        else:
            g = p - len(pairs)
            c, end = grounded[g, 0], grounded[g, 1]
            point = (segments[c, end, 0], segments[c, end, 1], segments[c, end, 2])
            normal = (planes[g, 0], planes[g, 1], planes[g, 2])
            row.gap = capsule_kernels.to_plane(segments, grounded, planes, g) - radii[c]
            row.other = len(radii) + g
        row.capsule, row.body = c, bodies[c]
        for i in range(3):
            row.point[i], row.normal[i] = point[i], normal[i]
    return rows
