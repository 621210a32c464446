"""The compiled bounds that gaps set on the next velocity. leeway_controller.safety.stage explains them."""

from typing import NamedTuple

import numpy as np

from leeway_controller.safety import people_kernels, stage_kernels, sweep_kernels
from leeway_controller.safety.people_kernels import Room
from leeway_controller.safety.stage_kernels import BRAKING_SHARE, HIGH, LOW
from leeway_controller.safety.sweep_kernels import Arm
from leeway_controller.state import own_kernels, row_kernels
from leeway_model.compiled import Fields, borrowed, calling
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.packed import Packed

_kernel = calling(people_kernels, stage_kernels, sweep_kernels, own_kernels, row_kernels, capsule_kernels)
#: The joints' twists, the capsules' segments, and the robot's own gaps.
Placed = tuple[Array, Array, Array]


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


class Allowed(NamedTuple):
    """Room for what `velocity_limits` finds, for up to m gaps."""

    #: (3, n), as `joint_box` fills it.
    box: Array
    #: (m,), (m, n) and (m,): each gap's number, its row, and its least rate. The arm's own gaps are numbered
    #: after the obstacles'. A least rate is never positive, so standing still is allowed.
    indices: Array
    rows: Array
    bounds: Array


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
def _own_at_risk(arm: Arm, now: Placed, stop: Stop, low: Array, high: Array) -> Array:
    """The numbers of the robot's own gaps that a velocity from `low` to `high` might close too fast."""
    twists, segments, own = now
    square = 0.0
    for c in range(len(segments)):
        for end in range(2):
            x, y, z = segments[c, end, 0], segments[c, end, 1], segments[c, end, 2]
            square = max(square, x * x + y * y + z * z)
    lost = np.zeros(len(low) + 1)  # The most of a gap that the first so many joints can use up.
    for j in range(len(low)):
        sliding = twists[j, 0] ** 2 + twists[j, 1] ** 2 + twists[j, 2] ** 2
        turning = twists[j, 3] ** 2 + twists[j, 4] ** 2 + twists[j, 5] ** 2
        travel = max(-low[j], high[j]) * (stop.delay + stop.braking / 2) + abs(stop.following_error[j])
        lost[j + 1] = lost[j] + (np.sqrt(sliding) + np.sqrt(turning * square)) * travel
    bodies, pairs, numbers, count = arm.bodies, arm.pairs, np.empty(len(own), np.int64), 0
    for p in range(len(own)):
        if own[p] - arm.self_margin > lost[-1]:
            continue
        if p < len(pairs):
            most = abs(lost[bodies[pairs[p, 0]]] - lost[bodies[pairs[p, 1]]])
        else:
            most = lost[bodies[arm.grounded[p - len(pairs), 0]]]
        if not own[p] - arm.self_margin > most:
            numbers[count], count = p, count + 1
    return numbers[:count]


@_kernel
def _fill_limits(
    near: GapRows, stop: Stop, low: Array, high: Array, indices: Array, rows: Array, bounds: Array
) -> int:
    """Write the limits of one set of gaps into the last three, and return their number."""
    gaps, twists, closing, margins, widening = near
    travel, following_error, delay, braking = stop
    count, length, onwards = 0, 1e-12, 0.0
    for j in range(len(travel)):
        length += travel[j] ** 2
        onwards += max(travel[j] * low[j], travel[j] * high[j])
    for r in range(len(gaps)):
        joints, wrench = row_kernels.gap_wrench(gaps[r])
        measured, straight, worst = 0.0, 0.0, 0.0
        for j in joints:
            slope = row_kernels.gap_slope(twists, j, wrench)
            measured += slope * following_error[j]
            straight += slope * travel[j]
            worst += min(slope * low[j], slope * high[j])
        room = gaps[r].gap + min(measured, 0.0) - margins[r] - closing[r] * (delay + braking)
        bound = -max(room, 0.0) / (delay + braking / 2) if np.isfinite(room) else 0.0
        loss = min(widening[r] - straight, 0.0) / length if len(widening) else 0.0
        if worst + loss * onwards >= bound:  # The row's own worst, below, is no less than this.
            continue
        worst, size = 0.0, 0.0
        for j in range(len(travel)):
            rows[count, j] = 0.0
        for j in joints:
            rows[count, j] = slope = row_kernels.gap_slope(twists, j, wrench)
            size += abs(slope)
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
    stage: Packed[tuple[Fields, Fields, float, Fields]],
    joints: tuple[Array, Array, Array],
    now: Placed,
    near: Array,
    people: bool,
    slowness: float,
) -> tuple[float, int]:
    """Write what the joints' limits and the gaps allow of the next velocity.

    `stage` is the fields of an `Arm` and of a `Room`, the seconds until braking begins, and the fields of the
    `Allowed` to write in. `joints` is the planned positions and velocities, and the measured positions.
    `near` is the `GAP` rows to obstacles. `people` is as in `closing_and_margins`. A tick takes `slowness`
    times as long as it should.

    Returns the stop time, and how many gaps some velocity in the box would close too fast.
    """
    arm_fields, room_fields, delay, (box, indices, rows, bounds) = stage.value
    arm, room = Arm(*arm_fields), Room(*room_fields)
    (q, v, measured), (twists, segments, _) = borrowed(joints), borrowed(now)
    time = stage_kernels.joint_box(q, v, arm.limits, arm.dt, box)
    n, low, high = len(q), box[LOW], box[HIGH]
    stop, stopped = Stop(np.empty(n), np.empty(n), delay, (time + arm.dt) / BRAKING_SHARE), np.empty(n)
    for j in range(n):
        stop.travel[j] = v[j] * (delay + time / BRAKING_SHARE / 2)
        stop.following_error[j], stopped[j] = measured[j] - q[j], q[j] + stop.travel[j]

    until_rest = (delay + stop.braking) * slowness
    closing, margins = people_kernels.closing_and_margins(room, near, people, until_rest)
    for r in range(len(near)):
        closing[r] *= max(slowness, 1.0)
    outer = GapRows(near, twists, closing, margins, _widening(arm, near, stopped))
    at_risk = _own_at_risk(arm, now, stop, low, high)
    own = own_kernels.own_rows(
        (arm.bodies, arm.radii, arm.pairs, arm.grounded, arm.planes), segments, at_risk
    )
    inner = GapRows(own, twists, np.zeros(len(own)), np.full(len(own), arm.self_margin), np.empty(0))

    first = _fill_limits(outer, stop, low, high, indices, rows, bounds)
    count = first + _fill_limits(inner, stop, low, high, indices[first:], rows[first:], bounds[first:])
    for k in range(first, count):
        indices[k] = len(near) + at_risk[indices[k]]
    return time, count
