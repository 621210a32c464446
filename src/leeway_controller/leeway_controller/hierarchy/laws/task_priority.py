"""The default: avoidance is one level of the task hierarchy (Lombardi 2025)."""

from leeway_controller.hierarchy.law import Law
from leeway_controller.hierarchy.solver import JointRobotTP
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import Settings


class TaskPriority(Law[Settings]):
    """Avoids obstacles by solving the tasks in the order in which robot.yaml lists them."""

    settings_type = Settings

    def __init__(self, robot: Robot, settings: Settings) -> None:
        super().__init__(robot, settings)
        self._hierarchy = JointRobotTP(robot)

    def solve(self, state: State) -> Array:
        return self._hierarchy.solve(state)

    def active_constraints(self, state: State) -> list[ActiveConstraint]:
        return self._hierarchy.active_constraints()


LAW = TaskPriority
