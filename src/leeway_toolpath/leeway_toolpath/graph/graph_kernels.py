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
    """How a step between two nodes is measured, and how far one joint may move in it.

    It holds tuples, so that the number of joints is known when a loop over them is compiled.
    """

    weights: tuple[float, ...]
    #: For each joint, 1 / TURN if it has no limits, and otherwise 0.
    endless: tuple[float, ...]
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
    least, most = np.full(n, np.inf), np.full(n, -np.inf)
    for s in range(len(q)):
        for j in range(n):
            least[j], most[j] = min(least[j], q[s, j]), max(most[j], q[s, j])
    for filling in (False, True):
        if filling:
            nodes, solutions, turned = (
                np.empty((count, n)),
                np.empty(count, np.int64),
                np.empty(count, np.int64),
            )
            count = 0
        for w in range(len(shifts)):
            possible = True
            for j in range(n - 1):
                possible &= lower[j] <= most[j] + shifts[w, j] and least[j] + shifts[w, j] <= upper[j]
            for s in range(len(q) if possible else 0):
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
def _boxes(q: Array, endless: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """Blocks of nodes as columns (b, n, BLOCK), and the centre and half width (n, b) of a box round each."""
    blocks, n = (len(q) + BLOCK - 1) // BLOCK, q.shape[1]
    columns, centres, halves = np.empty((blocks, n, BLOCK)), np.empty((n, blocks)), np.empty((n, blocks))
    for b in range(blocks):
        for j in range(n):
            first, inverse, low, high = q[b * BLOCK, j], endless[j], 0.0, 0.0
            for i in range(BLOCK):
                columns[b, j, i] = value = q[min(b * BLOCK + i, len(q) - 1), j]
                offset = value - first
                if inverse:
                    offset -= TURN * np.rint(offset * inverse)
                low, high = min(low, offset), max(high, offset)
            centres[j, b], halves[j, b] = first + (low + high) / 2, (high - low) / 2 + 1e-12
    return columns, centres, halves


@vectorised
def _bound(
    boxes: tuple[Array, Array], others: tuple[Array, Array], t: int, metric: Metric, lengths: Array
) -> None:
    """Fill `lengths` with the shortest step from each of `boxes` to box t of the `others`.

    A step that is too long gets `NEVER`.
    """
    (centres, halves), (weights, endless, max_step) = boxes, metric
    for b in range(len(lengths)):  # The squares are summed first.
        lengths[b] = 0.0
    for j in range(len(weights)):
        centre, half, weight, inverse = others[0][j, t], others[1][j, t], weights[j], endless[j]
        for b in range(len(lengths)):
            gap = max(_apart(centres[j, b] - centre, inverse) - halves[j, b] - half, 0.0)
            lengths[b] += weight * gap * gap if gap <= max_step else NEVER
    for b in range(len(lengths)):
        lengths[b] = np.sqrt(lengths[b]) if lengths[b] < NEVER else NEVER


@vectorised
def _measure(sources: Array, first: int, columns: Array, metric: Metric, lengths: Array) -> None:
    """Fill `lengths` (BLOCK, BLOCK) with the steps from the `sources` from `first` on to a block's nodes.

    A step that is too long gets `NEVER`.
    """
    weights, endless, max_step = metric
    for s in range(min(BLOCK, len(sources) - first)):
        for i in range(columns.shape[1]):  # A loop to BLOCK would be unrolled, and then not vectorised.
            square = 0.0
            for j in range(len(weights)):
                step = _apart(columns[j, i] - sources[first + s, j], endless[j])
                square += weights[j] * step * step if step <= max_step else NEVER
            lengths[s, i] = np.sqrt(square) if square < NEVER else NEVER


@kernel
def relax(sources: Array, costs: Array, targets: Array, metric: Metric, bans: Bans) -> tuple[Array, Array]:
    """For each target node, the least of a source's cost plus the step from it, and that source or -1.

    It is exact: a block of sources is passed over only if its box and its least cost prove that it cannot
    win anywhere in a block of targets.
    """
    source_groups, target_groups, verdicts = bans
    _, centres, halves = _boxes(sources, metric.endless)
    columns, target_centres, target_halves = _boxes(targets, metric.endless)
    least = np.full(centres.shape[1], NEVER)
    for s in range(len(sources)):
        least[s // BLOCK] = min(least[s // BLOCK], costs[s])
    best, parents = np.full(len(targets), NEVER), np.full(len(targets), -1, np.int32)
    gaps, steps = np.empty(len(least)), np.empty((BLOCK, BLOCK))
    bounds, blocks = np.empty(len(least)), np.empty(len(least), np.int64)
    for t in range(len(columns)):
        _bound((centres, halves), (target_centres, target_halves), t, metric, gaps)
        count = 0
        for b in range(len(least)):
            if least[b] + gaps[b] < NEVER:
                bounds[count], blocks[count] = least[b] + gaps[b], b
                count += 1
        dearest = NEVER
        while count:
            place = 0
            for other in range(count):
                if bounds[other] < bounds[place]:
                    place = other
            if bounds[place] >= dearest:
                break
            first, count = blocks[place] * BLOCK, count - 1
            bounds[place], blocks[place] = bounds[count], blocks[count]
            _measure(sources, first, columns[t], metric, steps)
            dearest = 0.0
            for k in range(t * BLOCK, min((t + 1) * BLOCK, len(targets))):
                lowest, parent = best[k], parents[k]
                for s in range(first, min(first + BLOCK, len(sources))):
                    cost = costs[s] + steps[s - first, k - t * BLOCK]
                    if len(verdicts) and verdicts[source_groups[s], target_groups[k]] < 0:
                        cost = NEVER
                    if cost < lowest:
                        lowest, parent = cost, s
                best[k], parents[k], dearest = lowest, parent, max(dearest, lowest)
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
