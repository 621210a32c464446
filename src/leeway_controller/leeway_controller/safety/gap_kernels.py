"""The compiled bounds that gaps set on the next velocity. leeway_controller.safety.stage explains them."""

from typing import NamedTuple

import numpy as np

from leeway_controller.safety import people_kernels, stage_kernels, sweep_kernels
from leeway_controller.safety.people_kernels import Room
from leeway_controller.safety.stage_kernels import BRAKING_SHARE
from leeway_controller.safety.sweep_kernels import Arm
from leeway_controller.state import row_kernels
from leeway_model.compiled import Fields, calling
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array

_kernel = calling(people_kernels, stage_kernels, sweep_kernels, row_kernels, capsule_kernels)


class GapRows(NamedTuple):
    """The gaps that the stage must keep, a row each."""

    #: (m,) of `GAP`, and the joints' twists.
    rows: Array
    twists: Array
    #: The speed of the other side towards the robot, in m/s. It is never negative.
    closing: Array
    #: What must be left of each gap, in metres.
    margins: Array
    #: How much wider each gap is where the arm would stop, in metres. Empty to go by the tangent.
    widening: Array


class Stop(NamedTuple):
    """How the arm would come to rest from its present velocity."""

    #: (n,): how far the joints move until then.
    travel: Array
    #: (n,): the measured joints less the planned ones.
    following_error: Array
    #: In seconds: until braking begins, and how long that is taken to last.
    delay: float
    braking: float


@_kernel
def _fill_limits(
    near: GapRows, stop: Stop, low: Array, high: Array, indices: Array, rows: Array, bounds: Array
) -> int:
    """Write the limits of one set of gaps into the last three, and return their number."""
    gaps, twists, closing, margins, widening = near
    travel, following_error, delay, braking = stop
    count, length = 0, 1e-12
    for j in range(len(travel)):
        length += travel[j] ** 2
    for r in range(len(gaps)):
        joints, wrench = row_kernels.gap_wrench(gaps[r])
        measured, worst, loss = 0.0, 0.0, 0.0
        for j in joints:
            slope = row_kernels.gap_slope(twists, j, wrench)
            measured += slope * following_error[j]
            worst += min(slope * low[j], slope * high[j])
        room = gaps[r].gap + min(measured, 0.0) - margins[r] - closing[r] * (delay + braking)
        bound = -max(room, 0.0) / (delay + braking / 2) if np.isfinite(room) else 0.0
        if not (worst < bound or len(widening)):  # Without an arc's loss, `worst` is final.
            continue
        straight, worst, size = 0.0, 0.0, 0.0
        for j in range(len(travel)):
            rows[count, j] = 0.0
        for j in joints:
            rows[count, j] = slope = row_kernels.gap_slope(twists, j, wrench)
            straight += slope * travel[j]
            size += abs(slope)
        if len(widening):
            loss = min(widening[r] - straight, 0.0) / length
        for j in range(len(travel)):
            rows[count, j] = slope = rows[count, j] + loss * travel[j]
            worst += min(slope * low[j], slope * high[j])
        if worst < bound and size > 1e-6:
            indices[count], bounds[count] = r, bound
            count += 1
    return count


@_kernel
def _widening(arm: Arm, near: Array, q: Array) -> Array:
    """How much wider each of the `GAP` rows to obstacles would be at the joint positions `q`."""
    segments = sweep_kernels.place(arm, q)
    widening, point = np.empty(len(near)), np.empty((1, 3))
    for r in range(len(near)):
        for i in range(3):
            point[0, i] = near[r].other_point[i]
        c = near[r].capsule
        widening[r] = capsule_kernels.to_point(segments, c, point, 0) - arm.radii[c] - near[r].sensed
    return widening


@_kernel
def velocity_limits(
    stage: tuple[Fields, Fields, float],
    joints: tuple[Array, Array, Array],
    twists: Array,
    near: Array,
    own: Array,
    people: bool,
    slowness: float,
) -> tuple[tuple[Array, Array, Array, float], tuple[Array, Array, Array]]:
    """What the joints' limits and the gaps allow of the next velocity.

    `stage` is the fields of an `Arm` and of a `Room`, and the seconds until braking begins. `joints` is the
    planned positions and velocities, and the measured positions. `near` and `own` are the `GAP` rows to
    obstacles and to the robot. `people` is as in `closing_and_margins`. A tick takes `slowness` times as long
    as it should.

    Returns what `joint_box` does, and the gaps that some velocity in that box would close too fast: indices,
    rows and least rates. The arm's own gaps are numbered after the obstacles'. A least rate is never
    positive, so standing still is allowed.
    """
    arm, room, delay = Arm(*stage[0]), Room(*stage[1]), stage[2]
    q, v, measured = joints
    low, high, braked, time = stage_kernels.joint_box(q, v, arm.limits, arm.dt)
    n = len(q)
    stop, stopped = Stop(np.empty(n), np.empty(n), delay, (time + arm.dt) / BRAKING_SHARE), np.empty(n)
    for j in range(n):
        stop.travel[j] = v[j] * (delay + time / BRAKING_SHARE / 2)
        stop.following_error[j], stopped[j] = measured[j] - q[j], q[j] + stop.travel[j]

    until_rest = (delay + stop.braking) * slowness
    closing, margins = people_kernels.closing_and_margins(room, near, people, until_rest)
    for r in range(len(near)):
        closing[r] *= max(slowness, 1.0)
    outer = GapRows(near, twists, closing, margins, _widening(arm, near, stopped))
    inner = GapRows(own, twists, np.zeros(len(own)), np.full(len(own), arm.self_margin), np.empty(0))

    most = len(near) + len(own)
    indices, rows, bounds = np.empty(most, np.int64), np.empty((most, n)), np.empty(most)
    first = _fill_limits(outer, stop, low, high, indices, rows, bounds)
    count = first + _fill_limits(inner, stop, low, high, indices[first:], rows[first:], bounds[first:])
    for k in range(first, count):
        indices[k] += len(near)
    return (low, high, braked, time), (indices[:count], rows[:count], bounds[:count])
