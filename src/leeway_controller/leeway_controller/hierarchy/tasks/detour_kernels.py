"""Compiled steering of the tool round what is in its way."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

#: The pull towards the retreat point, beside at most 1 for the goal's pull along the obstacle.
RETREAT = 1.5
#: The `margin` (m), `look_ahead` (m) and `blend` of `steer`.
Steering = tuple[float, float, float]


@kernel
def _ramp(x: float) -> float:
    x = min(max(x, 0.0), 1.0)
    return x * x * (3.0 - 2.0 * x)


@kernel
def steer(to_goal: Array, turn: Array, retreat: Array, near: Array, steering: Steering) -> int:
    """Steer the tool along the obstacles that lie between it and its goal. `near` is their `GAP` rows.

    `to_goal` (3,), the vector to the goal in world axes, is turned in place and keeps its length.

    A gap blocks as far as it is within `look_ahead` of the margin, faces the way, and would be used up
    before the goal. The blocked part of the way is replaced by motion along the mean blocking surface,
    biased towards `retreat`. An arm can pass a thing only on the side of its own base.

    `turn` is the change of direction, per unit length. It is kept between calls, and moves by the share
    `blend` towards its new value, so that sensor noise does not shake the arm.

    Returns the row that blocks most, or -1.
    """
    margin, look_ahead, blend = steering
    length = np.sqrt(to_goal[0] ** 2 + to_goal[1] ** 2 + to_goal[2] ** 2)
    blocked, row, normal = 0.0, -1, np.zeros(3)
    for r in range(len(near)):
        away = near[r].normal
        closes = -(away[0] * to_goal[0] + away[1] * to_goal[1] + away[2] * to_goal[2])
        room = max(near[r].gap - margin, 0.0)
        if closes > room:
            share = _ramp(1.5 * (1.0 - room / look_ahead)) * _ramp((closes - room) / look_ahead)
            share *= _ramp(2.0 * closes / length)
            if share > blocked:
                blocked, row = share, r
            for i in range(3):
                normal[i] += share * away[i]
    size = max(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2, 1e-300)
    pull = RETREAT / max(np.sqrt(retreat[0] ** 2 + retreat[1] ** 2 + retreat[2] ** 2), margin)
    into = 0.0
    for i in range(3):
        into += (to_goal[i] / max(length, 1e-12) + pull * retreat[i]) * normal[i] / size
    for i in range(3):
        turn[i] += blend * (blocked * (pull * retreat[i] - into * normal[i]) - turn[i])
        to_goal[i] += length * turn[i]
    shrink = length / max(np.sqrt(to_goal[0] ** 2 + to_goal[1] ** 2 + to_goal[2] ** 2), 0.8 * length, 1e-300)
    for i in range(3):
        to_goal[i] *= shrink
    return row
