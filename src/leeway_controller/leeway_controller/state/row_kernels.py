"""Compiled pieces of tasks: errors, activations and Jacobian rows. Twists are as in the model's `chain`."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

#: Which capsules are kept from each other and from the floor: the `radii`, `bodies`, `pairs`, `grounded`
#: and `planes` of `Body`. A NamedTuple would slow every tick's call.
OwnCapsules = tuple[Array, Array, Array, Array, Array]


@kernel
def _rows(twists: Array, near: Array, far: Array, points: Array, normals: Array) -> Array:
    """Jacobian rows (m, n): how fast a point of body `near` moves along its normal relative to body `far`."""
    rows = np.zeros((len(near), len(twists)))
    for r in range(len(near)):
        sign = 1.0 if near[r] > far[r] else -1.0
        x, y, z = sign * normals[r, 0], sign * normals[r, 1], sign * normals[r, 2]
        a, b, c = points[r, 0], points[r, 1], points[r, 2]
        u, v, w = b * z - c * y, c * x - a * z, a * y - b * x
        for j in range(min(near[r], far[r]), max(near[r], far[r])):
            sliding = twists[j, 0] * x + twists[j, 1] * y + twists[j, 2] * z
            rows[r, j] = sliding + twists[j, 3] * u + twists[j, 4] * v + twists[j, 5] * w
    return rows


@kernel
def point_rows(twists: Array, bodies: Array, points: Array, normals: Array) -> Array:
    """Jacobian rows (m, n): how fast each body's point moves along its normal, per unit of joint speed."""
    return _rows(twists, bodies, np.zeros_like(bodies), points, normals)


@kernel
def own_rows(
    twists: Array, segments: Array, capsules: OwnCapsules, between: tuple[Array, Array, Array]
) -> tuple[Array, Array, Array, Array, Array]:
    """The gaps, rows, bodies, points and normals of the capsule pairs, then of the grounded ends.

    `between` is what `capsule_kernels.pair_gaps` returns for the pairs.
    """
    radii, bodies, pairs, grounded, planes = capsules
    pair_gaps, pair_points, pair_normals = between
    count = len(pairs) + len(grounded)
    gaps, points, normals = np.empty(count), np.empty((count, 3)), np.zeros((count, 3))
    near, far = np.empty(count, np.int64), np.zeros(count, np.int64)
    for r in range(len(pairs)):
        gaps[r], near[r], far[r] = pair_gaps[r], bodies[pairs[r, 0]], bodies[pairs[r, 1]]
        for i in range(3):
            points[r, i], normals[r, i] = pair_points[r, i], pair_normals[r, i]
    for k in range(len(grounded)):
        r, c = len(pairs) + k, grounded[k, 0]
        gaps[r], near[r] = planes[k, 3] - radii[c], bodies[c]
        for i in range(3):
            points[r, i], normals[r, i] = segments[c, grounded[k, 1], i], planes[k, i]
            gaps[r] += points[r, i] * normals[r, i]
    return gaps, _rows(twists, near, far, points, normals), near, points, normals


@kernel
def obstacle_rows(
    twists: Array,
    capsule_bodies: Array,
    nearest: tuple[Array, ...],
    velocities: Array,
    ages: Array,
    lags: Array,
    elapsed: float,
) -> tuple[Array, Array, Array, Array, Array]:
    """Each obstacle row's gap, Jacobian row, closing speed, age and body.

    `nearest` is what `nearest_rows` returns. `velocities`, `ages` and `lags` are those of `Clearances`,
    as of `elapsed` seconds ago. A gap is the sensed one, less what has closed since.
    """
    capsules, indices, sensed, points, normals = nearest
    count = len(sensed)
    gaps, closing, row_ages = np.empty(count), np.zeros(count), np.empty(count)
    bodies = np.empty(count, np.int64)
    for r in range(count):
        for i in range(3):
            closing[r] += velocities[indices[r], i] * normals[r, i]
        row_ages[r], bodies[r] = max(ages[indices[r]] + elapsed, 0.0), capsule_bodies[capsules[r]]
        gaps[r] = sensed[r] - max(closing[r], 0.0) * max(lags[indices[r]] + elapsed, 0.0)
    return gaps, point_rows(twists, bodies, points, normals), closing, row_ages, bodies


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


@kernel
def keep_above(values: Array, keep: float, band: float, gain: float) -> tuple[Array, Array]:
    """The least rates that keep values above `keep`, and their activations (Lombardi 2025, equation 3.4).

    Activation is 1 up to `keep`, and falls as a raised cosine to 0 at `keep + band`.
    """
    rates, activation = np.empty(len(values)), np.zeros(len(values))
    for r in range(len(values)):
        rates[r] = gain * (keep - values[r])
        if values[r] < keep + band:
            activation[r] = 0.5 + 0.5 * np.cos(np.pi * max(values[r] - keep, 0.0) / band)
    return rates, activation


@kernel
def keep_ahead(
    gaps: Array, closing: Array, keep: float, band: float, gain: float, foresight: float
) -> tuple[Array, Array]:
    """The rates and activations of `keep_above`, for obstacles that close in.

    The rates outrun them, and the activations look `foresight` seconds ahead.
    """
    rates, ahead = keep_above(gaps, keep, band, gain)[0], np.empty(len(gaps))
    for r in range(len(gaps)):
        rates[r] += max(closing[r], 0.0)
        ahead[r] = gaps[r] - foresight * max(closing[r], 0.0)
    return rates, keep_above(ahead, keep, band, gain)[1]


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
def log_manipulability(jacobian: Array) -> tuple[float, Array]:
    """The logarithm of the tool's manipulability, and its gradient (n,) in the joints.

    It is log sqrt(det(JJ' + 1e-4 I)) of the tool's (6, n) Jacobian.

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
    for moved in range(n):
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
