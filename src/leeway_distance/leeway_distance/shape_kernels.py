"""Compiled nearest points between capsules and boxes, cylinders, spheres and planes."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.poses import Array

KINDS = ("box", "cylinder", "sphere", "plane")
BOX, CYLINDER, SPHERE, PLANE = range(4)
#: Where a capsule's axis is inside a shape, the point given lies this far behind the axis, in metres.
BEHIND_AXIS = 1e-6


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


@kernel
def facing_points(
    segments: Array, radii: Array, kinds: Array, world_from_shape: Array, halves: Array, limit: float
) -> tuple[Array, Array]:
    """Points of the shapes that face each capsule within `limit`: the nearest, and those nearest its ends.

    A convex shape's signed distance is convex along the axis, so bisection on its slope finds the least.
    Returns the points (n, 3) in the world frame, and the shape of each.
    """
    points = np.empty((3 * len(radii) * len(kinds), 3))
    shapes = np.empty(len(points), np.int64)
    ends, found = np.empty((2, 3)), 0
    for s in range(len(kinds)):
        pose, half = world_from_shape[s], halves[s]
        for c in range(len(radii)):
            for end in range(2):
                for i in range(3):
                    ends[end, i] = 0.0
                    for k in range(3):
                        ends[end, i] += pose[k, i] * (segments[c, end, k] - pose[k, 3])
            x, y, z = ends[0, 0], ends[0, 1], ends[0, 2]
            u, v, w = ends[1, 0] - x, ends[1, 1] - y, ends[1, 2] - z
            if _signed(kinds[s], half, x, y, z)[0] - np.sqrt(u * u + v * v + w * w) - radii[c] > limit:
                continue
            low, high = 0.0, 1.0
            for _ in range(40):
                t = 0.5 * (low + high)
                _, gx, gy, gz = _signed(kinds[s], half, x + t * u, y + t * v, z + t * w)
                low, high = (low, t) if gx * u + gy * v + gz * w > 0 else (t, high)
            for t in (low, 0.0, 1.0):
                distance, gx, gy, gz = _signed(kinds[s], half, x + t * u, y + t * v, z + t * w)
                step = max(distance, BEHIND_AXIS)
                local = (x + t * u - step * gx, y + t * v - step * gy, z + t * w - step * gz)
                for i in range(3):
                    points[found, i] = (
                        pose[i, 0] * local[0] + pose[i, 1] * local[1] + pose[i, 2] * local[2] + pose[i, 3]
                    )
                shapes[found] = s
                found += 1
    return points[:found], shapes[:found]
