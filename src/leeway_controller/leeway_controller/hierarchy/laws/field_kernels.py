"""Compiled pieces of the repulsive-field laws."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

#: Damps the inverse of a point's Jacobian, in m^2. A point near the base cannot move in every direction.
DAMPING = 0.005


@kernel
def sigmoid(gaps: Array, extent: float, steepness: float) -> Array:
    """The strength of the repulsion at each gap, from 1 at contact to 0 at `extent`.

    It is 1 / (1 + exp((2 gap / extent - 1) steepness)), shifted and scaled to meet those ends. Left as it is,
    the field never vanishes, and a distant obstacle keeps the tool off its goal.
    """
    values, rest = np.empty(len(gaps)), 1.0 / (1.0 + np.exp(steepness))
    for r in range(len(gaps)):
        raw = 1.0 / (1.0 + np.exp((2.0 * min(max(gaps[r] / extent, 0.0), 1.0) - 1.0) * steepness))
        values[r] = max(raw - rest, 0.0) / (1.0 - 2.0 * rest)
    return values


@kernel
def nearest_per_body(gaps: Array, bodies: Array, extent: float) -> Array:
    """The row of each body's least gap, where that is below `extent`."""
    rows, count = np.empty(len(gaps), np.int64), 0
    for r in range(len(gaps)):
        least = gaps[r] < extent
        for other in range(len(gaps)):
            if bodies[other] == bodies[r] and (gaps[other], other) < (gaps[r], r):
                least = False
        if least:
            rows[count] = r
            count += 1
    return rows[:count]


@kernel
def joint_push(twists: Array, weights: Array, body: int, point: Array, velocity: Array) -> Array:
    """The least weighted joint velocities that move a body's point at `velocity`, by damped least squares."""
    jacobian, system = np.zeros((3, len(weights))), np.zeros((3, 4))
    for j in range(body):
        for i in range(3):
            u, w = (i + 1) % 3, (i + 2) % 3
            jacobian[i, j] = twists[j, i] + twists[j, 3 + u] * point[w] - twists[j, 3 + w] * point[u]
    for i in range(3):
        system[i, i], system[i, 3] = DAMPING, velocity[i]
        for k in range(3):
            for j in range(body):
                system[i, k] += jacobian[i, j] * jacobian[k, j] / weights[j]
    for k in range(3):
        for i in range(3):
            factor = 0.0 if i == k else system[i, k] / system[k, k]
            for j in range(4):
                system[i, j] -= factor * system[k, j]
    push = np.zeros(len(weights))
    for j in range(body):
        for i in range(3):
            push[j] += jacobian[i, j] / weights[j] * system[i, 3] / system[i, i]
    return push
