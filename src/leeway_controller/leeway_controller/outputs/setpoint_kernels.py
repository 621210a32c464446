"""The compiled arithmetic of the commanded joint state."""

from typing import NamedTuple

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array


class Tracking(NamedTuple):
    """How each joint has been following its command. The arrays are (n,), and are updated in place."""

    #: How far behind a lagging drive may be.
    lag: Array
    #: Where the joint was when it had last moved by a step, either way.
    position: Array
    #: The seconds since it last came a step nearer to its command.
    waited: Array
    #: How far its command has been drawn back to it since then.
    drawn_back: Array


@kernel
def smooth(
    recent: Array, slot: int, v: Array, q: Array, lag: Array, decay: float, dt: float
) -> tuple[Array, Array]:
    """Move the command on by the moving average of the velocities, which limits jerk.

    It puts `v` in row `slot` of `recent`, and returns `q` moved on by their mean, and that mean.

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
    measured: Array, q: Array, v: Array, tracking: Tracking, age: float, step: float, dt: float
) -> tuple[float, float]:
    """The most that a joint is off its command beyond its lag, and for how long that one has not come nearer.

    `measured` is `age` seconds old. A joint comes nearer by moving more than `step` towards the command `q`.
    """
    worst, waited = 0.0, 0.0
    for j in range(len(q)):
        moved = measured[j] - tracking.position[j]
        tracking.waited[j] += dt
        if abs(moved) > step:
            if moved * (q[j] - tracking.position[j]) > 0:
                tracking.waited[j], tracking.drawn_back[j] = 0.0, 0.0
            tracking.position[j] = measured[j]
        excess = abs(measured[j] - q[j]) + abs(tracking.drawn_back[j]) - tracking.lag[j] - abs(v[j]) * age
        if excess > worst:
            worst, waited = excess, tracking.waited[j]
    return worst, waited
