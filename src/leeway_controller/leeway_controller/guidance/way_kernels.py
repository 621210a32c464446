"""The compiled passes that time a way.

Along it the joints move at `tangents` times the speed. They speed up by `tangents` times the speed's rate,
plus `curvatures` times its square.
"""

from typing import Any

import numpy as np

from leeway_controller.safety import people_kernels
from leeway_controller.safety.people_kernels import Room
from leeway_controller.state import row_kernels
from leeway_model.compiled import Fields, calling, inlined, kernel
from leeway_model.geometry.poses import Array

#: An arm on a way slows in time for this share of the room to each thing.
ROOM_SHARE = 0.85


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


@inlined
def _speed_for(row: Any, room: float, twists: Array, tangent: Array, delay: float, time: float) -> float:
    """`stoppable_speed` for one `GAP` row. Braking lasts `time` for each unit of speed."""
    (joints, wrench), closing = row_kernels.gap_wrench(row), 0.0
    for j in joints:
        closing -= row_kernels.gap_slope(twists, j, wrench) * tangent[j]
    if closing <= 1e-9:
        return np.inf
    return (np.sqrt(delay * delay + 2 * time * max(ROOM_SHARE * room, 0.0) / closing) - delay) / time


@calling(people_kernels, row_kernels)
def stoppable_speed(
    stage: tuple[Fields, float, float, Array], near: Array, own: Array, twists: Array, tangent: Array
) -> float:
    """The most speed along a `tangent` that leaves every gap room to stop in, by the safety stage's rule.

    `stage` is the fields of a `Room`, the self margin, the seconds until the joints begin to slow, and their
    rates of braking (n,). `near` and `own` are the `GAP` rows to obstacles and to the robot.
    """
    room, (_, self_margin, delay, braking) = Room(*stage[0]), stage
    time, speed = 1e-12, np.inf
    for j in range(len(tangent)):
        time = max(time, abs(tangent[j]) / braking[j])
    for row in near:
        margin = people_kernels.least_margin(room, row.known)
        speed = min(speed, _speed_for(row, row.gap - margin, twists, tangent, delay, time))
    for row in own:
        speed = min(speed, _speed_for(row, row.gap - self_margin, twists, tangent, delay, time))
    return speed
