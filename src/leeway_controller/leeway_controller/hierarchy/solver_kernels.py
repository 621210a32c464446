"""The compiled task-priority solver (Lombardi 2025, equations 3.1 and 3.2).

    X^{#,A,Q} = (X'AX + eta (I - Q)'(I - Q) + V'PV)^-1 X'AA

P is diagonal in the singular vectors V of the first two terms, and is any bell-shaped function p of their
singular values s. With p(s) = s r^8 / (1 - r^8) and r = lambda / (s + lambda), the inverse is a polynomial
in R = lambda (M + lambda I)^-1, so no SVD is needed:

    (M + V'PV)^-1 = (R + R^2 + ... + R^8) / lambda

It is smooth everywhere, and from s = 10 lambda on it is the plain inverse to within 1e-8.
"""

from typing import NamedTuple

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array

LAMBDA = 0.01
ETA = 0.1
#: A one-sided level's correction is damped to stay shorter than this many typical joint speed limits.
LONGEST_CORRECTION = 1.7
#: The share of the acceleration limits that a task may count on when it brakes for its target.
BRAKING_SHARE = 0.6
#: The tasks' active rows, stacked by priority: jacobian (m, n), rates (m,) and activation (m,).
StackedRows = tuple[Array, Array, Array]
#: Each level's first row, and then the end; whether it is one-sided; and its time to go, in seconds.
Levels = tuple[Array, Array, Array]


class Scratch(NamedTuple):
    """The room that `descend` works in, for n joints. One serves every level of a solve."""

    #: Each (m, n), for levels of up to m rows.
    x: Array
    active: Array
    #: Each (n, n).
    gram: Array
    squared_gram: Array
    factors: Array
    other_factors: Array
    first: Array
    second: Array
    third: Array
    #: Each (n,).
    pull: Array
    u: Array
    row: Array


@inlined
def make_scratch(rows: int, n: int) -> Scratch:
    """Room for levels of up to that many rows."""
    tall, square, flat = np.empty((2, rows, n)), np.empty((7, n, n)), np.empty((3, n))
    matrices = (square[0], square[1], square[2], square[3], square[4], square[5], square[6])
    return Scratch(tall[0], tall[1], *matrices, flat[0], flat[1], flat[2])


@inlined
def _times(matrix: Array, vector: Array, out: Array) -> None:
    for i in range(matrix.shape[0]):
        total = 0.0
        for j in range(matrix.shape[1]):
            total += matrix[i, j] * vector[j]
        out[i] = total


@inlined
def _sum(a: Array, scale: float, b: Array, out: Array) -> None:
    """As `out[:] = a + scale * b`."""
    for i in range(out.size):
        out.flat[i] = a.flat[i] + scale * b.flat[i]


@inlined
def _factorise(matrix: Array, shift: float, factors: Array, row: Array) -> None:
    """Find R^-1 = L D L' for M + shift I. `factors` gets L below the diagonal, and 1 / D on it.

    M is positive semi-definite, so this needs no pivoting.
    """
    for i in range(len(matrix)):
        pivot = (matrix[i, i] + shift) * (1.0 / LAMBDA) + 1.0
        for k in range(i):
            total = matrix[i, k] * (1.0 / LAMBDA)
            for j in range(k):
                total -= row[j] * factors[k, j]
            row[k], factors[i, k] = total, total * factors[k, k]
            pivot -= total * factors[i, k]
        factors[i, i] = 1.0 / pivot


@inlined
def _inverse_times(factors: Array, vector: Array, out: Array) -> None:
    """The regularised inverse of the M of `factors`, times a vector. That vector is used up."""
    n = len(vector)
    out.fill(0.0)
    for _ in range(8):  # Each round multiplies the vector by R.
        for i in range(n):
            total = vector[i]
            for j in range(i):
                total -= factors[i, j] * vector[j]
            vector[i] = total
        for i in range(n):
            vector[i] *= factors[i, i]
        for i in range(n - 1, -1, -1):
            value = vector[i]
            out[i] += value * (1.0 / LAMBDA)
            for j in range(i):
                vector[j] -= factors[i, j] * value


@inlined
def _resolvent(factors: Array, lower: Array, scaled: Array, out: Array) -> None:
    """R itself, from its `factors`. `lower` and `scaled` get L^-1 and D^-1 L^-1."""
    lower.fill(0.0)
    scaled.fill(0.0)
    for i in range(len(factors)):
        lower[i, i], scaled[i, i] = 1.0, factors[i, i]
        for j in range(i):
            total = 0.0
            for k in range(j, i):
                total -= factors[i, k] * lower[k, j]
            lower[i, j], scaled[i, j] = total, total * factors[i, i]
    np.dot(lower.T, scaled, out)


@inlined
def _freedom_taken(free: Array, squared_gram: Array, fully_active: bool, room: Scratch) -> Array:
    """Q M^# X'AAX, for the M = X'AX of `room.factors`."""
    power, spare, series = room.first, room.second, room.third
    _resolvent(room.factors, spare, series, power)
    if fully_active:  # X'AAX is M, and M^# M is I - R^8.
        for _ in range(3):
            power, spare = np.dot(power, power, spare), power
        _sum(free, -1.0, np.dot(free, power, spare), series)
        return series
    np.dot(power, squared_gram, series)
    for doubling in range(3):
        _sum(series, 1.0, np.dot(power, series, spare), series)
        if doubling < 2:
            power, spare = np.dot(power, power, spare), power
    for i in range(series.size):
        series.flat[i] *= 1.0 / LAMBDA
    return np.dot(free, series, spare)


