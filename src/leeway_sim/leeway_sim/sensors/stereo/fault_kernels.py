"""Compiled faults of a depth image (h, w), in metres and Inf where there is no depth."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

#: A neighbour is across an edge if it is deeper by this share, and by this many pixel widths.
EDGE_SHARE, EDGE_PIXELS = 0.03, 12.0


@kernel
def blotches(knots: Array, height: int, width: int, spacing: float) -> Array:
    """A smooth field with the variance of `knots`, which lie `spacing` pixels apart."""
    across, field = np.empty((len(knots), width), np.float32), np.empty((height, width), np.float32)
    for column in range(width):
        knot, turn = int(column / spacing), np.pi / 2 * (column / spacing % 1.0)
        first, second = np.cos(turn), np.sin(turn)
        for row in range(len(knots)):
            across[row, column] = first * knots[row, knot] + second * knots[row, knot + 1]
    for row in range(height):
        knot, turn = int(row / spacing), np.pi / 2 * (row / spacing % 1.0)
        above, below = np.float32(np.cos(turn)), np.float32(np.sin(turn))
        for column in range(width):
            field[row, column] = above * across[knot, column] + below * across[knot + 1, column]
    return field


@kernel
def widen(depths: Array, focal: float, widths: Array, smears: Array, mixes: Array) -> Array:
    """Grow each near side of an edge by `widths` pixels, sinking by up to `smears` times its depth squared.

    Where `mixes` is above 0, the pixel just beyond lies that share of the way to what is behind.
    """
    height, width = depths.shape
    grown = depths.copy()
    for row in range(1, height - 1):
        for column in range(1, width - 1):
            z = depths[row, column]
            deepest = max(
                depths[row - 1, column],
                depths[row + 1, column],
                depths[row, column - 1],
                depths[row, column + 1],
            )
            step = z * max(EDGE_SHARE, EDGE_PIXELS / focal)
            if not deepest > z + step:
                continue
            radius, smear = widths[row, column], smears[row, column] * z * z
            span = int(radius) + 1
            for down in range(max(row - span, 0), min(row + span + 1, height)):
                for across in range(max(column - span, 0), min(column + span + 1, width)):
                    away, behind = np.sqrt((down - row) ** 2 + (across - column) ** 2), depths[down, across]
                    if behind > z + step and away <= radius:
                        grown[down, across] = min(grown[down, across], z + smear * away / radius)
                    elif z + step < behind < np.inf and away <= radius + 1 and mixes[down, across] > 0:
                        grown[down, across] = min(grown[down, across], z + mixes[down, across] * (behind - z))
    return grown


@kernel
def shadow(depths: Array, disparity: float) -> None:
    """Blank what a second lens to the right cannot see. A depth of 1 m has `disparity` pixels."""
    for row in range(depths.shape[0]):
        leftmost = np.inf
        for column in range(depths.shape[1] - 1, -1, -1):
            place = column - disparity / depths[row, column]
            if place > leftmost + 0.5:
                depths[row, column] = np.inf
            leftmost = min(leftmost, place)


@kernel
def slants(depths: Array, focal: float) -> Array:
    """About the sine squared of the angle between each pixel's ray and its surface's normal."""
    height, width = depths.shape
    sines = np.zeros(depths.shape, np.float32)
    for row in range(1, height - 1):
        for column in range(1, width - 1):
            z = depths[row, column]
            across = min(abs(depths[row, column + 1] - z), abs(depths[row, column - 1] - z))
            down = min(abs(depths[row + 1, column] - z), abs(depths[row - 1, column] - z))
            slope = (across * across + down * down) * (focal / z) ** 2
            sines[row, column] = slope / (1 + slope) if slope < np.inf else 1.0
    return sines
