"""The hierarchy as one compiled call: it asks the shipped tasks, stacks all rows by priority, and solves."""

import numpy as np

from leeway_controller.hierarchy import compiled_task, solver_kernels
from leeway_controller.hierarchy.compiled_task import Situation
from leeway_controller.hierarchy.task import Rows
from leeway_controller.hierarchy.tasks import (
    damping,
    joint_limits,
    manipulability,
    mid_range,
    obstacles,
    posture,
    self_collision,
    tool_altitude,
    tool_pose,
)
from leeway_model.compiled import Fields, borrowed, calling, inlined
from leeway_model.geometry.poses import Array
from leeway_model.packed import Packed

#: The modules of the tasks that `_ask` knows, in its order.
SHIPPED = (
    joint_limits,
    self_collision,
    obstacles,
    tool_altitude,
    tool_pose,
    manipulability,
    posture,
    mid_range,
    damping,
)
#: The place of a task that was asked in Python, and the row of a task that held nothing back.
GIVEN = NO_ROW = -1
#: A one-sided row that is violated by less than this is not worth naming.
LEAST_VIOLATION = 1e-3
#: A level of the hierarchy: its task's place in `SHIPPED`, and whether that is one-sided. For a task that is
#: `GIVEN`: where its rows begin and end, and their time to go. From the last solve: the row to explain.
LEVEL = np.dtype(
    [
        ("place", np.int64),
        ("one_sided", bool),
        ("first", np.int64),
        ("end", np.int64),
        ("time_to_go", float),
        ("worst_row", np.int64),
    ],
    align=True,
)


@inlined
def _ask(place: int, parameters: Fields, now: Situation) -> Rows:
    if place == 0:
        return joint_limits.joint_limits_rows(parameters[0], now)
    if place == 1:
        return self_collision.self_collision_rows(parameters[1], now)
    if place == 2:
        return obstacles.obstacles_rows(parameters[2], now)
    if place == 3:
        return tool_altitude.tool_altitude_rows(parameters[3], now)
    if place == 4:
        return tool_pose.tool_pose_rows(parameters[4], now)
    if place == 5:
        return manipulability.manipulability_rows(parameters[5], now)
    if place == 6:
        return posture.pull_rows(parameters[6], now)
    if place == 7:
        return posture.pull_rows(parameters[7], now)
    return damping.damping_rows(parameters[8], now)


@inlined
def _stack(asked: list[Rows], joints: int) -> tuple[solver_kernels.StackedRows, Array, Array]:
    """The active rows; each level's first among them, and then the end; and each one's number in its task."""
    starts = np.zeros(len(asked) + 1, np.int64)
    for k in range(len(asked)):
        count = 0
        for value in asked[k].activation:
            count += value > 0.0
        starts[k + 1] = starts[k] + count
    jacobian, rates, activation = np.empty((starts[-1], joints)), np.empty(starts[-1]), np.empty(starts[-1])
    numbers, at = np.empty(starts[-1], np.int64), 0
    for rows in asked:
        for r in range(len(rows.activation)):
            if rows.activation[r] > 0.0:
                numbers[at], rates[at], activation[at] = r, rows.rates[r], rows.activation[r]
                for j in range(joints):
                    jacobian[at, j] = rows.jacobian[r, j]
                at += 1
    return (jacobian, rates, activation), starts, numbers


@calling(compiled_task, solver_kernels, *SHIPPED)
def solve(
    hierarchy: Packed[tuple[Array, Fields, tuple[Array, Array, Array]]],
    fields: Fields,
    given: tuple[Array, Array, Array],
) -> Array:
    """The joint velocities that serve the levels in order. It sets their `worst_row`.

    `hierarchy` is the levels, of `LEVEL`; the parameters of each of `SHIPPED`; and the last three arguments
    of `solver_kernels.solve`. `fields` is those of a `Situation`. `given` is the Jacobian, rates and
    activation of the other tasks.
    """
    levels, shipped, joints = hierarchy.value
    now, asked = Situation(*borrowed(fields)), []
    one_sided, times_to_go = np.empty(len(levels), np.bool_), np.empty(len(levels))
    for k in range(len(levels)):
        level = levels[k]
        if level.place == GIVEN:
            low, high = level.first, level.end
            asked.append(Rows(given[0][low:high], given[1][low:high], given[2][low:high], level.time_to_go))
        else:
            asked.append(_ask(level.place, shipped, now))
        one_sided[k], times_to_go[k] = level.one_sided, asked[k].time_to_go
    stacked, starts, numbers = _stack(asked, len(now.q))
    velocity, violation = solver_kernels.solve(stacked, (starts, one_sided, times_to_go), *joints)
    for k in range(len(levels)):
        levels[k].worst_row = 0 if len(asked[k].rates) and not one_sided[k] else NO_ROW
        worst = LEAST_VIOLATION
        for r in range(starts[k], starts[k + 1]):
            if violation[r] > worst:
                levels[k].worst_row, worst = numbers[r], violation[r]
    return velocity
