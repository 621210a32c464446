"""The compiled arithmetic of the commanded joint state."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

#: How a joint has been following its command. An array of these costs a kernel's call less than a NamedTuple.
TRACKING = np.dtype(
    [
        ("lag", float),  # How far behind a lagging drive may be.
        ("position", float),  # Where the joint was when it had last moved by a step, either way.
        ("waited", float),  # The seconds since it last came a step nearer to its command.
        ("drawn_back", float),  # How far its command has been drawn back to it since then.
    ]
)


@kernel
def advance(
    recent: Array,
    slot: int,
    v: Array,
    positions: tuple[Array, Array],
    tracking: Array,
    decay: float,
    dt: float,
) -> tuple[Array, Array, Array, bool]:
    """Move the plan on by `v`, and the command by the moving average of the velocities, which limits jerk.

    `positions` is the plan's and the command's. It puts `v` in row `slot` of `recent`. It returns both
    positions moved on, the mean of those velocities, and whether any of them is not 0.

    The lag in `tracking` (n,), of `TRACKING`, is updated in place.
    """
    plan, q = positions
    planned, moved, mean, moving = np.empty(len(v)), np.empty(len(v)), np.zeros(len(v)), False
    for j in range(len(v)):
        recent[slot, j] = v[j]
        for row in range(len(recent)):
            mean[j] += recent[row, j] / len(recent)
            moving |= recent[row, j] != 0.0
        planned[j], moved[j] = plan[j] + v[j] * dt, q[j] + mean[j] * dt
        tracking[j].lag = decay * tracking[j].lag + abs(mean[j]) * dt
    return planned, moved, mean, moving


@kernel
def farthest(a: Array, b: Array) -> float:
    """The most that any joint differs."""
    most = 0.0
    for j in range(len(a)):
        most = max(most, abs(a[j] - b[j]))
    return most


@kernel
def following_error(
    measured: Array, q: Array, v: Array, tracking: Array, age: float, step: float, dt: float
) -> tuple[float, float]:
    """The most that a joint is off its command beyond its lag, and for how long that one has not come nearer.

    `measured` is `age` seconds old. A joint comes nearer by moving more than `step` towards the command `q`.
    `tracking` (n,), of `TRACKING`, is updated in place.
    """
    worst, waited = 0.0, 0.0
    for j in range(len(q)):
        joint = tracking[j]
        moved = measured[j] - joint.position
        joint.waited += dt
        if abs(moved) > step:
            if moved * (q[j] - joint.position) > 0:
                joint.waited, joint.drawn_back = 0.0, 0.0
            joint.position = measured[j]
        excess = abs(measured[j] - q[j]) + abs(joint.drawn_back) - joint.lag - abs(v[j]) * age
        if excess > worst:
            worst, waited = excess, joint.waited
    return worst, waited
