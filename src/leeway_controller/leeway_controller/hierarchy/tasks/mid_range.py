"""Draws each joint towards the middle of its range (Aranburu 2020, section 3.3.1.6)."""

import numpy as np

from leeway_controller.hierarchy.task import Rows, Task
from leeway_controller.hierarchy.tasks.posture import Pull, PullSettings
from leeway_controller.state.observer import State
from leeway_model.robot import Robot


class MidRange(Task[PullSettings]):
    """Draws the joints towards the middle of their ranges.

    It descends the sum of (q - middle)^2 / range. A continuous joint is left alone.
    """

    settings_type = PullSettings

    def __init__(self, robot: Robot, settings: PullSettings) -> None:
        super().__init__(robot, settings)
        lower, upper = robot.limits.lower, robot.limits.upper
        bounded = np.isfinite(upper - lower)
        middle = (np.where(bounded, lower, 0.0) + np.where(bounded, upper, 0.0)) / 2
        stiffness = 1.0 / (upper - lower)
        self._pull = Pull(robot, settings, middle, stiffness / max(stiffness.max(), 1e-9))

    def rows(self, state: State) -> Rows:
        return self._pull.rows(state)


TASK = MidRange
