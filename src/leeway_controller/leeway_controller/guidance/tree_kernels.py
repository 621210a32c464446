"""Compiled RRT-Connect in joint space. Work is counted in checks, not time, so a seed fixes the result."""

from typing import Any, NamedTuple

import numpy as np

from leeway_controller.guidance import room_kernels, space_kernels
from leeway_controller.guidance.room_kernels import advance
from leeway_controller.guidance.space import Space
from leeway_controller.guidance.space_kernels import between, distance, move_tool_to, random_near, tool_at
from leeway_model.compiled import background
from leeway_model.geometry.poses import Array

kernel = background(room_kernels, space_kernels, *room_kernels.CALLS, *space_kernels.CALLS)
MOST_NODES = 4000
#: In sizes of the arm: the longest step towards a random pose, and the longest move of the tool.
RANGE, TOOL_RANGE = 0.5, 0.15
#: The share of the steps that move the tool rather than the joints. These lead out of shelves and pipes.
TOOL_STEPS = 0.5
#: Each waypoint is moved this many times, if that saves this many seconds.
SHORTCUTS, WORTHWHILE = 20, 0.005


class Trees(NamedTuple):
    """The two search trees. Side 0 grows from the start, and side 1 from the goals."""

    #: (2, MOST_NODES, n): joint positions.
    nodes: Array
    #: (2, MOST_NODES): each node's parent, or -1 for a root.
    parents: Array
    #: (2,): how many nodes each side has.
    counts: Array


@kernel
def _put(table: Array, row: int, q: Array) -> None:
    for j in range(len(q)):
        table[row, j] = q[j]


@kernel
def _nearest(levers: Array, nodes: Array, count: int, q: Array) -> int:
    best, least = 0, np.inf
    for k in range(count):
        total = 0.0
        for j in range(len(q)):
            total += (levers[j] * (nodes[k, j] - q[j])) ** 2
        if total < least:
            best, least = k, total
    return best


@kernel
def _tool_step(space: Space, q: Array) -> Array:
    """A sample near `q` that moves the tool: back along its axis, towards the base, or anywhere.

    The rest of the arm is perturbed.
    """
    pose, kind = tool_at(space, q)[0], np.random.random()
    direction, length = np.empty(3), 1e-12
    for i in range(3):
        direction[i] = -pose[i, 2] if kind < 0.35 else space.parent_from_joint[0, i, 3] - pose[i, 3]
        direction[i] = direction[i] * (kind < 0.7) + 0.3 * (np.random.random() - 0.5)
        length += direction[i] ** 2
    scale = TOOL_RANGE * space.size * np.random.random() / np.sqrt(length)
    for i in range(3):
        pose[i, 3] += scale * direction[i]
    moved = random_near(space, q, 0.04 * np.random.random())
    iterations: Any = np.int64(4)  # For a literal, Numba would compile the kernel a second time.
    move_tool_to(space, moved, pose, 2 * (np.random.random() < 0.5), iterations)
    return moved


@kernel
def _explore(space: Space, nodes: Array, count: int) -> tuple[int, Array]:
    """A node of a tree, and where to go from it."""
    if np.random.random() < TOOL_STEPS:
        recent = int(count * np.random.random() ** 0.3)
        return recent, _tool_step(space, nodes[recent])
    aim = random_near(space, space.start, 1.0)
    near = _nearest(space.levers, nodes, count, aim)
    return near, between(
        nodes[near], aim, min(RANGE * space.size / distance(space.levers, nodes[near], aim), 1.0)
    )


@kernel
def _grow(space: Space, trees: Trees, side: int, near: int, aim: Array, checks: Array) -> float:
    """Add a node as far from `near` towards `aim` as is free, and return that fraction."""
    nodes, parents, counts = trees
    free = advance(space, nodes[side, near], aim, checks)
    if free > 0.0:
        _put(nodes[side], counts[side], between(nodes[side, near], aim, free))
        parents[side, counts[side]] = near
        counts[side] += 1
    return free


@kernel
def connect(space: Space, goals: Array, checks: Array, seed: int) -> Array:
    """Search for waypoints (k, n) from the start to any of `goals`. There are none if the checks run out."""
    np.random.seed(seed)
    n = len(space.start)
    nodes, parents = np.empty((2, MOST_NODES, n)), np.full((2, MOST_NODES), -1)
    counts, ends = np.ones(2, np.int64), np.zeros(2, np.int64)
    _put(nodes[0], counts[0] - 1, space.start)
    for g in range(len(goals)):
        _put(nodes[1], g, goals[g])
    counts[1] = len(goals)
    trees = Trees(nodes, parents, counts)
    for turn in range(2 * MOST_NODES):
        if checks[0] <= 0 or max(counts[0], counts[1]) >= MOST_NODES - 1:
            break
        side = int(1 if turn < len(goals) else turn % 2)
        ends[side] = turn if turn < len(goals) else counts[side]  # First each goal is tried directly.
        if turn >= len(goals):
            near, aim = _explore(space, nodes[side], counts[side])
            if _grow(space, trees, side, near, aim, checks) == 0.0:
                continue
        end = nodes[side, ends[side]]
        ends[1 - side] = _nearest(space.levers, nodes[1 - side], counts[1 - side], end)
        if _grow(space, trees, 1 - side, ends[1 - side], end, checks) == 1.0:
            return _joined(nodes, parents, ends[0], ends[1])
    return np.empty((0, n))


@kernel
def _joined(nodes: Array, parents: Array, first: int, second: int) -> Array:
    route, low, high = np.empty((2 * MOST_NODES, nodes.shape[2])), MOST_NODES, MOST_NODES
    while first >= 0:
        _put(route, low - 1, nodes[0, first])
        first, low = parents[0, first], low - 1
    while second >= 0:
        _put(route, high, nodes[1, second])
        second, high = parents[1, second], high + 1
    return route[low:high].copy()


@kernel
def _prune(space: Space, route: Array, count: int, checks: Array) -> int:
    """Skip the waypoints that can be skipped, in place, and return how many are left."""
    kept = 1
    for k in range(1, count):
        if k == count - 1 or advance(space, route[kept - 1], route[k + 1], checks) < 1.0:
            _put(route, kept, route[k])
            kept += 1
    return kept


@kernel
def shorten(space: Space, route: Array, checks: Array) -> Array:
    """Drop needless waypoints, and draw the others towards the line between their neighbours."""
    count = _prune(space, route, len(route), checks)
    for _ in range(SHORTCUTS * (count - 2)):
        if checks[0] <= 0:
            break
        k = 1 + int(np.random.random() * (count - 2))
        before = distance(space.paces, route[k - 1], route[k])
        after = distance(space.paces, route[k], route[k + 1])
        on_line = between(route[k - 1], route[k + 1], before / (before + after + 1e-12))
        waypoint = between(route[k], on_line, np.random.random())
        if np.random.random() < 0.6:
            for j in range(len(waypoint)):
                waypoint[j] = waypoint[j] if np.random.random() < 0.3 else route[k, j]
        length = distance(space.paces, route[k - 1], waypoint) + distance(space.paces, waypoint, route[k + 1])
        if (
            length < before + after - WORTHWHILE
            and advance(space, route[k - 1], waypoint, checks) == 1.0
            and advance(space, waypoint, route[k + 1], checks) == 1.0
        ):
            _put(route, k, waypoint)
    return route[: _prune(space, route, count, checks)]
