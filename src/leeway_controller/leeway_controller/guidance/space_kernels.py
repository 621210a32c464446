"""Compiled collision checks and inverse kinematics in a `Space`.

They tell how free a pose is, how far a motion gets, and where the tool can be.
"""

import numpy as np

from leeway_controller.guidance import space as space_module
from leeway_controller.guidance.space import Space
from leeway_controller.state import row_kernels
from leeway_model.compiled import background
from leeway_model.geometry import capsule_kernels, shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import chain_kernels

#: The modules whose code or records these kernels are compiled with.
CALLS = (space_module, row_kernels, capsule_kernels, chain_kernels, shape_kernels)
kernel = background(*CALLS)
#: Gaps are measured up to this many resolutions beyond `min_gap`.
HORIZON = 6.0
#: How fast the gap to keep grows back with the distance from the start.
EASING = 0.1
#: The longest step of a joint between two checks, and in one iteration of inverse kinematics.
LONGEST_STEP, LONGEST_ITERATION = 0.2, 0.5


@kernel
def distance(levers: Array, a: Array, b: Array) -> float:
    """The distance between two joint positions, roughly in metres."""
    total = 0.0
    for j in range(len(a)):
        total += (levers[j] * (a[j] - b[j])) ** 2
    return np.sqrt(total)


@kernel
def between(a: Array, b: Array, fraction: float) -> Array:
    """The joint positions at that fraction of the way from a to b."""
    q = np.empty(len(a))
    for j in range(len(a)):
        q[j] = a[j] + fraction * (b[j] - a[j])
    return q


@kernel
def _from_axis(segments: Array, c: int, points: Array, p: int) -> float:
    x = points[p, 0] - segments[c, 0, 0]
    y = points[p, 1] - segments[c, 0, 1]
    z = points[p, 2] - segments[c, 0, 2]
    u = segments[c, 1, 0] - segments[c, 0, 0]
    v = segments[c, 1, 1] - segments[c, 0, 1]
    w = segments[c, 1, 2] - segments[c, 0, 2]
    t = min(max((x * u + y * v + z * w) / (u * u + v * v + w * w + 1e-18), 0.0), 1.0)
    return np.sqrt((x - t * u) ** 2 + (y - t * v) ** 2 + (z - t * w) ** 2)


@kernel
def outer_gap(
    space: Space, segments: Array, radii: Array, bodies: Array, at_tool: Array, limit: float
) -> float:
    """The least gap, up to `limit`, from capsules (m, 2, 3) to the shapes and points."""
    points, centres = space.points, space.centres
    gap = shape_kernels.least_gaps(
        segments.reshape(1, -1, 2, 3), radii, space.shapes, limit, at_tool, space.regions
    )[0][0]
    for c in range(len(radii)):
        for block in range(len(centres)):
            if _from_axis(segments, c, centres, block) - space.block_radius - radii[c] < gap:
                for p in range(space.starts[block], space.starts[block + 1]):
                    if bodies[c] > space.exempt_bodies[p] and not (at_tool[c] and space.approachable[p]):
                        gap = min(gap, _from_axis(segments, c, points, p) - radii[c])
    return gap


@kernel
def measure(space: Space, q: Array, step: Array, limit: float) -> tuple[float, float, float]:
    """How free the arm is at `q`.

    Returns the outer gap up to `limit`, the least spare of the arm's own gaps, and how far its fastest part
    moves per `step`, all in metres.
    """
    world_from_body, twists = chain_kernels.forward(q, space.parent_from_joint, space.axes, space.prismatic)
    segments = chain_kernels.place_segments(world_from_body, space.bodies, space.segments)
    own = capsule_kernels.own_gaps(
        segments.reshape(1, -1, 2, 3), space.radii, space.pairs, space.grounded, space.planes
    )
    spare, fastest = space.lowest_tool[3], 1e-18
    for i in range(3):
        for k in range(4):
            spare += space.lowest_tool[i] * world_from_body[-1, i, k] * space.body_from_tool[k, 3]
    for r in range(own.shape[1]):
        spare = min(spare, own[0, r] - space.own_margins[r])
    for j in range(len(q)):  # Each row becomes the twist of the body after that joint.
        for i in range(6):
            twists[j, i] = twists[j, i] * step[j] + (twists[j - 1, i] if j else 0.0)
    for c in range(len(segments)):
        j = space.bodies[c] - 1
        if j < 0:  # The capsule is fixed to the world.
            continue
        for end in range(2):
            square = 0.0
            for i in range(3):
                u, w = (i + 1) % 3, (i + 2) % 3
                square += (
                    twists[j, i]
                    + twists[j, 3 + u] * segments[c, end, w]
                    - twists[j, 3 + w] * segments[c, end, u]
                ) ** 2
            fastest = max(fastest, square)
    gap = outer_gap(space, segments, space.outer_radii, space.bodies, space.at_tool, limit)
    return gap, spare, np.sqrt(fastest)


