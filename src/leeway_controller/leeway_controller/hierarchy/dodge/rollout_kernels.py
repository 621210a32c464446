"""The compiled trials of motions against the threats' paths. The module `dodge` explains them."""

from typing import NamedTuple

import numpy as np

from leeway_controller.hierarchy.dodge import threat_kernels
from leeway_controller.hierarchy.dodge.threat_kernels import POINT, SEEN, VELOCITY
from leeway_controller.safety import stage_kernels, sweep_kernels
from leeway_controller.safety.stage_kernels import ACCELERATION, LOWER, SPEED, UPPER
from leeway_controller.safety.sweep_kernels import Arm
from leeway_model.compiled import Fields, calling, inlined
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import chain_kernels

#: A motion is looked at this many times, and brakes after the first half. Each counts this much less.
SAMPLES, DISCOUNT = 8, 0.6
#: The arm follows its command this much later, in seconds.
LAG = 0.05
#: A threat may stray from its path by this share of its way, during this many seconds.
STRAY, STRAY_TIME = 0.45, 0.3
#: The room that the trail needs beyond the gap to keep, in metres.
TRAIL_ROOM = 0.1
#: What a shortfall costs beside one to a threat: to a still point, and to the robot itself or the floor.
STILL_COST, OWN_COST = 2.0, 8.0
#: Links that are farther apart than this are not checked, in metres.
OWN_RANGE = 0.4
#: The cost of a change by a joint's whole speed, and by the tool's usual speed. A shortfall of `keep` costs
#: 1.
JOINT_COST, TOOL_COST = 1.4, 0.14
#: A dodge needs a danger of at least this, and must save half as much.
LEAST_DANGER = 0.55
#: Beside the last dodge itself, one is tried that is this much nearer to what the tasks want.
RELAXATION = 0.15
_kernel = calling(chain_kernels, capsule_kernels, threat_kernels, stage_kernels, sweep_kernels)


class Outlook(NamedTuple):
    """What every motion of one tick is tried against."""

    #: The joints' positions and velocities, and the seconds between samples.
    q: Array
    v: Array
    step: float
    #: (SAMPLES t, 3) and (SAMPLES t,): each threat at each sample, and the gap that it needs.
    threats: Array
    room: Array
    #: (s, 3), and the gap that each capsule needs to those.
    still: Array
    still_room: Array
    #: The robot's own gaps now.
    own_gaps: Array


@inlined
def _advance(q: Array, v: Array, aims: Array, going: bool, limits: Array, step: float) -> None:
    """Move the joints on in place, towards the speeds `aims` or else to rest, and within their limits."""
    for j in range(len(q)):
        acceleration = stage_kernels.BRAKING_SHARE * limits[ACCELERATION, j]
        down = np.sqrt(acceleration * max(q[j] - limits[LOWER, j], 0.0))
        up = np.sqrt(acceleration * max(limits[UPPER, j] - q[j], 0.0))
        change = (min(max(aims[j], -down), up) if going else 0.0) - v[j]
        rising = min(abs(change) / acceleration, step)
        change = np.copysign(acceleration * rising, change)
        v[j] += change
        q[j] = min(max(q[j] + v[j] * step - change * rising / 2, limits[LOWER, j]), limits[UPPER, j])


