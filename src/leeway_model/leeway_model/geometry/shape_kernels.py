"""Compiled nearest points between capsules and boxes, cylinders, spheres and planes."""

from typing import NamedTuple

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array

Triple = tuple[float, float, float]
KINDS = ("box", "cylinder", "sphere", "plane")
BOX, CYLINDER, SPHERE, PLANE = range(4)
#: Where a capsule's axis is inside a shape, the point given lies this far behind the axis, in metres.
BEHIND_AXIS = 1e-6


class Shapes(NamedTuple):
    """Solids as the kernels take them: indices into `KINDS` (s,), poses (s, 4, 4) and half extents (s, 3)."""

    kinds: Array
    world_from_shape: Array
    halves: Array


@kernel
def _signed(kind: int, half: Array, x: float, y: float, z: float) -> tuple[float, float, float, float]:
    """Signed distance from a point in the shape's frame, and its unit gradient."""
    if kind == PLANE:
        return z, 0.0, 0.0, 1.0
    if kind == SPHERE:
        length = np.sqrt(x * x + y * y + z * z)
        return (
            (length - half[0], x / length, y / length, z / length)
            if length > 0
            else (-half[0], 0.0, 0.0, 1.0)
        )
    # How far the point is beyond each pair of faces. A cylinder's side counts as the first pair.
    beyond_z, sign_z = abs(z) - half[2], np.copysign(1.0, z)
    if kind == BOX:
        beyond_x, beyond_y = abs(x) - half[0], abs(y) - half[1]
        first = (np.copysign(1.0, x), 0.0)
    else:
        radial = np.sqrt(x * x + y * y)
        beyond_x, beyond_y = radial - half[0], -np.inf
        first = (x / radial, y / radial) if radial > 0 else (1.0, 0.0)
    a, b, c = max(beyond_x, 0.0), max(beyond_y, 0.0), max(beyond_z, 0.0)
    length = np.sqrt(a * a + b * b + c * c)
    if length > 0:
        return length, a * first[0] / length, (a * first[1] + np.copysign(b, y)) / length, c * sign_z / length
    if beyond_x >= max(beyond_y, beyond_z):
        return beyond_x, first[0], first[1], 0.0
    if beyond_y >= beyond_z:
        return beyond_y, 0.0, np.copysign(1.0, y), 0.0
    return beyond_z, 0.0, 0.0, sign_z


@inlined
def _into(pose: Array, point: Triple) -> Triple:
    """A world point in a shape's frame."""
    x, y, z = point[0] - pose[0, 3], point[1] - pose[1, 3], point[2] - pose[2, 3]
    return (
        pose[0, 0] * x + pose[1, 0] * y + pose[2, 0] * z,
        pose[0, 1] * x + pose[1, 1] * y + pose[2, 1] * z,
        pose[0, 2] * x + pose[1, 2] * y + pose[2, 2] * z,
    )


@inlined
def _local(segments: Array, c: int, end: int, pose: Array) -> Triple:
    """An end of a capsule's axis in a shape's frame."""
    return _into(pose, (segments[c, end, 0], segments[c, end, 1], segments[c, end, 2]))


@kernel
def _nearest(kind: int, half: Array, a: Triple, b: Triple, limit: float) -> float:
    """The fraction from a to b that is nearest the shape, or NaN if all of it is beyond `limit`.

    A convex shape's signed distance is convex along a line, so bisection on its slope finds the least.
    """
    x, y, z = a
    u, v, w = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    if _signed(kind, half, x + u / 2, y + v / 2, z + w / 2)[0] - np.sqrt(u * u + v * v + w * w) / 2 > limit:
        return np.nan
    low, high = 0.0, 1.0
    for _ in range(40):
        t = 0.5 * (low + high)
        _, gx, gy, gz = _signed(kind, half, x + t * u, y + t * v, z + t * w)
        low, high = (low, t) if gx * u + gy * v + gz * w > 0 else (t, high)
    return low


@inlined
def _between(a: Triple, b: Triple, t: float) -> Triple:
    return (a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1]), a[2] + t * (b[2] - a[2]))


@kernel
def to_axis(kind: int, half: Array, pose: Array, segments: Array, c: int, limit: float) -> float:
    """The signed distance from a shape to one capsule's axis. It may be Inf if it is beyond `limit`."""
    a, b = _local(segments, c, 0, pose), _local(segments, c, 1, pose)
    nearest = _nearest(kind, half, a, b, limit)
    if np.isnan(nearest):
        return np.inf
    x, y, z = _between(a, b, nearest)
    return _signed(kind, half, x, y, z)[0]


