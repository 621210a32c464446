"""The small quadratic programme that the safety stage and some laws solve, with DAQP."""

from typing import NamedTuple

import daqp
import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

#: The cost of a change in joint speed, per unit weight, beside 1 for a change in the tool's twist.
JOINT_COST = 0.1
UNBOUNDED = 1e30


class Constraints(NamedTuple):
    """What a solution x must meet: low <= x <= high, and matrix x >= bounds."""

    low: Array
    high: Array
    matrix: Array
    bounds: Array


@kernel
def tool_cost(tool_jacobian: Array, weights: Array) -> Array:
    """The metric in which, where one joint is held back, the others keep the tool on course.

    It is J'J + JOINT_COST diag(weights), (n, n).
    """
    cost = np.zeros((len(weights), len(weights)))
    for i in range(len(weights)):
        cost[i, i] = JOINT_COST * weights[i]
        for r in range(6):
            for j in range(len(weights)):
                cost[i, j] += tool_jacobian[r, i] * tool_jacobian[r, j]
    return cost


@kernel
def _arrange(
    cost: Array, wanted: Array, low: Array, high: Array, bounds: Array
) -> tuple[Array, Array, Array, Array]:
    """The problem as DAQP takes it: the linear cost, the upper and lower bounds, and their senses."""
    n = len(wanted)
    linear = np.zeros(n)
    upper = np.full(n + len(bounds), UNBOUNDED)
    lower = np.empty(n + len(bounds))
    for i in range(n):
        upper[i], lower[i] = high[i], low[i]
        for j in range(n):
            linear[i] -= cost[i, j] * wanted[j]
    for r in range(len(bounds)):
        lower[n + r] = bounds[r]
    return linear, upper, lower, np.zeros(len(upper), np.intc)


@kernel
def _clip(x: Array, low: Array, high: Array) -> bool:
    """Remove the solver's tolerance from the box, in place. False if x is not finite."""
    for i in range(len(x)):
        if not np.isfinite(x[i]):
            return False
        x[i] = min(max(x[i], low[i]), high[i])
    return True


@kernel
def allows(x: Array, low: Array, high: Array, matrix: Array, bounds: Array) -> bool:
    """Whether x already meets the constraints of `nearest`."""
    for i in range(len(x)):
        if not low[i] <= x[i] <= high[i]:
            return False
    for r in range(len(bounds)):
        total = 0.0
        for i in range(len(x)):
            total += matrix[r, i] * x[i]
        if total < bounds[r]:
            return False
    return True


def nearest(cost: Array, wanted: Array, constraints: Constraints) -> Array | None:
    """The x nearest `wanted` in the metric `cost` that meets the constraints, if any."""
    low, high, matrix, bounds = constraints
    linear, upper, lower, sense = _arrange(cost, wanted, low, high, bounds)
    x, _, flag, _ = daqp.solve(cost, linear, matrix, upper, lower, sense)
    return x if flag == 1 and _clip(x, low, high) else None
