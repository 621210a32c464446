"""Draws each joint towards the middle of its range (Aranburu 2020, section 3.3.1.6)."""

import numpy as np

from leeway_controller.hierarchy.compiled_task import CompiledTask
from leeway_controller.hierarchy.tasks.posture import PullSettings, pull_parameters, pull_rows
from leeway_model.robot import Robot


class MidRange(CompiledTask[PullSettings]):
    """Draws the joints towards the middle of their ranges.

    It descends the sum of (q - middle)^2 / range. A continuous joint is left alone.
    """

    settings_type = PullSettings
    kernel = pull_rows

    def __init__(self, robot: Robot, settings: PullSettings) -> None:
        super().__init__(robot, settings)
        lower, upper = robot.limits.lower, robot.limits.upper
        bounded = np.isfinite(upper - lower)
        middle = (np.where(bounded, lower, 0.0) + np.where(bounded, upper, 0.0)) / 2
        stiffness = 1.0 / (upper - lower)
        self.parameters = pull_parameters(robot, settings, middle, stiffness / max(stiffness.max(), 1e-9))


TASK = MidRange