@kernel
def advance(space: Space, a: Array, b: Array, checks: Array) -> float:
    """The fraction of the straight motion from a to b that is free. It counts its checks off `checks[0]`.

    Each step is as long as the gaps at its start allow, and at least the resolution.
    """
    step, turn = np.empty(len(a)), 1e-9
    for j in range(len(a)):
        step[j] = b[j] - a[j]
        turn = max(turn, abs(step[j]))
    free, fraction = 0.0, 0.0
    while True:
        q = between(a, b, fraction)
        gap, spare, speed = measure(space, q, step, space.min_gap + HORIZON * space.resolution)
        gap -= min(space.min_gap, space.start_gap + EASING * distance(space.levers, q, space.start))
        checks[0] -= 1
        if fraction > 0.0 and min(gap, spare) < 0.0:
            return free
        if fraction == 1.0:
            return 1.0
        room = max(min(gap, 3.0 * spare + space.resolution), space.resolution)
        free, fraction = fraction, min(fraction + min(room / speed, LONGEST_STEP / turn), 1.0)


@kernel
def tool_at(space: Space, q: Array) -> tuple[Array, Array]:
    """The tool's pose and Jacobian."""
    world_from_body, twists = chain_kernels.forward(q, space.parent_from_joint, space.axes, space.prismatic)
    return chain_kernels.tip(world_from_body, twists, space.body_from_tool)


@kernel
def move_tool_to(space: Space, q: Array, target: Array, free_axes: int, iterations: int) -> bool:
    """Move `q` in place until the tool is at `target`, and return whether it arrived.

    It is damped least squares within the limits.
    """
    n, ease, system = len(q), np.ones(len(q)), np.empty((6, 7))
    for _ in range(iterations):
        pose, jacobian = tool_at(space, q)
        error, away, angle = row_kernels.pose_error(pose, target, free_axes)
        if away < 1e-5 and angle < 1e-4:
            return True
        if free_axes:
            for j in range(n):
                roll = pose[0, 2] * jacobian[3, j] + pose[1, 2] * jacobian[4, j] + pose[2, 2] * jacobian[5, j]
                for i in range(3):
                    jacobian[3 + i, j] -= pose[i, 2] * roll if free_axes == 1 else jacobian[3 + i, j]
        for i in range(6):
            system[i, 6] = error[i]
            for k in range(6):
                system[i, k] = (1e-7 + 0.02 * (away**2 + angle**2)) * (i == k)
                for j in range(n):
                    system[i, k] += jacobian[i, j] * ease[j] * jacobian[k, j]
        for k in range(6):
            for i in range(6):
                factor = system[i, k] / system[k, k] * (i != k)
                for column in range(7):
                    system[i, column] -= factor * system[k, column]
        step, longest = np.zeros(n), LONGEST_ITERATION
        for j in range(n):
            for i in range(6):
                step[j] += ease[j] * jacobian[i, j] * system[i, 6] / system[i, i]
            longest = max(longest, abs(step[j]))
        for j in range(n):
            moved, low, high = q[j] + step[j] * LONGEST_ITERATION / longest, space.lower[j], space.upper[j]
            if not space.prismatic[j] and high - low > 6.28:
                moved = low + (moved - low) % (2 * np.pi)
            q[j] = min(max(moved, low), high)
            ease[j] = 1.0 if q[j] == moved else 0.01  # A joint at its limit leaves the work to the others.
    return False
