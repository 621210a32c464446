"""The compiled nearest point within a box, which is all that most ticks need of a quadratic programme."""

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array

#: The search gives up after this many guesses of the active bounds.
GUESSES = 8


@inlined
def _settle_free(cost: Array, wanted: Array, sides: Array, x: Array, system: Array) -> None:
    """Move the unknowns whose side is 0 to where they cost least, given the others. It is by elimination."""
    n, count = len(x), 0
    for i in range(n):
        if sides[i] == 0:
            column, pull = 0, 0.0
            for j in range(n):
                if sides[j] == 0:
                    system[count, column], column = cost[i, j], column + 1
                else:
                    pull -= cost[i, j] * (x[j] - wanted[j])
            system[count, column], count = pull, count + 1
    for k in range(count):
        for r in range(k + 1, count):
            factor = system[r, k] / system[k, k]
            for c in range(k + 1, count + 1):
                system[r, c] -= factor * system[k, c]
    k = count
    for i in range(n - 1, -1, -1):
        if sides[i] == 0:
            k -= 1
            for c in range(k + 1, count):
                system[k, count] -= system[k, c] * system[c, count]
            system[k, count] /= system[k, k]
            x[i] = wanted[i] + system[k, count]


@kernel
def nearest_in_box(cost: Array, wanted: Array, low: Array, high: Array, x: Array) -> bool:
    """Write the `x` from `low` to `high` that is nearest `wanted`, in the positive definite metric `cost`.

    It guesses which bounds are active, and corrects the guess until that meets the conditions of Karush, Kuhn
    and Tucker. False means that no guess did, and `x` is then of no use.
    """
    n = len(x)
    sides, system = np.empty(n, np.int64), np.empty((n, n + 1))  # -1 is at `low`, and 1 at `high`.
    for i in range(n):
        sides[i] = -1 if wanted[i] < low[i] else 1 if wanted[i] > high[i] else 0
    for _ in range(GUESSES):
        for i in range(n):
            x[i] = low[i] if sides[i] < 0 else high[i]
        _settle_free(cost, wanted, sides, x, system)
        settled = True
        for i in range(n):
            slope = 0.0
            for j in range(n):
                slope += cost[i, j] * (x[j] - wanted[j])
            if sides[i] == 0 and not low[i] <= x[i] <= high[i]:
                sides[i], settled = -1 if x[i] < low[i] else 1, False
            elif sides[i] * slope > 0.0:
                sides[i], settled = 0, False
        if settled:
            return True
    return False
