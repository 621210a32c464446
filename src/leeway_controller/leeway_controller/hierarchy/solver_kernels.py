"""The compiled task-priority solver (Lombardi 2025, equations 3.1 and 3.2).

    X^{#,A,Q} = (X'AX + eta (I - Q)'(I - Q) + V'PV)^-1 X'AA

P is diagonal in the singular vectors V of the first two terms, and is any bell-shaped function p of their
singular values s. With p(s) = s r^8 / (1 - r^8) and r = lambda / (s + lambda), the inverse is a polynomial
in R = lambda (M + lambda I)^-1, so no SVD is needed. It is smooth everywhere, and from s = 10 lambda on it
is the plain inverse to within 1e-8.
"""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

LAMBDA = 0.01
ETA = 0.1
#: A one-sided level's correction is damped to stay shorter than this many typical joint speed limits.
LONGEST_CORRECTION = 1.7
#: The share of the acceleration limits that a task may count on when it brakes for its target.
BRAKING_SHARE = 0.6
#: The tasks' `Rows`, stacked by priority: jacobian (m, n), rates (m,) and activation (m,).
#: The groups are plain tuples, as a NamedTuple would slow every tick's call.
StackedRows = tuple[Array, Array, Array]
#: Each level's first row, and then the end; whether it is one-sided; and its time to go, in seconds.
Levels = tuple[Array, Array, Array]


@kernel
def _times(matrix: Array, vector: Array) -> Array:
    out = np.zeros(matrix.shape[0])
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            out[i] += matrix[i, j] * vector[j]
    return out


@kernel
def _gram(x: Array, weights: Array) -> Array:
    """The weighted Gram matrix, X' diag(weights) X."""
    weighted = np.empty((x.shape[1], x.shape[0]))
    for r in range(x.shape[0]):
        for j in range(x.shape[1]):
            weighted[j, r] = weights[r] * x[r, j]
    return np.dot(weighted, x)


@kernel
def _pull(x: Array, activation: Array, error: Array) -> Array:
    """The right-hand side of a level's least squares, X'AA error."""
    out = np.zeros(x.shape[1])
    for r in range(x.shape[0]):
        for j in range(x.shape[1]):
            out[j] += x[r, j] * activation[r] ** 2 * error[r]
    return out


@kernel
def regularised_inverse(matrix: Array) -> Array:
    """An inverse of a positive semi-definite M that stays bounded where M is singular.

    It is (M + V'PV)^-1, computed as (R + R^2 + ... + R^8) / lambda.
    """
    n, row = len(matrix), np.empty(len(matrix))
    power, total, spare = np.empty((n, n)), np.empty((n, n)), np.empty((n, n))
    for i in range(n):
        for j in range(n):
            power[i, j] = matrix[i, j] / LAMBDA + (i == j)
    for k in range(n):  # Gauss-Jordan in place. The matrix is positive definite, so it needs no pivoting.
        pivot, power[k, k] = 1.0 / power[k, k], 1.0
        for j in range(n):
            power[k, j] = row[j] = power[k, j] * pivot
        for i in range(n):
            if i != k:
                factor, power[i, k] = power[i, k], 0.0
                for j in range(n):
                    power[i, j] -= factor * row[j]
    for i in range(n):
        for j in range(n):
            total[i, j] = power[i, j] / LAMBDA
    for doubling in range(3):
        np.dot(power, total, spare)
        for i in range(n):
            for j in range(n):
                total[i, j] += spare[i, j]
        if doubling < 2:
            power, spare = np.dot(power, power, spare), power
    return total


@kernel
def descend(free: Array, jacobian: Array, activation: Array, error: Array, damping: float) -> Array:
    """Solve one level of the hierarchy within the freedom that the higher ones have left.

    This is equation 3.2. It returns the level's addition to rho, and narrows `free` (Q) in place.

    `damping` shortens the step where the level is ill-conditioned, and leaves Q as it would be without.
    """
    n = len(free)
    x = np.dot(jacobian, free)
    gram, taken, squares = _gram(x, activation), np.empty((n, n)), np.empty(len(activation))
    for r in range(len(activation)):
        squares[r] = activation[r] ** 2
    first = True
    for i in range(n):
        for j in range(n):
            taken[i, j] = (i == j) - free[i, j]
            first &= taken[i, j] == 0.0
    plain = penalised_inverse = regularised_inverse(gram)
    if not first:  # At the first level nothing has been taken, so there is no penalty.
        penalised = _gram(taken, np.full(n, ETA))
        for i in range(n):
            for j in range(n):
                penalised[i, j] += gram[i, j]
        penalised_inverse = regularised_inverse(penalised)
    weighted = _times(x, _times(penalised_inverse, _pull(x, activation, error)))  # W error
    inverse, pull = plain if first else np.dot(free, plain), _pull(x, activation, weighted)
    if damping > 0.0:
        for i in range(n):
            gram[i, i] += damping
        step = _times(free, _times(regularised_inverse(gram), pull))
    else:
        step = _times(inverse, pull)
    np.dot(inverse, _gram(x, squares), taken)
    for i in range(n):
        for j in range(n):
            free[i, j] -= taken[i, j]
    return step


@kernel
def _no_freedom_left(free: Array) -> bool:
    """Whether no freedom is left. What a level could still add is of the order of this bound squared."""
    total = 0.0
    for value in free.ravel():
        total += value * value
    return total < 1e-10


@kernel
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
    rows, edges, count = np.empty(len(rates), np.int64), np.zeros(len(starts), np.int64), 0
    x, active = np.empty(jacobian.shape), np.empty(len(rates))
    for k in range(len(starts) - 1):
        for r in range(starts[k], starts[k + 1]):
            if activation[r] > 0.0:
                for j in range(n):
                    x[count, j] = jacobian[r, j] * scales[j]
                rows[count], active[count] = r, activation[r]
                count += 1
        edges[k + 1] = count

    total, violation, wanted = np.zeros(n), np.zeros(len(rates)), np.empty(count)
    for r in range(count):
        wanted[r] = rates[rows[r]]
    longest = LONGEST_CORRECTION * np.sqrt(np.mean((speeds / scales) ** 2))
    for correcting in (False, True):
        free = np.eye(n)
        for k in range(len(starts) - 1):
            low, high = edges[k], edges[k + 1]
            if low == high or (one_sided[k] and not correcting):
                continue
            if _no_freedom_left(free):
                break
            error, damping = _times(x[low:high], total), 0.0
            for r in range(low, high):
                error[r - low] = wanted[r] - error[r - low]
                damping += one_sided[k] * (active[r] * error[r - low] / (2.0 * longest)) ** 2
            step = descend(free, x[low:high], active[low:high], error, damping)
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
        achieved, violated = _times(x[:count], total), False
        for k in range(len(starts) - 1):
            for r in range(edges[k], edges[k + 1]):
                if one_sided[k] and wanted[r] > achieved[r]:
                    violation[rows[r]] = active[r] * (wanted[r] - achieved[r])
                    violated = True
                else:
                    wanted[r] = achieved[r]
        if not violated:
            break
    for j in range(n):
        total[j] *= scales[j]
    return total / max(_peak(total, ones, speeds), 1.0), violation
