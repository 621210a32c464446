"""Compiled distances and inverse kinematics in a `Space`."""

from typing import Any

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
#: The longest step of a joint in one iteration of inverse kinematics, and between two poses of a line.
LONGEST_ITERATION = 0.5
#: The iterations for each pose of a line.
LINE_ITERATIONS = 12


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
def random_near(space: Space, q: Array, spread: float) -> Array:
    """Random joint positions within the limits, and within `spread` of their range from `q`."""
    found = np.empty(len(q))
    for j in range(len(q)):
        reach = spread * (space.upper[j] - space.lower[j])
        low, high = max(q[j] - reach, space.lower[j]), min(q[j] + reach, space.upper[j])
        found[j] = low + np.random.random() * (high - low)
    return found


@kernel
def ball_gap(space: Space, a: Array, b: Array) -> float:
    """The least distance, up to a metre, from the tool's straight path a to b to the shapes and points."""
    segment, at_tool = np.empty((1, 1, 2, 3)), np.ones(1, np.bool_)
    for i in range(3):
        segment[0, 0, 0, i], segment[0, 0, 1, i] = a[i], b[i]
    gap = shape_kernels.least_gaps(segment, np.zeros(1), space.shapes, 1.0, at_tool, space.regions)[0][0]
    axis, points, approachable = segment[0], space.points, space.approachable
    for p in range(len(points)):
        if not approachable[p]:
            gap = min(gap, capsule_kernels.to_point(axis, 0, points, p))
    return gap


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
    n, ease, system = len(q), space.ease.copy(), np.empty((6, 7))
    step, usual, lower, upper = np.empty(n), space.ease, space.lower, space.upper
    parent_from_joint, axes, prismatic = space.parent_from_joint, space.axes, space.prismatic
    for _ in range(iterations):  # A call that takes the whole space would cost as much as the arithmetic.
        world_from_body, twists = chain_kernels.forward(q, parent_from_joint, axes, prismatic)
        pose, jacobian = chain_kernels.tip(world_from_body, twists, space.body_from_tool)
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
        longest = LONGEST_ITERATION
        for j in range(n):
            step[j] = 0.0
            for i in range(6):
                step[j] += ease[j] * jacobian[i, j] * system[i, 6] / system[i, i]
            longest = max(longest, abs(step[j]))
        for j in range(n):
            moved, low, high = q[j] + step[j] * LONGEST_ITERATION / longest, lower[j], upper[j]
            if not prismatic[j] and high - low > 6.28 and not low <= moved <= high:
                moved = low + (moved - low) % (2 * np.pi)
            q[j] = min(max(moved, low), high)
            # A joint at its limit leaves the work to the others.
            ease[j] = usual[j] * (1.0 if q[j] == moved else 0.01)
    return False


@kernel
def track(space: Space, targets: Array, free_axes: int) -> Array:
    """Joint positions from the start on that take the tool through `targets` (k, 4, 4), as far as any do."""
    path, q = np.empty((len(targets) + 1, len(space.start))), space.start.copy()
    chain_kernels.copy(q, path[0])
    iterations: Any = np.int64(
        LINE_ITERATIONS
    )  # For a literal, Numba would compile the kernel a second time.
    for k in range(len(targets)):
        arrived = move_tool_to(space, q, targets[k], free_axes, iterations)
        for j in range(len(q)):
            arrived &= abs(q[j] - path[k, j]) < LONGEST_ITERATION
        if not arrived:
            return path[: k + 1]
        chain_kernels.copy(q, path[k + 1])
    return path
