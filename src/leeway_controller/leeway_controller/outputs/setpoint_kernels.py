"""The compiled arithmetic of the commanded joint state."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array


@kernel
def smooth(
    recent: Array, slot: int, v: Array, q: Array, lag: Array, decay: float, dt: float
) -> tuple[Array, Array]:
    """Put `v` in row `slot` of `recent`, and return `q` moved on by their mean, and that mean.

    `lag`, how far behind a lagging drive may be, is updated in place.
    """
    moved, mean = np.empty(len(v)), np.zeros(len(v))
    for j in range(len(v)):
        recent[slot, j] = v[j]
        for row in range(len(recent)):
            mean[j] += recent[row, j] / len(recent)
        moved[j] = q[j] + mean[j] * dt
        lag[j] = decay * lag[j] + abs(mean[j]) * dt
    return moved, mean


@kernel
def following_error(
    measured: Array, q: Array, v: Array, lag: Array, age: float, marks: Array, step: float, dt: float
) -> tuple[float, float]:
    """The most that a joint is off its command beyond its lag, and for how long that one has not come nearer.

    `marks` is updated in place. Its rows are where each joint last came `step` nearer, the time since, and
    how far its command has been drawn back to it since.
    """
    worst, waited = 0.0, 0.0
    for j in range(len(q)):
        moved = measured[j] - marks[0, j]
        marks[1, j] += dt
        if abs(moved) > step:
            if moved * (q[j] - marks[0, j]) > 0:
                marks[1, j], marks[2, j] = 0.0, 0.0
            marks[0, j] = measured[j]
        excess = abs(measured[j] - q[j]) + abs(marks[2, j]) - lag[j] - abs(v[j]) * age
        if excess > worst:
            worst, waited = excess, marks[1, j]
    return worst, waited
