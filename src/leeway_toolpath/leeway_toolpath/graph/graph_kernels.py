"""The compiled parts of the layered graph: making a layer's nodes, and the least cost of reaching each."""

from typing import NamedTuple

import numpy as np

from leeway_model.compiled import inlined, kernel, vectorised
from leeway_model.geometry.poses import Array

BLOCK = 16
TURN = 2 * np.pi
#: The cost of what cannot be reached. It is finite, so that vectorised code may meet it.
NEVER = 1e30


class Metric(NamedTuple):
    """How a step between two nodes is measured, and how far one joint may move in it."""

    weights: Array
    #: For each joint, 1 / TURN if it has no limits, and otherwise 0.
    endless: Array
    max_step: float


class Bans(NamedTuple):
    """The steps that may not be taken.

    A step is banned where `verdicts`, unless it is empty, is negative for the groups of its two nodes.
    """

    source_groups: Array
    target_groups: Array
    verdicts: Array


@kernel
def spread(q: Array, turns: Array, shifts: Array, lower: Array, upper: Array) -> tuple[Array, Array, Array]:
    """The nodes within limits: each solution with each of `turns` on its last joint, plus each of `shifts`.

    A last joint with more than one turn is wrapped before it is shifted. Neighbours in the result are close
    together. Also returns each node's solution and turn.
    """
    n, count = q.shape[1], 0
    nodes, solutions, turned = np.empty((0, n)), np.empty(0, np.int64), np.empty(0, np.int64)
    for filling in (False, True):
        if filling:
            nodes, solutions, turned = (
                np.empty((count, n)),
                np.empty(count, np.int64),
                np.empty(count, np.int64),
            )
            count = 0
        for w in range(len(shifts)):
            for s in range(len(q)):
                inside = True
                for j in range(n - 1):
                    inside &= lower[j] <= q[s, j] + shifts[w, j] <= upper[j]
                for t in range(len(turns) if inside else 0):
                    last = q[s, n - 1] + turns[t]
                    last += shifts[w, n - 1] - (TURN * np.rint(last / TURN) if len(turns) > 1 else 0.0)
                    if lower[n - 1] <= last <= upper[n - 1]:
                        if filling:
                            for j in range(n - 1):
                                nodes[count, j] = q[s, j] + shifts[w, j]
                            nodes[count, n - 1], solutions[count], turned[count] = last, s, t
                        count += 1
    return nodes, solutions, turned


@inlined
def _apart(difference: float, endless: float) -> float:
    """The size of a joint's step. `endless` is 1 / TURN for a joint without limits, and otherwise 0."""
    return abs(difference - TURN * np.rint(difference * endless))


@kernel
def _boxes(q: Array, endless: Array) -> tuple[Array, Array, Array]:
    """Blocks of nodes as columns (b, n, BLOCK), and the centre and half width (b, n) of a box round each."""
    blocks, n = (len(q) + BLOCK - 1) // BLOCK, q.shape[1]
    columns, centres, halves = np.empty((blocks, n, BLOCK)), np.empty((blocks, n)), np.empty((blocks, n))
    for b in range(blocks):
        for j in range(n):
            first, low, high = q[b * BLOCK, j], 0.0, 0.0
            for i in range(BLOCK):
                columns[b, j, i] = q[min(b * BLOCK + i, len(q) - 1), j]
                offset = columns[b, j, i] - first
                offset -= TURN * np.rint(offset * endless[j])
                low, high = min(low, offset), max(high, offset)
            centres[b, j], halves[b, j] = first + (low + high) / 2, (high - low) / 2 + 1e-12
    return columns, centres, halves


@vectorised
def _measure(columns: Array, b: int, q: Array, k: int, metric: Metric, lengths: Array) -> None:
    """Fill `lengths` with the length of the step to node k from each node of block b.

    A step that is too long gets `NEVER`.
    """
    weights, endless, max_step = metric
    for i in range(BLOCK):  # The squares are summed first.
        lengths[i] = 0.0
    for j in range(len(weights)):
        value, weight, inverse = q[k, j], weights[j], endless[j]
        for i in range(BLOCK):
            step = _apart(columns[b, j, i] - value, inverse)
            lengths[i] += weight * step * step if step <= max_step else NEVER
    for i in range(BLOCK):
        lengths[i] = np.sqrt(lengths[i]) if lengths[i] < NEVER else NEVER


@kernel
def relax(sources: Array, costs: Array, targets: Array, metric: Metric, bans: Bans) -> tuple[Array, Array]:
    """For each target node, the least of a source's cost plus the step from it, and that source or -1.

    It is exact: a block of sources is passed over only if its box and its least cost prove that it cannot
    win.
    """
    weights, endless, max_step = metric
    source_groups, target_groups, verdicts = bans
    columns, centres, halves = _boxes(sources, endless)
    _, target_centres, target_halves = _boxes(targets, endless)
    least = np.full(len(columns), NEVER)
    for s in range(len(sources)):
        least[s // BLOCK] = min(least[s // BLOCK], costs[s])
    best, parents = np.full(len(targets), NEVER), np.full(len(targets), -1, np.int32)
    bounds, blocks, steps = np.empty(len(columns)), np.empty(len(columns), np.int64), np.empty(BLOCK)
    for t in range(len(target_centres)):
        count = 0
        for b in range(len(columns)):
            square = 0.0 if least[b] < NEVER else NEVER
            for j in range(len(weights)):
                if square >= NEVER:
                    break
                gap = (
                    _apart(centres[b, j] - target_centres[t, j], endless[j])
                    - halves[b, j]
                    - target_halves[t, j]
                )
                square += weights[j] * max(gap, 0.0) ** 2 if gap <= max_step else NEVER
            if square < NEVER:  # Insert it in order of its bound.
                bound, place = least[b] + np.sqrt(square), count
                while place and bounds[place - 1] > bound:
                    bounds[place], blocks[place] = bounds[place - 1], blocks[place - 1]
                    place -= 1
                bounds[place], blocks[place] = bound, b
                count += 1
        for k in range(t * BLOCK, min((t + 1) * BLOCK, len(targets))):
            for place in range(count):
                if bounds[place] >= best[k]:
                    break
                b, square = blocks[place], 0.0
                for j in range(len(weights) if place else 0):
                    gap = _apart(centres[b, j] - targets[k, j], endless[j]) - halves[b, j]
                    square += weights[j] * max(gap, 0.0) ** 2
                if least[b] + np.sqrt(square) >= best[k]:
                    continue
                _measure(columns, b, targets, k, metric, steps)
                for s in range(b * BLOCK, min((b + 1) * BLOCK, len(sources))):
                    cost = costs[s] + steps[s - b * BLOCK]
                    if cost < best[k] and (
                        not len(verdicts) or verdicts[source_groups[s], target_groups[k]] >= 0
                    ):
                        best[k], parents[k] = cost, s
    return best, parents


@kernel
def neighbours(sources: Array, targets: Array, endless: Array, max_step: float) -> Array:
    """For each source and target (s, t), whether no joint steps farther than `max_step`."""
    near = np.ones((len(sources), len(targets)), np.bool_)
    for s in range(len(sources)):
        for t in range(len(targets)):
            for j in range(len(endless)):
                if _apart(sources[s, j] - targets[t, j], endless[j]) > max_step:
                    near[s, t] = False
                    break
    return near
