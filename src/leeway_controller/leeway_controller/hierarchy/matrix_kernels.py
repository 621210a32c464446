"""The solver's arithmetic on small matrices.

Every side of a matrix, and the length of every vector, must be `padded`. Results go into `out`.
"""

from leeway_model import lanes
from leeway_model.compiled import calling, inlined, plain
from leeway_model.geometry.poses import Array
from leeway_model.lanes import WIDTH, load, plus, store, zeros

_kernel = calling(lanes)


@plain
def padded(size: int) -> int:
    """The size, rounded up to whole `lanes`."""
    return (size + WIDTH - 1) // WIDTH * WIDTH


@inlined
def set_identity(out: Array, scale: float) -> None:
    """The identity, times `scale`."""
    out.fill(0.0)
    for i in range(len(out)):
        out[i, i] = scale


@_kernel
def product(a: Array, b: Array, out: Array) -> None:
    """A B, four rows at a time. `out` may be neither of them."""
    width = b.shape[1]
    for i in range(0, len(a), 4):
        for j in range(0, width, WIDTH):
            first = second = third = fourth = zeros()
            for k in range(len(b)):
                row = load(b, k * width + j)
                first, second = plus(first, a[i, k], row), plus(second, a[i + 1, k], row)
                third, fourth = plus(third, a[i + 2, k], row), plus(fourth, a[i + 3, k], row)
            store(out, i * width + j, first)
            store(out, (i + 1) * width + j, second)
            store(out, (i + 2) * width + j, third)
            store(out, (i + 3) * width + j, fourth)


@inlined
def transposed_times(matrix: Array, vector: Array, out: Array) -> None:
    """M' times a vector, which may not be `out`."""
    width = matrix.shape[1]
    for j in range(0, width, WIDTH):
        total = zeros()
        for k in range(len(matrix)):
            total = plus(total, vector[k], load(matrix, k * width + j))
        store(out, j, total)


@inlined
def add(a: Array, scale: float, b: Array, out: Array) -> None:
    """A + scale B, of matrices or of vectors."""
    for at in range(0, out.size, WIDTH):
        store(out, at, plus(load(a, at), scale, load(b, at)))


@_kernel
def invert(matrix: Array, column: Array) -> None:
    """Invert a matrix in place by Gauss-Jordan. It must be positive definite, and so needs no pivoting.

    `column` is a vector to work in.
    """
    n = len(matrix)
    for k in range(n):
        pivot = 1.0 / matrix[k, k]
        for i in range(n):
            column[i], matrix[i, k] = matrix[i, k], 0.0
        matrix[k, k] = 1.0
        for j in range(0, n, WIDTH):
            row = plus(zeros(), pivot, load(matrix, k * n + j))
            for i in range(n):
                store(matrix, i * n + j, plus(load(matrix, i * n + j), -column[i], row))
            store(matrix, k * n + j, row)
