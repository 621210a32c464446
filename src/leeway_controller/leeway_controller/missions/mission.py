"""What the controller is busy with: reaching a pose, or following a plan."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

from leeway_controller.guidance.guide import Guide
from leeway_controller.handling.stroke import Heading
from leeway_controller.outputs.setpoint import Setpoint
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State, Target
from leeway_controller.state.stirring import CLEAR_MARGINS
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome, Result
from leeway_model.robot import Robot

#: A stalled arm gives up its buffer (see `Target`) over this many seconds.
BUFFER_TIME = 1.0


def in_the_clear(robot: Robot, state: State) -> bool:
    """Whether everything is so far away that the tasks can have their whole buffer back."""
    return state.guarded.least > CLEAR_MARGINS * robot.settings.safety.margin


class Mission(ABC):
    """A goal in progress. `result` is None until it has ended."""

    #: What a gripper that is still at a part is to do. Until it is out, `target` must wait.
    heading = Heading.OUT

    def __init__(self, world_from_goal: Array, guide: Guide | None = None) -> None:
        self.guide = guide or Guide()
        #: Where the tool is to end.
        self.world_from_goal = world_from_goal
        self.result: Result | None = None
        self.position_error = self.orientation_error = math.nan
        self.min_clearance = math.inf

    @property
    @abstractmethod
    def target(self) -> Target:
        """Where the arm is heading now."""

    @property
    @abstractmethod
    def activity(self) -> str:
        """The present stage, in words."""

    @abstractmethod
    def update(
        self,
        state: State,
        setpoint: Setpoint,
        dt: float,
        active_constraints: Callable[[], list[ActiveConstraint]],
    ) -> None:
        """Account for one tick, and end the goal if its time has come."""

    @abstractmethod
    def hold(self, rest: Array) -> Target:
        """What to hold once it has succeeded, for an arm that would come to rest at `rest`."""

    def end(self, outcome: Outcome, message: str) -> None:
        """Set the result, unless there is one."""
        self.result = self.result or Result(
            outcome, message, self.position_error, self.orientation_error, self.min_clearance
        )
