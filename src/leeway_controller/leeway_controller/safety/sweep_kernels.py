"""The compiled check of the whole way to a stop. leeway_controller.safety.sweep explains it.

A pair is a kind, a capsule, and the index of what that capsule faces.
"""

from typing import NamedTuple

import numpy as np

from leeway_controller.safety import stage_kernels
from leeway_controller.state import surroundings
from leeway_controller.state.surroundings import Around
from leeway_model.compiled import Fields, borrowed, calling, inlined
from leeway_model.geometry import capsule_kernels, shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.packed import Packed
from leeway_model.robot import chain_kernels

#: The kinds of pair. For the floor or the mounting surface, the index is the row of `grounded`.
NO_PAIR, POINT, SHAPE, LINK, FLOOR = range(5)
Pair = tuple[int, int, int]
#: In metres. A loss below this is rounding.
ROUNDING = 1e-9
_kernel = calling(stage_kernels, surroundings, chain_kernels, capsule_kernels, shape_kernels)


class Arm(NamedTuple):
    """The robot, as `Chain` and `Body` give it."""

    parent_from_joint: Array
    axes: Array
    prismatic: Array
    bodies: Array
    segments: Array
    radii: Array
    at_tool: Array
    pairs: Array
    grounded: Array
    planes: Array
    #: The table of `stage_kernels.joint_box`.
    limits: Array
    #: In metres: the least gaps to sensed obstacles, to known ones, and to the robot itself.
    margin: float
    known_margin: float
    self_margin: float
    dt: float


class Way(NamedTuple):
    """The way to a stop, tick by tick."""

    #: (k, n), and (k,): no joint has moved farther by then than at its first speed for that long.
    q: Array
    times: Array
    #: (m, n + 1): the most that the joints from the j-th on move each capsule, in m/s at their first speeds.
    speeds: Array
    #: (k, m, 2, 3), filled in where `placed` is set.
    segments: Array
    placed: Array


@inlined
def place(arm: Arm, q: Array) -> Array:
    """The capsules' axes (m, 2, 3) at joint positions `q`."""
    world_from_body = chain_kernels.forward(q, arm.parent_from_joint, arm.axes, arm.prismatic)[0]
    return chain_kernels.place_segments(world_from_body, arm.bodies, arm.segments)


@_kernel
def _way(arm: Arm, start: Array, v: Array, twists: Array, segments: Array) -> Way:
    """The way of an arm that moves at `v` for a tick and then brakes."""
    q, times = stage_kernels.stop_path(start, v, arm.limits, arm.dt)
    speeds = np.zeros((len(arm.radii), len(v) + 1))
    for c in range(len(arm.radii)):
        for j in range(arm.bodies[c] - 1, -1, -1):
            lever = 1.0
            if not arm.prismatic[j]:  # From the axis as it is now, and as the later joints may carry it out.
                square = 0.0
                for end in range(2):
                    x, y, z = segments[c, end, 0], segments[c, end, 1], segments[c, end, 2]
                    a = twists[j, 0] + twists[j, 4] * z - twists[j, 5] * y
                    b = twists[j, 1] + twists[j, 5] * x - twists[j, 3] * z
                    d = twists[j, 2] + twists[j, 3] * y - twists[j, 4] * x
                    square = max(square, a * a + b * b + d * d)
                lever = np.sqrt(square) + speeds[c, j + 1] * times[-1]
            speeds[c, j] = speeds[c, j + 1] + lever * abs(v[j])
    return Way(q, times, speeds, np.empty((len(q), len(arm.radii), 2, 3)), np.zeros(len(q), np.bool_))


@_kernel
def _gap(arm: Arm, around: Around, pair: Pair, segments: Array) -> float:
    kind, c, other = pair
    if kind == POINT:
        distance = capsule_kernels.to_point(segments, c, around.points, other)
    elif kind == SHAPE:
        pose, half = around.world_from_shape[other], around.halves[other]
        distance = shape_kernels.to_axis(around.kinds[other], half, pose, segments, c, np.inf)
    elif kind == LINK:
        distance = capsule_kernels.to_axis(segments, c, other) - arm.radii[other]
    else:
        distance = capsule_kernels.to_plane(segments, arm.grounded, arm.planes, other)
    return distance - arm.radii[c]


@inlined
def _margin(arm: Arm, around: Around, pair: Pair) -> float:
    kind, _, other = pair
    if kind >= LINK:
        return arm.self_margin
    return arm.known_margin if kind == SHAPE or around.known[other] else arm.margin


@inlined
def _reach(bodies: Array, speeds: Array, pair: Pair) -> float:
    """The most that the pair's gap changes, for each second of the way's `times`."""
    kind, c, other = pair
    if kind != LINK:
        return speeds[c, 0]
    inner = min(bodies[other], bodies[c])
    return max(speeds[c, inner], speeds[other, inner])


