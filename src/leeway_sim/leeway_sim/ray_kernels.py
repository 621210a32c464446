"""Compiled rays against MuJoCo's primitive geoms. A whole skin takes one call, not one per sensor."""

from typing import NamedTuple

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array

#: MuJoCo's mjtGeom values.
PLANE, SPHERE, CAPSULE, CYLINDER, BOX = 0, 2, 3, 5, 6
#: A geom that rays pass through.
UNSEEN = -1
Triple = tuple[float, float, float]


class Geoms(NamedTuple):
    """What rays can hit: a row for each of MuJoCo's geoms, in its world frame."""

    #: (g,): an mjtGeom value, or UNSEEN.
    kinds: Array
    #: (g, 3), as in geom_size.
    sizes: Array
    #: (g,): the radius of a bounding sphere.
    bounds: Array
    #: (g, 3)
    centres: Array
    #: (g, 9), row by row.
    rotations: Array


@inlined
def _slab(start: float, step: float, half: float) -> tuple[float, float]:
    """The span of a ray in which |coordinate| <= half."""
    if step == 0.0:
        return (-np.inf, np.inf) if abs(start) <= half else (np.inf, -np.inf)
    middle, width = -start / step, half / abs(step)
    return middle - width, middle + width


@inlined
def _round(a: float, b: float, c: float) -> tuple[float, float]:
    """The span in which a t^2 + 2 b t + c <= 0."""
    if a < 1e-15:
        return (-np.inf, np.inf) if c <= 0.0 else (np.inf, -np.inf)
    if b * b < a * c:
        return np.inf, -np.inf
    root = np.sqrt(b * b - a * c)
    return (-b - root) / a, (root - b) / a


@inlined
def _hit(kind: int, size: Triple, p: Triple, d: Triple) -> float:
    """Where a ray in the geom's frame first crosses it; Inf if not, or if it starts in a capsule."""
    if kind == PLANE:
        return -p[2] / d[2] if d[2] < 0.0 <= p[2] else np.inf
    if kind == SPHERE:
        along = p[0] * d[0] + p[1] * d[1] + p[2] * d[2]
        enter, leave = _round(1.0, along, p[0] ** 2 + p[1] ** 2 + p[2] ** 2 - size[0] ** 2)
    elif kind in (CYLINDER, CAPSULE):
        across = d[0] ** 2 + d[1] ** 2
        enter, leave = _round(across, p[0] * d[0] + p[1] * d[1], p[0] ** 2 + p[1] ** 2 - size[0] ** 2)
        if enter <= leave:
            low, high = _slab(p[2], d[2], size[1])
            enter, leave = max(enter, low), min(leave, high)
        if kind == CAPSULE:
            enter = enter if 0.0 <= leave >= enter else np.inf
            for up in (p[2] - size[1], p[2] + size[1]):
                along = p[0] * d[0] + p[1] * d[1] + up * d[2]
                first, last = _round(1.0, along, p[0] ** 2 + p[1] ** 2 + up * up - size[0] ** 2)
                enter = min(enter, first) if last >= 0.0 else enter
            return enter if enter >= 0.0 else np.inf
    else:
        x, y, z = _slab(p[0], d[0], size[0]), _slab(p[1], d[1], size[1]), _slab(p[2], d[2], size[2])
        enter, leave = max(x[0], y[0], z[0]), min(x[1], y[1], z[1])
    if enter > leave or leave < 0.0:
        return np.inf
    return enter if enter >= 0.0 else leave


@inlined
def _into(rotations: Array, g: int, v: Triple) -> Triple:
    """A world vector in the axes of row g of (n, 9) rotations."""
    return (
        rotations[g, 0] * v[0] + rotations[g, 3] * v[1] + rotations[g, 6] * v[2],
        rotations[g, 1] * v[0] + rotations[g, 4] * v[1] + rotations[g, 7] * v[2],
        rotations[g, 2] * v[0] + rotations[g, 5] * v[1] + rotations[g, 8] * v[2],
    )


@kernel
def cast_bundles(origins: Array, rays: Array, cutoff: float, geoms: Geoms) -> Array:
    """Cast bundles of rays that share an origin against the geoms.

    Returns (b, k): how far each unit ray of (b, k, 3) runs from its bundle's origin; Inf beyond `cutoff`.

    A geom is skipped if its bounding sphere lies outside the cone that holds the bundle.
    """
    kinds, sizes, bounds, centres, rotations = geoms
    lengths = np.full(rays.shape[:2], np.inf)
    for b in range(len(origins)):
        x, y, z, cosine = rays[b, 0, 0], rays[b, 0, 1], rays[b, 0, 2], 1.0
        for k in range(rays.shape[1]):
            cosine = min(cosine, rays[b, k, 0] * x + rays[b, k, 1] * y + rays[b, k, 2] * z)
        sine = np.sqrt(max(1.0 - cosine * cosine, 0.0))
        for g in range(len(kinds)):
            if kinds[g] == UNSEEN:
                continue
            p = (origins[b, 0] - centres[g, 0], origins[b, 1] - centres[g, 1], origins[b, 2] - centres[g, 2])
            if kinds[g] != PLANE:
                along, square = -(p[0] * x + p[1] * y + p[2] * z), p[0] ** 2 + p[1] ** 2 + p[2] ** 2
                aside = np.sqrt(max(square - along * along, 0.0))
                behind = along < -bounds[g] and cosine > 0.0
                if behind or square > (cutoff + bounds[g]) ** 2 or aside * cosine - along * sine > bounds[g]:
                    continue
            p, size = _into(rotations, g, p), (sizes[g, 0], sizes[g, 1], sizes[g, 2])
            for k in range(rays.shape[1]):
                length = _hit(
                    kinds[g], size, p, _into(rotations, g, (rays[b, k, 0], rays[b, k, 1], rays[b, k, 2]))
                )
                if length <= cutoff:
                    lengths[b, k] = min(lengths[b, k], length)
    return lengths
