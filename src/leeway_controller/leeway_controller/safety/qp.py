"""The small quadratic programme that the safety stage and some laws solve, with DAQP."""

import functools
from typing import NamedTuple

import daqp
import numpy as np

from leeway_controller.safety import box_kernels
from leeway_model.compiled import Fields, borrowed, calling, inlined, kernel
from leeway_model.geometry.poses import Array

#: The cost of a change in joint speed, per unit weight, beside 1 for a change in the tool's twist.
JOINT_COST = 0.1
UNBOUNDED = 1e30
#: The rows of a problem's table, and for how many numbers of constraints one is kept.
LINEAR, UPPER, LOWER = range(3)
KEPT_SIZES = 64


class Constraints(NamedTuple):
    """What a solution x must meet: low <= x <= high, and matrix x >= bounds."""

    low: Array
    high: Array
    matrix: Array
    bounds: Array


@inlined
def _fill_tool_cost(tool_jacobian: Array, weights: Array, cost: Array) -> None:
    for i in range(len(weights)):
        for j in range(i + 1):
            total = JOINT_COST * weights[i] if i == j else 0.0
            for r in range(6):
                total += tool_jacobian[r, i] * tool_jacobian[r, j]
            cost[i, j] = cost[j, i] = total


@kernel
def tool_cost(tool_jacobian: Array, weights: Array) -> Array:
    """The metric in which, where one joint is held back, the others keep the tool on course.

    It is J'J + JOINT_COST diag(weights), (n, n).
    """
    cost = np.empty((len(weights), len(weights)))
    _fill_tool_cost(tool_jacobian, weights, cost)
    return cost


@kernel
def _arrange(cost: Array, wanted: Array, constraints: Fields, table: Array) -> None:
    """Write the linear cost and the upper and lower bounds, as DAQP takes them, in the rows of `table`."""
    n, (low, high, _, bounds) = len(wanted), constraints
    for i in range(n):
        linear = 0.0
        for j in range(n):
            linear -= cost[i, j] * wanted[j]
        table[LINEAR, i], table[UPPER, i], table[LOWER, i] = linear, high[i], low[i]
    for r in range(len(bounds)):
        table[UPPER, n + r], table[LOWER, n + r] = UNBOUNDED, bounds[r]


@kernel
def _clip(x: Array, table: Array) -> bool:
    """Remove the solver's tolerance from the box, in place. False if x is not finite."""
    for i in range(len(x)):
        if not np.isfinite(x[i]):
            return False
        x[i] = min(max(x[i], table[LOWER, i]), table[UPPER, i])
    return True


@inlined
def _allows(x: Array, low: Array, high: Array, matrix: Array, bounds: Array) -> bool:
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


@calling(box_kernels)
def _solve_for_tool(
    tool_jacobian: Array, weights: Array, wanted: Array, constraints: Fields, out: tuple[Array, Array, Array]
) -> bool:
    """Write the solution in the first of `out` and return True, if no row bounds it.

    Otherwise write the cost and the table in the other two.
    """
    (low, high, matrix, bounds), (x, cost, table) = borrowed(constraints), borrowed(out)
    if _allows(wanted, low, high, matrix, bounds):
        for i in range(len(x)):
            x[i] = wanted[i]
        return True
    _fill_tool_cost(tool_jacobian, weights, cost)
    if box_kernels.nearest_in_box(cost, wanted, low, high, x) and _allows(x, low, high, matrix, bounds):
        return True
    _arrange(cost, wanted, constraints, table)
    return False


class _Problem:
    """The arrays that DAQP takes, for so many unknowns and rows."""

    def __init__(self, unknowns: int, rows: int) -> None:
        self.table = table = np.empty((3, unknowns + rows))
        self._parts = (table[LINEAR, :unknowns], table[UPPER], table[LOWER])

    def solve(self, cost: Array, matrix: Array) -> Array | None:
        linear, upper, lower = self._parts
        x, _, flag, _ = daqp.solve(cost, linear, matrix, upper, lower, np.zeros(len(upper), np.intc))
        return x if flag == 1 and _clip(x, self.table) else None


def nearest(cost: Array, wanted: Array, constraints: Constraints) -> Array | None:
    """The x nearest `wanted` in the metric `cost` that meets the constraints, if any."""
    problem = _Problem(len(wanted), len(constraints.bounds))
    _arrange(cost, wanted, tuple(constraints), problem.table)
    return problem.solve(cost, constraints.matrix)


class ToolProgramme:
    """Solves `nearest` in the metric of `tool_cost`, tick after tick, on arrays that it keeps.

    A call of DAQP takes longer than the arithmetic, so it is left out where only the box bounds the solution.
    """

    def __init__(self, weights: Array) -> None:
        self._weights, self._cost = weights, np.empty((len(weights), len(weights)))
        self._problem = functools.lru_cache(KEPT_SIZES)(functools.partial(_Problem, len(weights)))

    def nearest(self, tool_jacobian: Array, wanted: Array, constraints: Constraints) -> Array | None:
        """The joint velocities nearest `wanted` that meet the constraints, if any."""
        x, problem = np.empty(len(wanted)), self._problem(len(constraints.bounds))
        out = (x, self._cost, problem.table)
        if _solve_for_tool(tool_jacobian, self._weights, wanted, tuple(constraints), out):
            return x
        return problem.solve(self._cost, constraints.matrix)
