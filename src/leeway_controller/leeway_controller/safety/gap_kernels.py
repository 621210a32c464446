"""The compiled bounds that gaps set on the next velocity. leeway_controller.safety.stage explains them."""

from typing import NamedTuple

import numpy as np

from leeway_controller.safety import people_kernels, stage_kernels
from leeway_controller.safety.people_kernels import Room
from leeway_controller.safety.stage_kernels import BRAKING_SHARE
from leeway_controller.state import row_kernels
from leeway_model.compiled import Fields, calling
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import chain_kernels

_kernel = calling(people_kernels, stage_kernels, row_kernels, capsule_kernels, chain_kernels)


class Stage(NamedTuple):
    """What does not change from tick to tick."""

    #: The robot, as `Chain` and `Body` give it.
    parent_from_joint: Array
    axes: Array
    prismatic: Array
    bodies: Array
    segments: Array
    radii: Array
    #: The table of `stage_kernels.joint_box`.
    limits: Array
    #: The fields of a `Room`, and the least gap of the robot to itself and the floor, in metres.
    room: Fields
    self_margin: float
    #: In seconds: a tick, and the time until braking begins.
    dt: float
    delay: float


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
def _widening(stage: Stage, near: Array, q: Array) -> Array:
    """How much wider each of the `GAP` rows to obstacles would be at the joint positions `q`."""
    world_from_body = chain_kernels.forward(q, stage.parent_from_joint, stage.axes, stage.prismatic)[0]
    segments = chain_kernels.place_segments(world_from_body, stage.bodies, stage.segments)
    widening, point = np.empty(len(near)), np.empty((1, 3))
    for r in range(len(near)):
        for i in range(3):
            point[0, i] = near[r].other_point[i]
        c = near[r].capsule
        widening[r] = capsule_kernels.to_point(segments, c, point, 0) - stage.radii[c] - near[r].sensed
    return widening


@_kernel
def velocity_limits(
    stage_fields: Fields,
    joints: tuple[Array, Array, Array],
    twists: Array,
    near: Array,
    own: Array,
    people: bool,
    slowness: float,
) -> tuple[tuple[Array, Array, Array, float], tuple[Array, Array, Array]]:
    """What the joints' limits and the gaps allow of the next velocity.

    It takes the fields of a `Stage`. `joints` is their planned positions and velocities, and their measured
    positions. `near` and `own` are the `GAP` rows to obstacles and to the robot. `people` is as in
    `closing_and_margins`, and a tick takes `slowness` times as long as it should.

    Returns what `joint_box` does, and the gaps that some velocity in that box would close too fast: indices,
    rows and least rates. The arm's own gaps are numbered after the obstacles'. A least rate is never
    positive, so standing still is allowed.
    """
    stage, (q, v, measured) = Stage(*stage_fields), joints
    low, high, braked, time = stage_kernels.joint_box(q, v, stage.limits, stage.dt)
    n, delay = len(q), stage.delay
    stop, stopped = Stop(np.empty(n), np.empty(n), delay, (time + stage.dt) / BRAKING_SHARE), np.empty(n)
    for j in range(n):
        stop.travel[j] = v[j] * (delay + time / BRAKING_SHARE / 2)
        stop.following_error[j], stopped[j] = measured[j] - q[j], q[j] + stop.travel[j]

    until_rest = (delay + stop.braking) * slowness
    closing, margins = people_kernels.closing_and_margins(Room(*stage.room), near, people, until_rest)
    for r in range(len(near)):
        closing[r] *= max(slowness, 1.0)
    outer = GapRows(near, twists, closing, margins, _widening(stage, near, stopped))
    inner = GapRows(own, twists, np.zeros(len(own)), np.full(len(own), stage.self_margin), np.empty(0))

    most = len(near) + len(own)
    indices, rows, bounds = np.empty(most, np.int64), np.empty((most, n)), np.empty(most)
    first = _fill_limits(outer, stop, low, high, indices, rows, bounds)
    count = first + _fill_limits(inner, stop, low, high, indices[first:], rows[first:], bounds[first:])
    for k in range(first, count):
        indices[k] += len(near)
    return (low, high, braked, time), (indices[:count], rows[:count], bounds[:count])
