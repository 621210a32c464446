"""Compiled work on a frame's cells: smoothing, voxel downsampling, and the occupancy of places."""

from typing import NamedTuple

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

#: The states of occupancy: what a frame says about a place.
#: HIDDEN: nothing. BESIDE: no echo came from it or close by. NO_ECHO: nor did anything stand all round it.
#: FREE: rays went through it and close by. OPEN: and through all that is round it.
#: EDGE: an obstacle is there on a neighbouring ray, but its own shows something else.
#: NEAR: the same, but its own shows nothing or the robot. SAME: an obstacle is there on its own ray.
HIDDEN, BESIDE, NO_ECHO, FREE, OPEN, EDGE, NEAR, SAME = range(8)


class RangeImages(NamedTuple):
    """A frame's ranges (height, width), and the least of them in two windows round each cell."""

    own: Array
    close_by: Array
    all_round: Array


@kernel
def smooth(ranges: Array, last: Array, shift: tuple[int, int], weight: float, noise: float) -> Array:
    """Each range, drawn towards the `last` one of its cell if noise can explain the difference.

    Cell (i, j) was (i, j) + `shift` then. `noise` times the square of a range is its tolerance.
    """
    result = ranges.copy()
    first, end = max(-shift[1], 0), min(ranges.shape[1], last.shape[1] - shift[1])
    for row in range(max(-shift[0], 0), min(ranges.shape[0], last.shape[0] - shift[0])):
        now, then = result[row, first:end], last[row + shift[0], first + shift[1] : end + shift[1]]
        for i in range(len(now)):
            change = now[i] - then[i]
            if abs(change) < 0.01 + noise * then[i] * then[i]:
                now[i] = then[i] + weight * change
    return result


@kernel
def voxel_downsample(points: Array, costs: Array, classes: Array, size: float) -> tuple[Array, Array]:
    """Choose the cheapest of (n, 3) points in each voxel and class (0 to 15).

    Returns the indices of the chosen points, and for each point, which of those stands for it.
    """
    slots = 16
    while slots < 2 * len(points):
        slots *= 2
    keys, numbers = np.full(slots, -1, np.int64), np.empty(slots, np.int64)
    chosen, chosen_for, count = np.empty(len(points), np.int64), np.empty(len(points), np.int64), 0
    for i in range(len(points)):
        key = np.int64(classes[i])
        for axis in range(3):
            key = key << 19 | np.int64(np.floor(points[i, axis] / size)) & 0x7FFFF
        slot = (key * 0x2545F4914F6CDD1D >> 40) & (slots - 1)
        while keys[slot] != key and keys[slot] >= 0:
            slot = (slot + 1) & (slots - 1)
        if keys[slot] < 0:
            keys[slot], numbers[slot], chosen[count] = key, count, i
            count += 1
        elif costs[i] < costs[chosen[numbers[slot]]]:
            chosen[numbers[slot]] = i
        chosen_for[i] = numbers[slot]
    return chosen[:count], chosen_for


@kernel
def into(pose: Array, points: Array) -> Array:
    """Transform (n, 3) points by `pose`, into the (3, n) float32 that `range_kernels` takes."""
    moved = np.empty((3, len(points)), np.float32)
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        for axis in range(3):
            moved[axis, i] = pose[axis, 0] * x + pose[axis, 1] * y + pose[axis, 2] * z + pose[axis, 3]
    return moved


@kernel
def occupancy(
    places: tuple[Array, Array, Array],
    corner: tuple[int, int],
    images: RangeImages,
    obstacles: Array,
    slack: float,
    noise: float,
) -> tuple[Array, Array]:
    """Look up what a frame says about places, given as rows, columns and ranges.

    Returns each one's state, HIDDEN to SAME, and its cell, which is 0 outside the image. A range's tolerance
    is `slack` and `noise` times its square.
    """
    rows, columns, wanted = places
    ranges, close_by, all_round = images
    found, cells = np.empty(len(wanted), np.uint8), np.zeros(len(wanted), np.int64)
    height, width = ranges.shape
    for i in range(len(wanted)):
        row, column, r = rows[i] - corner[0], columns[i] - corner[1], wanted[i]
        if not (0 < row < height - 1 and 0 < column < width - 1):
            found[i] = NO_ECHO
            continue
        cells[i] = row * width + column
        tolerance = slack + noise * r * r
        own = ranges[row, column]
        state = HIDDEN
        if close_by[row, column] > r + tolerance:
            clear = all_round[row, column] > r + 1.5 * tolerance
            if own < np.inf:
                state = OPEN if clear else FREE
            else:
                state = NO_ECHO if clear and close_by[row, column] == np.inf else BESIDE
        elif obstacles[row, column] and abs(own - r) < tolerance:
            state = SAME
        else:
            other = obstacles[row, column] or r + tolerance < own < np.inf
            for down in range(row - 1, row + 2):
                for across in range(column - 1, column + 2):
                    if obstacles[down, across] and abs(ranges[down, across] - r) < tolerance:
                        state = EDGE if other else NEAR
        found[i] = state
    return found, cells
