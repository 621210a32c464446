"""The default: avoidance is one level of the task hierarchy (Lombardi 2025)."""

from leeway_controller.hierarchy.law import Law
from leeway_controller.hierarchy.solver import JointRobotTP
from leeway_controller.state.constraints import Hindrance
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import Settings


class TaskPriority(Law[Settings]):
    """The tasks as robot.yaml lists them."""

    settings_type = Settings

    def __init__(self, robot: Robot, settings: Settings) -> None:
        super().__init__(robot, settings)
        self._hierarchy = JointRobotTP(robot)

    def solve(self, state: State) -> Array:
        return self._hierarchy.solve(state)

    def hindrances(self, state: State) -> list[Hindrance]:
        return self._hierarchy.hindrances()


LAW = TaskPriority
