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

from leeway_controller.hierarchy import matrix_kernels
from leeway_controller.hierarchy.matrix_kernels import (
    add,
    invert,
    padded,
    product,
    set_identity,
    transposed_times,
)
from leeway_model.compiled import borrowed, calling, inlined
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
_kernel = calling(matrix_kernels)


class Scratch(NamedTuple):
    """The room that `descend` works in. Its sizes are `padded`, and one serves every level of a solve."""

    #: (2, m, n), (5, n, n) and (3, n), for n joints and levels of up to m rows.
    tall: Array
    square: Array
    flat: Array


@inlined
def make_scratch(rows: int, joints: int) -> Scratch:
    """Room for levels of up to that many rows."""
    m, n = padded(rows), padded(joints)
    return Scratch(np.empty((2, m, n)), np.empty((5, n, n)), np.empty((3, n)))


@inlined
def all_freedom(joints: int) -> Array:
    """Q before the first level: the identity, `padded` with zeros."""
    free = np.zeros((padded(joints), padded(joints)))
    for j in range(joints):
        free[j, j] = 1.0
    return free


@inlined
def _times(matrix: Array, vector: Array, out: Array) -> None:
    for i in range(len(out)):
        total = 0.0
        for j in range(matrix.shape[1]):
            total += matrix[i, j] * vector[j]
        out[i] = total


@inlined
def _is_zero(matrix: Array, n: int) -> bool:
    """Whether the matrix is 0, but for its padding beyond `n`."""
    for i in range(n):
        for j in range(n):
            if matrix[i, j] != 0.0:
                return False
    return True


@inlined
def _resolvent(matrix: Array, shift: float, out: Array, spare: Array) -> None:
    """R for M + shift I. `spare` is a vector."""
    set_identity(out, 1.0 + shift / LAMBDA)
    add(out, 1.0 / LAMBDA, matrix, out)
    invert(out, spare)


@inlined
def _inverse_times(resolvent: Array, vector: Array, out: Array, spare: Array) -> None:
    """The regularised inverse for that R, times a vector. That vector is used up."""
    out.fill(0.0)
    for _ in range(4):  # Two powers of R in each round.
        transposed_times(resolvent, vector, spare)
        transposed_times(resolvent, spare, vector)
        add(out, 1.0 / LAMBDA, spare, out)
        add(out, 1.0 / LAMBDA, vector, out)


@inlined
def _share_taken(power: Array, squared_gram: Array, fully_active: bool, out: Array, spare: Array) -> None:
    """M^# X'AAX, where `power` is the R of M = X'AX. That is used up, and `spare` is a matrix."""
    if fully_active:  # X'AAX is M, and M^# M is I - R^8.
        product(power, power, spare)
        product(spare, spare, power)
        product(power, power, spare)
        set_identity(out, 1.0)
        add(out, -1.0, spare, out)
        return
    product(power, squared_gram, spare)
    out.fill(0.0)
    add(out, 1.0 / LAMBDA, spare, out)
    for doubling in range(3):
        product(power, out, spare)
        add(out, 1.0, spare, out)
        if doubling < 2:
            product(power, power, spare)
            power, spare = spare, power


@_kernel
def descend(
    free: Array, jacobian: Array, activation: Array, error: Array, damping: float, room: Scratch
) -> Array:
    """Solve one level of the hierarchy within the freedom that the higher ones have left.

    This is equation 3.2. It returns the level's addition to rho, and narrows `free` (Q) in place. With
    X = J Q and M = X'AX, that addition is Q M^# X'AAX u, for u = X^{#,A,Q} error.

    `damping` shortens the step where the level is ill-conditioned, and leaves Q as it would be without.
    """
    (m, n), free, room = jacobian.shape, borrowed(free), borrowed(room)
    x, active = room.tall[0, : padded(m)], room.tall[1, : padded(m)]
    gram, squared_gram, first, second = room.square[0], room.square[1], room.square[2], room.square[3]
    pull, u, spare, step = room.flat[0], room.flat[1], room.flat[2], np.empty(n)

    active.fill(0.0)
    for r in range(m):
        for j in range(n):
            active[r, j] = jacobian[r, j]
    product(active, free, x)
    pull.fill(0.0)
    fully_active = True
    for r in range(m):
        share, weight = activation[r], activation[r] * error[r]
        fully_active &= share == 1.0
        for j in range(n):
            active[r, j] = share * x[r, j]
            pull[j] += weight * active[r, j]
    product(active.T, x, gram)
    if fully_active:
        squared_gram = gram
    else:
        product(active.T, active, squared_gram)

    resolvent = room.square[4]
    _resolvent(gram, 0.0, resolvent, spare)
    set_identity(first, 1.0)
    add(first, -1.0, free, first)
    if _is_zero(first, n):  # At the first level nothing has been taken, so there is no penalty.
        _inverse_times(resolvent, pull, u, spare)
    else:  # M + eta (I - Q)'(I - Q)
        product(first.T, first, second)
        add(gram, ETA, second, second)
        _resolvent(second, 0.0, first, spare)
        _inverse_times(first, pull, u, spare)

    taken = second  # Q M^# X'AAX: the freedom that this level takes.
    _share_taken(resolvent, squared_gram, fully_active, first, second)
    product(free, first, taken)
    if damping > 0.0:
        transposed_times(squared_gram, u, pull)
        _resolvent(gram, damping, first, spare)
        _inverse_times(first, pull, u, spare)
        _times(free, u, step)
    else:
        _times(taken, u, step)
    add(free, -1.0, taken, free)
    return step


@inlined
def _no_freedom_left(free: Array) -> bool:
    """Whether no freedom is left. What a level could still add is of the order of this bound squared."""
    total = 0.0
    for value in free.ravel():
        total += value * value
        if not total < 1e-10:
            return False
    return True


@inlined
def _peak(values: Array, scales: Array, limits: Array) -> float:
    peak = 0.0
    for j in range(len(values)):
        peak = max(peak, abs(values[j]) * scales[j] / limits[j])
    return peak


@_kernel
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
    jacobian, rates, activation = borrowed(stacked)
    starts, one_sided, times_to_go = borrowed(levels)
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
        free = all_freedom(n)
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
            step = descend(free, x[low:high], activation[low:high], error, damping, scratch)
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
