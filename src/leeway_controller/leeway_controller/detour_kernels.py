"""Compiled steering of the tool round what is in its way."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.poses import Array

#: The pull towards the retreat point, beside at most 1 for the goal's pull along the obstacle.
RETREAT = 1.5


@kernel
def _ramp(x: float) -> float:
    x = min(max(x, 0.0), 1.0)
    return x * x * (3.0 - 2.0 * x)


@kernel
def steer(way: Array, retreat: Array, gaps: Array, normals: Array, margin: float, look_ahead: float) -> None:
    """Turn `way`, the vector to the goal, in place and keeping its length, along the obstacles that block it.

    A gap blocks as far as it is within `look_ahead` of the margin, faces the way, and would be used up
    before the goal. The blocked part of the way is replaced by motion along the mean blocking surface,
    biased towards `retreat`. An arm can pass a thing only on the side of its own base.
    """
    length = np.sqrt(way[0] ** 2 + way[1] ** 2 + way[2] ** 2)
    blocked, normal = 0.0, np.zeros(3)
    for r in range(len(gaps)):
        closes = -(normals[r, 0] * way[0] + normals[r, 1] * way[1] + normals[r, 2] * way[2])
        room = max(gaps[r] - margin, 0.0)
        if closes > room:
            share = _ramp(1.5 * (1.0 - room / look_ahead)) * _ramp((closes - room) / look_ahead)
            share *= _ramp(2.0 * closes / length)
            blocked = max(blocked, share)
            for i in range(3):
                normal[i] += share * normals[r, i]
    if blocked < 1e-9:
        return
    size = normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2
    pull = RETREAT * length / max(np.sqrt(retreat[0] ** 2 + retreat[1] ** 2 + retreat[2] ** 2), margin)
    into = 0.0
    for i in range(3):
        into += (way[i] + pull * retreat[i]) * normal[i] / size
    for i in range(3):
        way[i] += blocked * (pull * retreat[i] - into * normal[i])
    shrink = length / max(np.sqrt(way[0] ** 2 + way[1] ** 2 + way[2] ** 2), 0.5 * length)
    for i in range(3):
        way[i] *= shrink