@_kernel
def _danger(arm: Arm, outlook: Outlook, aims: Array, bound: float) -> tuple[float, float]:
    """A motion's squared shortfalls (m^2) to the threats, and to all else.

    It ends early once their sum is over `bound`.
    """
    radii, bodies, pairs, grounded = arm.radii, arm.bodies, arm.pairs, arm.grounded
    points, room, still, own_gaps = outlook.threats, outlook.room, outlook.still, outlook.own_gaps
    q, v, count = outlook.q.copy(), outlook.v.copy(), len(room) // SAMPLES
    threatened, cramped, weight, shortfalls = 0.0, 0.0, 1.0, np.zeros(len(radii))
    for s in range(SAMPLES):
        _advance(q, v, aims, s < SAMPLES // 2, arm.limits, outlook.step)
        world_from_body = chain_kernels.forward(q, arm.parent_from_joint, arm.axes, arm.prismatic)[0]
        segments = chain_kernels.place_segments(world_from_body, bodies, arm.segments)
        for c in range(len(radii)):
            if bodies[c] > 0:
                short = shortfalls[c]
                for i in range(s * count, (s + 1) * count):
                    short = max(short, room[i] + radii[c] - capsule_kernels.to_point(segments, c, points, i))
                threatened += weight * short * short
                shortfalls[c] = short  # Once hit, a link does not come out on the other side.
                short, needed = 0.0, outlook.still_room[c] + radii[c]
                for i in range(len(still)):
                    short = max(short, needed - capsule_kernels.to_point(segments, c, still, i))
                cramped += weight * STILL_COST * short * short
        for r in range(len(own_gaps) if s % 2 else 0):
            if r >= len(pairs):
                g = r - len(pairs)
                gap = capsule_kernels.to_plane(segments, grounded, arm.planes, g) - radii[grounded[g, 0]]
            elif own_gaps[r] < OWN_RANGE:
                a, b = pairs[r, 0], pairs[r, 1]
                gap = capsule_kernels.to_axis(segments, a, b) - radii[a] - radii[b]
            else:
                continue
            cramped += weight * OWN_COST * max(min(arm.self_margin, own_gaps[r]) - gap, 0.0) ** 2
        if threatened + cramped > bound:
            break
        weight *= DISCOUNT
    return threatened, cramped


@_kernel
def _outlook(arm: Arm, now: Fields, threats: Array, still: Array, keep: float, horizon: float) -> Outlook:
    time, q, v, segments, own_gaps = now
    step, count = horizon / SAMPLES, len(threats)
    points, room = np.empty((SAMPLES * count, 3)), np.empty(SAMPLES * count)
    for s in range(SAMPLES):
        ahead = (s + 1) * step
        for i in range(count):
            square = 0.0
            for a in range(3):
                speed = threats[i, VELOCITY + a]
                points[s * count + i, a] = (
                    threats[i, POINT + a] + (time - threats[i, SEEN] + ahead + LAG) * speed
                )
                square += speed * speed
            room[s * count + i] = keep + (
                STRAY * np.sqrt(square) * min(ahead, STRAY_TIME) if square else TRAIL_ROOM
            )
    still_room = np.full(len(arm.radii), arm.margin)
    for c in range(len(arm.radii)):
        for i in range(len(still)):
            still_room[c] = min(still_room[c], capsule_kernels.to_point(segments, c, still, i) - arm.radii[c])
    return Outlook(q, v, step, points, room, still, still_room, own_gaps)


@_kernel
def search(
    arm_fields: Fields,
    sizes: tuple[float, float],
    now: Fields,
    around: tuple[Array, Array],
    tool_rows: Array,
    wanted: Array,
    tried: Array,
) -> bool:
    """Whether to dodge. If so, the first of (k, n) `tried` becomes the best joint velocities found.

    That first row is the last dodge, and the others are steps from the best so far, in joint speed limits.

    It takes the fields of an `Arm`, whose margins are the gaps to keep from still things. `sizes` is the gap
    to keep from a threat, and the seconds to look ahead. `now` is the time, the joints' positions and
    velocities, the capsules' segments and the robot's own gaps. `around` is the `rows` and `still` of
    `Threats`. `tool_rows` (6, n) gives the tool's twist, in its usual speeds.
    """
    arm, keep = Arm(*arm_fields), sizes[0]
    outlook, speeds = _outlook(arm, now, around[0], around[1], keep, sizes[1]), arm.limits[SPEED]
    threatened, cramped = _danger(arm, outlook, wanted, np.inf)
    if threatened < LEAST_DANGER * keep**2:
        return False
    least, found = threatened + cramped - LEAST_DANGER * keep**2 / 2, False
    best, aims = tried[0], np.empty(len(wanted))
    for k in range(-1, len(tried)):
        cost = 0.0
        for j in range(len(aims)):
            step = tried[k, j] * speeds[j] if k > 0 else (k + 1) * RELAXATION * (wanted[j] - best[j])
            aims[j] = min(max(best[j] + step, -speeds[j]), speeds[j])
            cost += JOINT_COST * (keep * (aims[j] - wanted[j]) / speeds[j]) ** 2
        for r in range(len(tool_rows)):
            change = 0.0
            for j in range(len(aims)):
                change += tool_rows[r, j] * (aims[j] - wanted[j])
            cost += TOOL_COST * (keep * change) ** 2
        if cost < least:
            threatened, cramped = _danger(arm, outlook, aims, least - cost)
            if cost + threatened + cramped < least:
                least, found = cost + threatened + cramped, True
                for j in range(len(aims)):
                    best[j] = aims[j]
    return found
