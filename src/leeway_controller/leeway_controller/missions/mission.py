"""What the controller is busy with: reaching a pose, or following a plan."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from leeway_controller.guidance.guide import Guide
from leeway_controller.outputs.setpoint import Setpoint
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State, Target
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome, Result
from leeway_model.robot import Robot
from leeway_model.sensing.clearances import MOVING, SKIN_TOPIC

#: A stalled arm gives up its buffer (see `Target`) over this many seconds.
BUFFER_TIME = 1.0
#: The arm is in the clear when no obstacle is within this many margins.
CLEAR_MARGINS = 4


def in_the_clear(robot: Robot, state: State) -> bool:
    """Whether everything is so far away that the tasks can have their whole buffer back."""
    return state.guarded.least > CLEAR_MARGINS * robot.settings.safety.margin


class Stirring:
    """Tells whether something near the arm has just moved. The buffer is given up only to still things.

    A hand that is let nearer slips into a camera's self-filter, where its approach cannot be seen. The skin
    is left out: it has no such band, and its beams make still things seem to move as they pass over them.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._still_for = math.inf

    def update(self, state: State, dt: float) -> bool:
        """Account for one tick, and answer."""
        near, within = state.obstacles, CLEAR_MARGINS * self._robot.settings.safety.margin
        moves = False
        if near.least < within and (kinds := near.kinds) is not None:
            rows = np.flatnonzero((near.gaps < within) & (kinds & MOVING > 0))
            moves = any(near.names(int(row))[1] != SKIN_TOPIC for row in rows)
        self._still_for = 0.0 if moves else self._still_for + dt
        return self._still_for < BUFFER_TIME / 2


class Mission(ABC):
    """A goal in progress. `result` is None until it has ended."""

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
