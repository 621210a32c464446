"""Steers round joint limits with the other joints. The safety stage enforces the limits themselves."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy.task import KeepAbove, Rows, Task
from leeway_controller.state.constraints import ActiveConstraint, joint_limit
from leeway_controller.state.observer import State
from leeway_model.robot import Robot
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class JointLimitsSettings(KeepAbove):
    """How far from its limits each joint is kept."""

    keep: float = setting(0.0, "The distance to keep from each limit", "rad", least=0)
    band: float = setting(0.25, "The task fades in over this much more", "rad", above=0)
    gain: float = setting(3.0, "Speed away per radian inside keep", "1/s", above=0, most=20)


class JointLimits(Task[JointLimitsSettings]):
    """Keeps the joints away from their position limits.

    A row for each lower limit, then one for each upper limit.
    """

    settings_type = JointLimitsSettings
    one_sided = True

    def __init__(self, robot: Robot, settings: JointLimitsSettings) -> None:
        super().__init__(robot, settings)
        self._signs = np.vstack([np.eye(len(robot.weights)), -np.eye(len(robot.weights))])
        self._bounds = np.nan_to_num(np.concatenate([robot.limits.lower, -robot.limits.upper]), neginf=-1e9)
        # The solver's weighting shrinks a heavy joint's row until it looks singular; undo that.
        self._sizes = np.tile(np.sqrt(robot.weights), 2)
        self._jacobian = self._sizes[:, None] * self._signs

    def rows(self, state: State) -> Rows | None:
        room = self._signs.dot(state.q) - self._bounds
        if state.target.planned or self.settings.is_idle(min(room.tolist())):
            return None
        jacobian, rates, activation, _ = self.settings.rows(room, self._jacobian)
        return Rows(jacobian, self._sizes * rates, activation)

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        return joint_limit(self.robot, row)


TASK = JointLimits