@kernel
def descend(
    free: Array, jacobian: Array, activation: Array, error: Array, damping: float, last: bool, room: Scratch
) -> Array:
    """Solve one level of the hierarchy within the freedom that the higher ones have left.

    This is equation 3.2. It returns the level's addition to rho, and narrows `free` (Q) in place, unless the
    level is the `last`. With X = J Q and M = X'AX, that addition is Q M^# X'AAX u, for u = X^{#,A,Q} error.

    `damping` shortens the step where the level is ill-conditioned, and leaves Q as it would be without.
    """
    m, n = jacobian.shape
    gram, factors, pull, u, used = room.gram, room.factors, room.pull, room.u, room.first
    first = fully_active = True
    for i in range(n):
        for j in range(n):
            used[i, j] = (i == j) - free[i, j]
            first &= used[i, j] == 0.0
    x = jacobian if first else np.dot(jacobian, free, room.x[:m])
    pull.fill(0.0)
    for r in range(m):
        fully_active &= activation[r] == 1.0
        weight = activation[r] ** 2 * error[r]
        for j in range(n):
            pull[j] += weight * x[r, j]
    if fully_active:
        squared_gram = np.dot(x.T, x, gram)
    else:
        active = room.active[:m]
        for r in range(m):
            for j in range(n):
                active[r, j] = activation[r] * x[r, j]
        np.dot(active.T, x, gram)
        squared_gram = np.dot(active.T, active, room.squared_gram)

    _factorise(gram, 0.0, factors, room.row)
    if not first:  # At the first level nothing has been used, so there is no penalty.
        _sum(gram, ETA, np.dot(used.T, used, room.second), room.third)
        _factorise(room.third, 0.0, room.other_factors, room.row)
    _inverse_times(factors if first else room.other_factors, pull, u)

    step, as_vectors = np.empty(n), last or damping > 0.0
    if as_vectors:
        if damping > 0.0:
            _factorise(gram, damping, room.other_factors, room.row)
        _times(squared_gram, u, pull)
        _inverse_times(room.other_factors if damping > 0.0 else factors, pull, u)
        _times(free, u, step)
    if not last:
        taken = _freedom_taken(free, squared_gram, fully_active, room)
        if not as_vectors:
            _times(taken, u, step)
        _sum(free, -1.0, taken, free)
    return step


@inlined
def _no_freedom_left(free: Array) -> bool:
    """Whether no freedom is left. What a level could still add is of the order of this bound squared."""
    total = 0.0
    for value in free.ravel():
        total += value * value
    return total < 1e-10


@inlined
def _peak(values: Array, scales: Array, limits: Array) -> float:
    peak = 0.0
    for j in range(len(values)):
        peak = max(peak, abs(values[j]) * scales[j] / limits[j])
    return peak


@kernel
def solve(
    stacked: StackedRows, levels: Levels, scales: Array, speeds: Array, accelerations: Array
) -> tuple[Array, Array]:
    """The joint velocities that serve the levels in order, within the joints' limits of speed.

    Level k is rows starts[k] to starts[k + 1].

    The solver works in u = v / scales, which weights the joints. The first pass takes the equality levels
    alone. The second finds the correction that gives each one-sided row at least its rate, and undoes its
    effect on the equality levels as far as their priority allows. So a one-sided task never holds back a
    motion that already satisfies it. The correction is damped by its own squared error: otherwise a link that
    can hardly move away would ask for speeds that leave none for the links that can.

    Also returns each one-sided row's activation times its shortfall in the first pass.
    """
    jacobian, rates, activation = stacked
    starts, one_sided, times_to_go = levels
    n, ones = len(scales), np.ones(len(scales))
    count = len(rates)
    x, wanted = np.empty(jacobian.shape), rates.copy()
    for r in range(count):
        for j in range(n):
            x[r, j] = jacobian[r, j] * scales[j]

    total, violation = np.zeros(n), np.zeros(count)
    scratch, achieved, mean_square = make_scratch(count, n), np.empty(count), 0.0
    for j in range(n):
        mean_square += (speeds[j] / scales[j]) ** 2 / n
    longest = LONGEST_CORRECTION * np.sqrt(mean_square)
    for correcting in (False, True):
        free = np.eye(n)
        for k in range(len(starts) - 1):
            low, high = starts[k], starts[k + 1]
            if low == high or (one_sided[k] and not correcting):
                continue
            if _no_freedom_left(free):
                break
            error, damping = achieved[low:high], 0.0
            _times(x[low:high], total, error)
            for r in range(low, high):
                error[r - low] = wanted[r] - error[r - low]
                damping += one_sided[k] * (activation[r] * error[r - low] / (2.0 * longest)) ** 2
            step = descend(free, x[low:high], activation[low:high], error, damping, high == count, scratch)
            share = 1.0
            if not correcting:  # A level gets the speed that higher ones leave, and must be able to brake.
                room = max(1.0 - _peak(total, scales, speeds), 0.0)
                stop_time = _peak(step, scales, accelerations) / BRAKING_SHARE
                share = min(share, room / max(_peak(step, scales, speeds), 1e-12))
                share = min(share, np.sqrt(2.0 * times_to_go[k] / max(stop_time, 1e-12)))
            for j in range(n):
                total[j] += share * step[j]
        if correcting:
            break
        _times(x, total, achieved)
        violated = False
        for k in range(len(starts) - 1):
            for r in range(starts[k], starts[k + 1]):
                if one_sided[k] and wanted[r] > achieved[r]:
                    violation[r] = activation[r] * (wanted[r] - achieved[r])
                    violated = True
                else:
                    wanted[r] = achieved[r]
        if not violated:
            break
    for j in range(n):
        total[j] *= scales[j]
    excess = max(_peak(total, ones, speeds), 1.0)
    for j in range(n):
        total[j] /= excess
    return total, violation
