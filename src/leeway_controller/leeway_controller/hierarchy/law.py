"""What an avoidance law is: the first stage of a tick, which says what the robot would like to do."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

from leeway_controller.hierarchy.solver import JointRobotTP, named_tasks
from leeway_controller.hierarchy.tasks.obstacles import Obstacles
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import Settings

S = TypeVar("S", bound=Settings)


class Law(ABC, Generic[S]):
    """The interface of an avoidance law, which turns a state into the wanted joint velocities.

    Each one is a module of leeway_controller.hierarchy.laws with a class called by `LAW`.
    """

    settings_type: ClassVar[type[Settings]]

    def __init__(self, robot: Robot, settings: S) -> None:
        self.robot, self.settings = robot, settings

    @abstractmethod
    def solve(self, state: State) -> Array:
        """The wanted joint velocities. The safety stage then limits them."""

    @abstractmethod
    def active_constraints(self, state: State) -> list[ActiveConstraint]:
        """What resisted the last solve, which was for `state`."""


class CorrectingLaw(Law[S]):
    """A law that takes the place of the obstacles task. It corrects what the other tasks ask for.

    Its field is sized by that task's settings: `keep`, and `extent` for keep + band.
    """

    def __init__(self, robot: Robot, settings: S) -> None:
        super().__init__(robot, settings)
        tasks = named_tasks(robot).values()
        self.others = JointRobotTP(robot, [task for task in tasks if not isinstance(task, Obstacles)])
        listed = [task.settings for task in tasks if isinstance(task, Obstacles)]
        self.sizes: Any = listed[0] if listed else Obstacles.settings_type()
        self.extent: float = self.sizes.keep + self.sizes.band

    def active_constraints(self, state: State) -> list[ActiveConstraint]:
        near = state.obstacles
        close = [near.constraint(int(near.gaps.argmin()))] if near.least < self.extent else []
        return close + self.others.active_constraints()
