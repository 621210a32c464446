"""The compiled search for points at the arm's foot."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array


@kernel
def cells(points: Array, base: Array, down: Array, step: float, size: tuple[int, int]) -> Array:
    """Find the points that lie in a table that hangs from `base` along `down`.

    Returns (k, 3): each one's index, row and column. Rows go outwards and columns downwards, `step` apart.
    """
    found, count = np.empty((len(points), 3), np.int64), 0
    for i in range(len(points)):
        x, y, z = points[i, 0] - base[0], points[i, 1] - base[1], points[i, 2] - base[2]
        depth = x * down[0] + y * down[1] + z * down[2]
        if 0.0 <= depth < (size[1] - 0.5) * step:
            away = np.sqrt(max(x * x + y * y + z * z - depth * depth, 0.0))
            if away < (size[0] - 0.5) * step:
                found[count, 0], found[count, 1], found[count, 2] = i, away / step + 0.5, depth / step + 0.5
                count += 1
    return found[:count]
