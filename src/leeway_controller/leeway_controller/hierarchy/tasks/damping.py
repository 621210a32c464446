"""The `damping` task, which takes up whatever freedom the tasks above it have left."""

import numpy as np

from leeway_controller.hierarchy import compiled_task
from leeway_controller.hierarchy.compiled_task import CompiledTask, Situation
from leeway_controller.hierarchy.task import Rows
from leeway_model.compiled import Fields, calling
from leeway_model.robot import Robot
from leeway_model.settings import Settings


@calling(compiled_task)
def damping_rows(parameters: Fields, now: Situation) -> Rows:
    """The same rows in every tick."""
    jacobian, rates, activation = parameters
    return Rows(jacobian, rates, activation, np.inf)


class Damping(CompiledTask[Settings]):
    """Asks the joints for no motion.

    dq/dt = 0. It belongs last.
    """

    settings_type = Settings
    kernel = damping_rows

    def __init__(self, robot: Robot, settings: Settings) -> None:
        super().__init__(robot, settings)
        count = len(robot.weights)
        self.parameters = (np.diag(np.sqrt(robot.weights)), np.zeros(count), np.ones(count))


TASK = Damping