@_kernel
def _least(arm: Arm, around: Around, pair: Pair, way: Way, gap: float, bound: float) -> tuple[float, int]:
    """The pair's least gap along the way and its tick, if that is below `bound`. Otherwise `bound` and 0.

    It starts from `gap`, and passes over the ticks that are too soon for the gap to have shrunk that far.
    """
    reach, at, k = _reach(arm.bodies, way.speeds, pair), 0, 0
    while True:
        since = way.times[k]
        k += 1
        while k < len(way.times) and (way.times[k] - since) * reach <= gap - bound:
            k += 1
        if k == len(way.times):
            return bound, at
        if not way.placed[k]:
            way.placed[k] = True
            chain_kernels.copy(place(arm, way.q[k]), way.segments[k])
        gap = _gap(arm, around, pair, way.segments[k])
        if gap < bound:
            bound, at = gap, k


@_kernel
def _within_reach(
    arm: Arm, around: Around, way: Way, segments: Array, own_gaps: Array
) -> list[tuple[Pair, float]]:
    """The pairs that the way could bring inside their margins, and their gaps now."""
    found = [((NO_PAIR, 0, 0), 0.0)][:0]
    time, farthest = way.times[-1], 0.0
    bodies, speeds, fastest = arm.bodies, way.speeds, way.speeds[:, 0].max()
    for r in range(len(own_gaps)):
        if own_gaps[r] - fastest * time >= arm.self_margin:
            continue
        if r < len(arm.pairs):
            pair = (LINK, arm.pairs[r, 0], arm.pairs[r, 1])
        else:
            pair = (FLOOR, arm.grounded[r - len(arm.pairs), 0], r - len(arm.pairs))
        if own_gaps[r] - _reach(bodies, speeds, pair) * time < arm.self_margin:
            found.append((pair, own_gaps[r]))
    for c in range(len(arm.radii)):
        for end in range(2):
            square = 0.0
            for i in range(3):
                square += (segments[c, end, i] - around.segments[c, end, i]) ** 2
            farthest = max(farthest, np.sqrt(square) + way.speeds[c, 0] * time)
    near: Array = np.flatnonzero(around.gaps < arm.margin + farthest)
    for c in range(len(arm.radii)):
        if way.speeds[c, 0] == 0.0:
            continue
        limit = arm.margin + way.speeds[c, 0] * time + arm.radii[c]
        for i in near:
            distance = capsule_kernels.to_point(segments, c, around.points, i)
            if distance < limit and not (
                around.approachable[i] if arm.at_tool[c] else arm.bodies[c] <= around.exempt_bodies[i]
            ):
                found.append(((POINT, c, i), distance - arm.radii[c]))
        for s in range(len(around.kinds)):
            if not (arm.at_tool[c] and around.in_region[s]):
                pose, half = around.world_from_shape[s], around.halves[s]
                distance = shape_kernels.to_axis(around.kinds[s], half, pose, segments, c, limit)
                if distance < limit:
                    found.append(((SHAPE, c, s), distance - arm.radii[c]))
    return found


@_kernel
def worst_breach(
    arm_fields: Packed[Fields],
    around_fields: Packed[Fields],
    now: tuple[Array, Array, Array, Array],
    v: Array,
    braked: Array,
) -> tuple[Pair, float, Array, float] | None:
    """The pair that loses most of its margin on the way to a stop from `v`, beyond what `braked` loses.

    It takes the fields of an `Arm` and an `Around`. `now` is the joints' positions and twists, the capsules'
    segments, and the robot's own gaps.

    Returns the pair and its gap now, and a row and a least rate that would mend the loss to first order.
    None if no pair loses any.
    """
    arm, around = Arm(*arm_fields.value), Around(*around_fields.value)
    q, twists, segments, own = borrowed(now)
    way = _way(arm, q, v, twists, segments)
    braking, known = way, False
    worst, worst_gap, worst_at, most = (NO_PAIR, 0, 0), 0.0, 0, ROUNDING
    for pair, gap in _within_reach(arm, around, way, segments, own):
        bound = min(gap, _margin(arm, around, pair))
        least, at = _least(arm, around, pair, way, gap, bound)
        if bound - least > most:
            if not known:
                braking, known = _way(arm, q, braked, twists, segments), True
            loss = _least(arm, around, pair, braking, gap, bound)[0] - least
            if loss > most:
                worst, worst_gap, worst_at, most = pair, gap, at, loss
    if worst[0] == NO_PAIR:
        return None
    row, rate, pose = np.zeros(len(v)), 0.0, way.q[worst_at]
    least = _gap(arm, around, worst, way.segments[worst_at])
    for j in range(len(v)):
        pose[j] += 1e-6
        row[j] = (_gap(arm, around, worst, place(arm, pose)) - least) / 1e-6
        pose[j] -= 1e-6
        rate += row[j] * v[j]
    return worst, worst_gap, row, rate + 1.5 * most / way.times[worst_at]