@inlined
def _facing(kind: int, half: Array, pose: Array, local: Triple) -> tuple[float, Triple]:
    """The signed distance from a point in the shape's frame, and the world point that faces it."""
    distance, gx, gy, gz = _signed(kind, half, local[0], local[1], local[2])
    step = max(distance, BEHIND_AXIS)
    x, y, z = local[0] - step * gx, local[1] - step * gy, local[2] - step * gz
    return distance, (
        pose[0, 0] * x + pose[0, 1] * y + pose[0, 2] * z + pose[0, 3],
        pose[1, 0] * x + pose[1, 1] * y + pose[1, 2] * z + pose[1, 3],
        pose[2, 0] * x + pose[2, 1] * y + pose[2, 2] * z + pose[2, 3],
    )


@kernel
def facing_point(kind: int, half: Array, pose: Array, point: Triple) -> tuple[float, Triple]:
    """The signed distance from a world point to a shape, and the shape's point that faces it."""
    return _facing(kind, half, pose, _into(pose, point))


@inlined
def _in_a_box(point: Triple, world_from_box: Array, halves: Array) -> bool:
    for b in range(len(halves)):
        x, y, z = _into(world_from_box[b], point)
        if abs(x) <= halves[b, 0] and abs(y) <= halves[b, 1] and abs(z) <= halves[b, 2]:
            return True
    return False


@kernel
def near_any(points: Array, solids: Shapes, within: float) -> Array:
    """Which of (n, 3) points lie in a shape, or no farther than `within` from one."""
    kinds, world_from_shape, halves = solids
    near = np.zeros(len(points), np.bool_)
    for s in range(len(kinds)):
        pose, half = world_from_shape[s], halves[s]
        for p in range(len(points)):
            x, y, z = _into(pose, (points[p, 0], points[p, 1], points[p, 2]))
            near[p] = near[p] or _signed(kinds[s], half, x, y, z)[0] <= within
    return near


@kernel
def facing_points(segments: Array, radii: Array, solids: Shapes, limit: float) -> tuple[Array, Array]:
    """Points of the shapes that face each capsule within `limit`: the nearest, and those nearest its ends.

    Returns the points (n, 3) in the world frame, and the shape of each.
    """
    kinds, world_from_shape, halves = solids
    points = np.empty((3 * len(radii) * len(kinds), 3))
    shapes, found = np.empty(len(points), np.int64), 0
    for s in range(len(kinds)):
        pose, half = world_from_shape[s], halves[s]
        for c in range(len(radii)):
            a, b = _local(segments, c, 0, pose), _local(segments, c, 1, pose)
            nearest = _nearest(kinds[s], half, a, b, limit + radii[c])
            if np.isnan(nearest):
                continue
            for t in (nearest, 0.0, 1.0):
                point = _facing(kinds[s], half, pose, _between(a, b, t))[1]
                for i in range(3):
                    points[found, i] = point[i]
                shapes[found] = s
                found += 1
    return points[:found], shapes[:found]


@kernel
def least_gaps(
    segments: Array, radii: Array, solids: Shapes, limit: float, at_tool: Array, regions: Shapes
) -> tuple[Array, Array, Array]:
    """For each placing (k, m, 2, 3) of the capsules: the least gap up to `limit`, capsule and shape.

    A capsule `at_tool` passes over those of its `facing_points` that lie in a region.
    """
    kinds, world_from_shape, halves = solids
    _, world_from_region, region_halves = regions
    gaps = np.full(len(segments), limit)
    capsules, shapes = np.zeros(len(segments), np.int64), np.zeros(len(segments), np.int64)
    for k in range(len(segments)):
        for s in range(len(kinds)):
            placed, pose, half = segments[k], world_from_shape[s], halves[s]
            for c in range(len(radii)):
                a, b = _local(placed, c, 0, pose), _local(placed, c, 1, pose)
                nearest = _nearest(kinds[s], half, a, b, gaps[k] + radii[c])
                if np.isnan(nearest):
                    continue
                for t in (nearest, 0.0, 1.0):
                    distance, point = _facing(kinds[s], half, pose, _between(a, b, t))
                    exempt = at_tool[c] and _in_a_box(point, world_from_region, region_halves)
                    if distance - radii[c] < gaps[k] and not exempt:
                        gaps[k], capsules[k], shapes[k] = distance - radii[c], c, s
    return gaps, capsules, shapes
