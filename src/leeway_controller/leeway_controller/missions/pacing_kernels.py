"""The compiled pass over a plan, from its end, that makes its clock slow in time."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array


@kernel
def slow_in_time(paces: Array, spans: Array, speeds: Array, gains: Array, accelerations: Array) -> None:
    """Lower each piece's pace in place, to what can slow to the next piece's within the `accelerations`.

    The pieces last `spans` (k,) of the plan's time. There the joints have the `speeds` (k, n), which grow by
    `gains` (k, n) a second. At a pace p, a joint speeds up by gain p^2 + speed d(p^2)/dt / 2.
    """
    for k in range(len(paces) - 2, -1, -1):
        following, square = paces[k + 1] ** 2, paces[k] ** 2
        for j in range(len(accelerations)):
            rest = speeds[k, j] - 2 * spans[k] * gains[k, j]
            if rest > 0:
                square = min(square, (following * speeds[k, j] + 2 * spans[k] * accelerations[j]) / rest)
        paces[k] = np.sqrt(max(square, min(following, paces[k] ** 2)))
