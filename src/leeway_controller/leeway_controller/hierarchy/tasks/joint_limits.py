"""Steers round joint limits with the other joints. The safety stage enforces the limits themselves."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy import compiled_task
from leeway_controller.hierarchy.compiled_task import CompiledTask, Situation, no_rows
from leeway_controller.hierarchy.task import KeepAbove, Rows
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint, joint_limit
from leeway_controller.state.observer import State
from leeway_model.compiled import Fields, calling
from leeway_model.robot import Robot
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class JointLimitsSettings(KeepAbove):
    """How far from its limits each joint is kept."""

    keep: float = setting(0.0, "The distance to keep from each limit", "rad", least=0)
    band: float = setting(0.25, "The task fades in over this much more", "rad", above=0)
    gain: float = setting(3.0, "Speed away per radian inside keep", "1/s", above=0, most=20)


@calling(compiled_task, row_kernels)
def joint_limits_rows(parameters: Fields, now: Situation) -> Rows:
    """The rows for each joint's room to its limits."""
    keep, band, gain, lower, upper, sizes = parameters
    n = len(now.q)
    if now.planned:
        return no_rows(n)
    room, jacobian = np.empty(2 * n), np.zeros((2 * n, n))
    for j in range(n):
        room[j], room[n + j] = now.q[j] - lower[j], upper[j] - now.q[j]
    rates, activation = row_kernels.keep_above(room, keep, band, gain)
    for j in range(n):
        jacobian[j, j], jacobian[n + j, j] = sizes[j], -sizes[j]
        rates[j], rates[n + j] = sizes[j] * rates[j], sizes[j] * rates[n + j]
    return Rows(jacobian, rates, activation, np.inf)


class JointLimits(CompiledTask[JointLimitsSettings]):
    """Keeps the joints away from their position limits.

    A row for each lower limit, then one for each upper limit.
    """

    settings_type = JointLimitsSettings
    one_sided = True
    kernel = joint_limits_rows

    def __init__(self, robot: Robot, settings: JointLimitsSettings) -> None:
        super().__init__(robot, settings)
        lower, upper = np.nan_to_num([robot.limits.lower, robot.limits.upper], neginf=-1e9, posinf=1e9)
        # The solver's weighting shrinks a heavy joint's row until it looks singular; undo that.
        sizes = np.sqrt(robot.weights)
        self.parameters = (settings.keep, settings.band, settings.gain, lower, upper, sizes)

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        return joint_limit(self.robot, row)


TASK = JointLimits
