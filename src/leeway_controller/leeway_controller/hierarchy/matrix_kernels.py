"""The solver's arithmetic on small matrices.

Every side of a matrix, and the length of every vector, must be `padded`. Results go into `out`.
"""

import numpy as np

from leeway_model import lanes
from leeway_model.compiled import calling, inlined, plain
from leeway_model.geometry.poses import Array
from leeway_model.lanes import DOUBLE_LANES, load, spread_double, store

_kernel = calling(lanes)
#: Lanes with a 1 in each place in turn, and then with none.
_UNITS = np.eye(DOUBLE_LANES + 1, DOUBLE_LANES)


@plain
def padded(size: int) -> int:
    """The size, rounded up to whole `lanes`."""
    return (size + DOUBLE_LANES - 1) // DOUBLE_LANES * DOUBLE_LANES


@inlined
def set_identity(out: Array, scale: float) -> None:
    """The identity, times `scale`."""
    out.fill(0.0)
    for i in range(len(out)):
        out[i, i] = scale


@_kernel
def product(a: Array, b: Array, out: Array) -> None:
    """A B, four rows at a time. `out` may be neither of them."""
    width = b.shape[1] // DOUBLE_LANES
    for i in range(0, len(a), 4):
        for j in range(width):
            first = second = third = fourth = spread_double(0.0)
            for k in range(len(b)):
                row = load(b, k * width + j)
                first, second = first + a[i, k] * row, second + a[i + 1, k] * row
                third, fourth = third + a[i + 2, k] * row, fourth + a[i + 3, k] * row
            store(out, i * width + j, first)
            store(out, (i + 1) * width + j, second)
            store(out, (i + 2) * width + j, third)
            store(out, (i + 3) * width + j, fourth)


@inlined
def transposed_times(matrix: Array, vector: Array, out: Array) -> None:
    """M' times a vector, which may not be `out`."""
    width = matrix.shape[1] // DOUBLE_LANES
    for j in range(width):
        total = spread_double(0.0)
        for k in range(len(matrix)):
            total = total + vector[k] * load(matrix, k * width + j)
        store(out, j, total)


@inlined
def add(a: Array, scale: float, b: Array, out: Array) -> None:
    """A + scale B, of matrices or of vectors."""
    for at in range(out.size // DOUBLE_LANES):
        store(out, at, load(a, at) + scale * load(b, at))


@_kernel
def invert(matrix: Array, column: Array) -> None:
    """Invert a matrix in place by Gauss-Jordan. It must be positive definite, and so needs no pivoting.

    `column` is a vector to work in.
    """
    n, width = len(matrix), len(matrix) // DOUBLE_LANES
    for k in range(n):
        pivot = 1.0 / matrix[k, k]
        for i in range(n):
            column[i] = matrix[i, k]
        for j in range(width):
            # The pivot's column is replaced by the identity's. Lanes load slowly after a write to only one.
            unit = load(_UNITS, k % DOUBLE_LANES if j == k // DOUBLE_LANES else DOUBLE_LANES)
            others = 1.0 - unit
            row = pivot * (others * load(matrix, k * width + j) + unit)
            for i in range(n):
                store(matrix, i * width + j, others * load(matrix, i * width + j) - column[i] * row)
            store(matrix, k * width + j, row)
