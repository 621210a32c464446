"""The `damping` task, which takes up whatever freedom the tasks above it have left."""

import numpy as np

from leeway_controller.hierarchy.task import Rows, Task
from leeway_controller.state.observer import State
from leeway_model.robot import Robot
from leeway_model.settings import Settings


class Damping(Task[Settings]):
    """Asks the joints for no motion.

    dq/dt = 0. It belongs last.
    """

    settings_type = Settings

    def __init__(self, robot: Robot, settings: Settings) -> None:
        super().__init__(robot, settings)
        count = len(robot.weights)
        self._rows = Rows(np.diag(np.sqrt(robot.weights)), np.zeros(count), np.ones(count))

    def rows(self, state: State) -> Rows:
        return self._rows


TASK = Damping
