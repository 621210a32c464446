"""Compiled steps from a frame to a range image. Points are (3, n) float32, and zero where invalid."""

from typing import Any

import numpy as np

from leeway_model.compiled import kernel, vectorised
from leeway_model.geometry.poses import Array

# Inside a kernel these are casts, which keep the arithmetic narrow and the indices free of sign checks.
f32: Any = np.float32
i32: Any = np.int32
u64: Any = np.uint64
#: The range of a ray that met nothing, and the most that a point's may be, in metres.
NO_RETURN = 1000.0


@kernel
def depth_points(depths: Array, indices: Array, unit: float, rays: Array) -> tuple[Array, int]:
    """The points of those depths along (3, n) rays, and how many are valid. +Inf is a valid one, far away."""
    points, valid = np.empty(rays.shape, f32), 0
    for i in range(len(indices)):
        depth = f32(depths[indices[i]]) * f32(unit)
        depth = min(depth, f32(NO_RETURN)) if depth > 0 else f32(0)
        valid += depth > 0
        points[0, i], points[1, i], points[2, i] = rays[0, i] * depth, rays[1, i] * depth, depth
    return points, valid


@kernel
def cloud_points(rows: Array, columns: tuple[int, int, int], indices: Array) -> tuple[Array, int]:
    """The points of those rows, and how many are valid. +Inf is valid, but gives no point."""
    points, valid = np.empty((3, len(indices)), f32), 0
    a, b, c = u64(columns[0]), u64(columns[1]), u64(columns[2])
    for i in range(len(indices)):
        x, y, z = rows[indices[i], a], rows[indices[i], b], rows[indices[i], c]
        size = abs(x) + abs(y) + abs(z)
        if not size < f32(NO_RETURN):
            valid += (x == np.inf) | (z == np.inf)
            x = y = z = size = f32(0)
        valid += size > 0
        points[0, i], points[1, i], points[2, i] = x, y, z
    return points, valid


@vectorised
def _angle(y: float, x: float) -> float:
    """arctan2 to within 4 mrad. It only names cells, so it need only be smooth and always the same."""
    ratio = min(abs(x), abs(y)) / (max(abs(x), abs(y)) + f32(1e-20))
    angle = ratio * (f32(np.pi / 4 + 0.273) - f32(0.273) * ratio)
    angle = f32(np.pi / 2) - angle if abs(y) > abs(x) else angle
    angle = f32(np.pi) - angle if x < 0 else angle
    return -angle if y < 0 else angle


@vectorised
def _project(
    ahead: Array, aside: Array, up: Array, sign: float, scale: float, out: tuple[Array, Array, Array]
) -> None:
    rows, columns, ranges = out
    for i in range(len(ranges)):
        x, y, z = sign * ahead[i], aside[i], up[i]
        level = x * x + y * y
        ranges[i] = np.sqrt(level + z * z)
        rows[i] = i32(np.floor(_angle(z, np.sqrt(level)) * scale))
        columns[i] = i32(np.floor(_angle(y, x) * scale))


@kernel
def project(points: Array, forward: int, sign: int, pole: int, cell: float) -> tuple[Array, Array, Array]:
    """Project points on to a lattice: each one's row (elevation), column (azimuth) and range.

    The other arguments are the fields of a `Lattice`.
    """
    n = points.shape[1]
    rows, columns, ranges = np.empty(n, i32), np.empty(n, i32), np.empty(n, f32)
    ahead, aside, up = points[forward], points[3 - forward - pole], points[pole]
    _project(ahead, aside, up, f32(sign), f32(1.0 / cell), (rows, columns, ranges))
    return rows, columns, ranges


@kernel
def extent(values: Array) -> tuple[int, int]:
    """The least and the greatest of some whole numbers and zero."""
    low, high = i32(0), i32(0)
    for i in range(len(values)):
        low, high = min(low, values[i]), max(high, values[i])
    return low, high


@kernel
def pool(
    points: Array, cells: Array, ranges: Array, size: int, noise: float, despeckle: bool
) -> tuple[Array, Array, Array, Array, int]:
    """Each of `size` cells' nearest surface: its range or Inf, mean point (size, 3) and count of points.

    That surface has the points within `noise` times the square of the range, and a centimetre, of the
    nearest. With `despeckle`, one point alone in front of three or more is passed over. Last come each
    cell's total, and how many points lie over twice as far behind.
    """
    nearest, totals = np.full((size, 2), np.inf, f32), np.zeros(size, i32)
    for i in range(len(ranges)):
        if ranges[i] > 0:
            c, r = u64(cells[i]), ranges[i]
            nearest[c, 1] = min(nearest[c, 1], max(nearest[c, 0], r))
            nearest[c, 0] = min(nearest[c, 0], r)
            totals[c] += 1
    for c in range(size):
        first, second = nearest[c, 0], nearest[c, 1]
        if despeckle and totals[c] > 3 and second > first + f32(0.01) + f32(noise) * first * first:
            first = second
        nearest[c, 0], nearest[c, 1] = first, first + f32(0.01) + f32(noise) * first * first
    sums, hidden = np.zeros((size, 4), f32), 0
    for i in range(len(ranges)):
        c = u64(cells[i])
        if nearest[c, 0] <= ranges[i] <= nearest[c, 1]:
            sums[c, 0] += points[0, i]
            sums[c, 1] += points[1, i]
            sums[c, 2] += points[2, i]
            sums[c, 3] += f32(1)
        else:
            hidden += ranges[i] > f32(2) * nearest[c, 1] - nearest[c, 0]
    pooled, means, counts = np.full(size, np.inf, f32), np.zeros((size, 3), f32), np.zeros(size, i32)
    for c in range(size):
        if totals[c]:
            x, y, z = sums[c, 0] / sums[c, 3], sums[c, 1] / sums[c, 3], sums[c, 2] / sums[c, 3]
            means[c, 0], means[c, 1], means[c, 2] = x, y, z
            pooled[c], counts[c] = np.sqrt(x * x + y * y + z * z), sums[c, 3]
    return pooled, means, counts, totals, hidden


@kernel
def _least_of_shifts(source: Array, step: int, radius: int) -> Array:
    least = source.copy()
    for shift in range(step, min((radius + 1) * step, len(source)), step):
        early, late = source[:-shift], source[shift:]
        before, after = least[:-shift], least[shift:]
        for i in range(len(early)):
            before[i] = late[i] if late[i] < before[i] else before[i]
        for i in range(len(early)):
            after[i] = early[i] if early[i] < after[i] else after[i]
    return least


@kernel
def nearest_around(ranges: Array, radius: int) -> Array:
    """For each cell of (h, w) ranges, the least within `radius` cells."""
    height, width = ranges.shape
    padded = np.full((height, width + radius), np.inf, f32)  # So that no row reaches into the next.
    for row in range(height):
        for column in range(width):
            padded[row, column] = ranges[row, column]
    across = _least_of_shifts(padded.reshape(-1), 1, radius)
    return _least_of_shifts(across, width + radius, radius).reshape(padded.shape)[:, :width].copy()
