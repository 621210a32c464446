"""The compiled arithmetic of the commanded joint state."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.poses import Array


@kernel
def smooth(
    recent: Array, slot: int, v: Array, q: Array, trail: Array, decay: float, dt: float
) -> tuple[Array, Array]:
    """Put `v` in row `slot` of `recent`, and return `q` moved on by their mean, and that mean.

    `trail`, how far behind a lagging drive may be, is updated in place.
    """
    moved, mean = np.empty(len(v)), np.zeros(len(v))
    for j in range(len(v)):
        recent[slot, j] = v[j]
        for row in range(len(recent)):
            mean[j] += recent[row, j] / len(recent)
        moved[j] = q[j] + mean[j] * dt
        trail[j] = decay * trail[j] + abs(mean[j]) * dt
    return moved, mean


@kernel
def excess_error(measured: Array, q: Array, v: Array, trail: Array, age: float) -> float:
    """The most that a joint is off its command, beyond what lag and the measurement's age explain."""
    worst = 0.0
    for j in range(len(q)):
        worst = max(worst, abs(measured[j] - q[j]) - trail[j] - abs(v[j]) * age)
    return worst
