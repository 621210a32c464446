"""Compiled pieces of tasks: errors, activations and Jacobian rows. Twists are as in the model's `chain`."""

from typing import Any

import numpy as np

from leeway_model.compiled import inlined, kernel, plain
from leeway_model.geometry.poses import Array

#: A unit force along a gap's normal, and its moment about the world's origin.
Wrench = tuple[float, float, float, float, float, float]


@inlined
def gap_wrench(row: Any) -> tuple[range, Wrench]:
    """The joints that change the gap of a `GAP` row, and the wrench through which they do."""
    sign = 1.0 if row.body > row.other_body else -1.0
    x, y, z = sign * row.normal[0], sign * row.normal[1], sign * row.normal[2]
    a, b, c = row.point[0], row.point[1], row.point[2]
    # Unsigned, or every use of a joint's number would test whether it counts from the end.
    joints = range(np.uint64(min(row.body, row.other_body)), np.uint64(max(row.body, row.other_body)))
    return joints, (x, y, z, b * z - c * y, c * x - a * z, a * y - b * x)


@inlined
def gap_slope(twists: Array, j: int, wrench: Wrench) -> float:
    """How fast one of those joints widens the gap, per unit of its speed."""
    x, y, z, u, v, w = wrench
    sliding = twists[j, 0] * x + twists[j, 1] * y + twists[j, 2] * z
    return sliding + twists[j, 3] * u + twists[j, 4] * v + twists[j, 5] * w


@kernel
def gap_jacobian(twists: Array, rows: Array, activation: Array) -> Array:
    """The Jacobian (m, n) of the gaps of `GAP` rows. It is left 0 for those that are not active."""
    jacobian = np.zeros((len(rows), len(twists)))
    for r in range(len(rows)):
        if activation[r] > 0.0:
            joints, wrench = gap_wrench(rows[r])
            for j in joints:
                jacobian[r, j] = gap_slope(twists, j, wrench)
    return jacobian


@kernel
def slide(points: Array, facing: Array, bodies: Array, then: Array, now: Array) -> Array:
    """Move each point as its body has moved the one `facing` it, but only across the line between the two."""
    moved, local, shift = points.copy(), np.empty(3), np.empty(3)
    for r in range(len(bodies)):
        old, new, along, square = then[bodies[r]], now[bodies[r]], 0.0, 0.0
        for k in range(3):
            local[k] = 0.0
            for i in range(3):
                local[k] += old[i, k] * (facing[r, i] - old[i, 3])
        for i in range(3):
            shift[i] = new[i, 3] - facing[r, i]
            for k in range(3):
                shift[i] += new[i, k] * local[k]
            along += shift[i] * (facing[r, i] - points[r, i])
            square += (facing[r, i] - points[r, i]) ** 2
        if 1e-12 < square < np.inf:
            for i in range(3):
                moved[r, i] += shift[i] - along / square * (facing[r, i] - points[r, i])
    return moved


@plain
def kept_distance(preferred: float, margin: float, buffer: float) -> float:
    """The distance to keep (m): `preferred` with the whole `buffer`, down to `margin` with none."""
    return preferred - (1.0 - buffer) * max(preferred - margin, 0.0)


@plain
def activation_at(value: float, keep: float, band: float) -> float:
    """1 up to `keep`, falling as a raised cosine to 0 at `keep + band` (Lombardi 2025, equation 3.4)."""
    if not value < keep + band:
        return 0.0
    return 1.0 if value <= keep else 0.5 + 0.5 * np.cos(np.pi * (value - keep) / band)


@kernel
def keep_above(values: Array, keep: float, band: float, gain: float) -> tuple[Array, Array]:
    """The least rates that keep values above `keep`, and their activations."""
    rates, activation = np.empty(len(values)), np.empty(len(values))
    for r in range(len(values)):
        rates[r], activation[r] = gain * (keep - values[r]), activation_at(values[r], keep, band)
    return rates, activation


@kernel
def pose_error(
    world_from_tool: Array, world_from_target: Array, free_axes: int
) -> tuple[Array, float, float]:
    """The error from the tool's pose to the target's, with its distance (m) and angle (rad).

    The error (6,) is a translation and then a rotation vector, in world axes.

    `free_axes` is 0 for the whole rotation, 1 for the least one that aligns the z axes, and 2 for none.
    """
    error, distance, tool, target = np.zeros(6), 0.0, world_from_tool, world_from_target
    for i in range(3):
        error[i] = target[i, 3] - tool[i, 3]
        distance += error[i] ** 2
    if free_axes == 2:
        return error, np.sqrt(distance), 0.0
    first, share = (0, 0.5) if free_axes == 0 else (2, 1.0)
    cosine = share - 1.0
    for c in range(first, 3):
        for i in range(3):
            u, w = (i + 1) % 3, (i + 2) % 3
            error[3 + i] += share * (tool[u, c] * target[w, c] - tool[w, c] * target[u, c])
            cosine += share * tool[i, c] * target[i, c]
    length = np.sqrt(error[3] ** 2 + error[4] ** 2 + error[5] ** 2)
    angle = np.arctan2(length, cosine)
    if length < 1e-7 and cosine < 0.0:  # Half a turn, about an axis that the cross products have lost.
        for c in range(3 if free_axes == 0 else 1):
            other = target if free_axes == 0 else tool
            x, y, z = tool[0, c] + other[0, c], tool[1, c] + other[1, c], tool[2, c] + other[2, c]
            if x * x + y * y + z * z > length * length:
                error[3], error[4], error[5], length = x, y, z, np.sqrt(x * x + y * y + z * z)
    for i in range(3):
        error[3 + i] *= angle / max(length, 1e-300)
    return error, np.sqrt(distance), angle


@kernel
def log_manipulability(jacobian: Array, ample: float) -> tuple[float, Array]:
    """The logarithm of the tool's manipulability, and its gradient (n,) in the joints.

    It is log sqrt(det(JJ' + 1e-4 I)) of the tool's (6, n) Jacobian. Above `ample`, the gradient is left 0.

    The gradient is the sum of (JJ' + 1e-4 I)^-1 J times dJ/dq, and dJ/dq is cross products of J's columns.
    """
    n = jacobian.shape[1]
    gram, solved, value = np.zeros((6, 6)), jacobian.copy(), 0.0
    for i in range(6):
        gram[i, i] = 1e-4
        for k in range(6):
            for j in range(n):
                gram[i, k] += jacobian[i, j] * jacobian[k, j]
    for k in range(6):
        value += 0.5 * np.log(gram[k, k])
        for i in range(6):
            if i != k:
                factor = gram[i, k] / gram[k, k]
                for j in range(6):
                    gram[i, j] -= factor * gram[k, j]
                for j in range(n):
                    solved[i, j] -= factor * solved[k, j]
    gradient = np.zeros(n)
    for moved in range(n if value <= ample else 0):
        for column in range(n):
            early, late = min(moved, column), max(moved, column)
            for i in range(3):
                u, w = (i + 1) % 3, (i + 2) % 3
                linear = (
                    jacobian[3 + u, early] * jacobian[w, late] - jacobian[3 + w, early] * jacobian[u, late]
                )
                gradient[moved] += solved[i, column] / gram[i, i] * linear
                if moved < column:
                    angular = jacobian[3 + u, early] * jacobian[3 + w, late]
                    angular -= jacobian[3 + w, early] * jacobian[3 + u, late]
                    gradient[moved] += solved[3 + i, column] / gram[3 + i, 3 + i] * angular
    return value, gradient
