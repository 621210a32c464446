"""The compiled passes that time a way.

Along it the joints move at `tangents` times the speed. They speed up by `tangents` times the speed's rate,
plus `curvatures` times its square.
"""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array


@kernel
def limit_gain(
    squares: Array, spans: Array, tangents: Array, curvatures: Array, accelerations: Array
) -> None:
    """Lower the squared speeds (k,) in place, to what each can be brought to from the one before it.

    The poses are `spans` (k - 1,) apart. With the way turned round, this leaves room to brake.
    """
    for k in range(len(spans)):
        rate = np.inf
        for j in range(len(accelerations)):
            spare = accelerations[j] - np.sign(tangents[k, j]) * curvatures[k, j] * squares[k]
            rate = min(rate, spare / (abs(tangents[k, j]) + 1e-12))
        squares[k + 1] = min(squares[k + 1], squares[k] + 2.0 * spans[k] * max(rate, 0.0))


@kernel
def locate(poses: Array, along: Array, levers: Array, q: Array, since: float) -> tuple[float, float]:
    """Where on a way `q` is, no earlier than `since`, and how far off it. Both are in the metres of `along`.

    It goes on only while the way leads towards `q`, so it never skips a loop.
    """
    k = min(int(np.searchsorted(along, since, side="right")), len(along) - 1) - 1
    while True:
        span, ahead = along[k + 1] - along[k], 0.0
        for j in range(len(q)):
            ahead += levers[j] ** 2 * (q[j] - poses[k, j]) * (poses[k + 1, j] - poses[k, j]) / span
        if ahead < span or k == len(along) - 2:
            break
        k += 1
    place, square = min(max(along[k] + ahead, since), along[k + 1]), 0.0
    for j in range(len(q)):
        there = poses[k, j] + (poses[k + 1, j] - poses[k, j]) * (place - along[k]) / span
        square += (levers[j] * (q[j] - there)) ** 2
    return place, np.sqrt(square)


@kernel
def stoppable_speed(rooms: Array, jacobian: Array, tangent: Array, braking: Array, delay: float) -> float:
    """The most speed along a `tangent` that leaves every gap room to stop in, by the safety stage's rule.

    The gaps have `rooms` (m,) beyond their margins, and widen by `jacobian` (m, n) times the joints'
    velocities. The joints begin to slow after `delay` seconds, at the rates `braking` (n,).
    """
    time, speed = 1e-12, np.inf
    for j in range(len(tangent)):
        time = max(time, abs(tangent[j]) / braking[j])
    for r in range(len(rooms)):
        closing = 0.0
        for j in range(len(tangent)):
            closing -= jacobian[r, j] * tangent[j]
        if closing > 1e-9:
            speed = min(
                speed, (np.sqrt(delay * delay + 2 * time * max(rooms[r], 0.0) / closing) - delay) / time
            )
    return speed
