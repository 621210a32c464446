"""The default: avoidance is one level of the task hierarchy (Lombardi 2025), with a dodge for what moves."""

from leeway_controller.hierarchy.dodge.dodge import Dodge
from leeway_controller.hierarchy.law import Law
from leeway_controller.hierarchy.solver import JointRobotTP
from leeway_controller.hierarchy.tasks.joint_limits import JointLimits
from leeway_controller.hierarchy.tasks.obstacles import Obstacles
from leeway_controller.hierarchy.tasks.self_collision import SelfCollision
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import Settings


class TaskPriority(Law[Settings]):
    """Avoids obstacles by solving the tasks in the order in which robot.yaml lists them.

    A dodge overrules every task but for the limits and the robot itself. So there is one only where no other
    task ranks above the obstacles.
    """

    settings_type = Settings

    def __init__(self, robot: Robot, settings: Settings) -> None:
        super().__init__(robot, settings)
        self._hierarchy = JointRobotTP(robot)
        first = next(
            task for task in self._hierarchy.tasks if not isinstance(task, JointLimits | SelfCollision)
        )
        self._dodge = None
        if (
            isinstance(first, Obstacles)
            and first.settings.dodge
            and not (first.settings.planar or robot.settings.mobile)
        ):
            self._dodge = Dodge(robot, first.settings.keep)

    def solve(self, state: State) -> Array:
        wanted = self._hierarchy.solve(state)
        return self._dodge.choose(state, wanted) if self._dodge else wanted

    def active_constraints(self, state: State) -> list[ActiveConstraint]:
        found = self._hierarchy.active_constraints()
        dodged = self._dodge.active_constraints() if self._dodge else []
        return found + [each for each in dodged if all(each.cause != other.cause for other in found)]


LAW = TaskPriority
