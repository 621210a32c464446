"""The interface between the tasks and the solver.

Each task is a module of leeway_controller.hierarchy.tasks with a class called by `TASK`. One of a user's
own is a `Task`, in Python. The shipped ones are each a `CompiledTask`.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, TypeVar

from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import Settings, setting

S = TypeVar("S", bound=Settings)


class Rows(NamedTuple):
    """What a task asks of the joint velocities `v` in one tick.

    It asks for `jacobian @ v = rates`, or at least `rates` from a one-sided task, as far as it is active.
    `jacobian` is (m, n), and `rates` and `activation` are (m,).
    """

    jacobian: Array
    rates: Array
    #: From 0 to 1 for each row. It must vary continuously with the state.
    activation: Array
    #: How long the task would take at these rates, in seconds. The solver keeps it able to brake in time.
    time_to_go: float = math.inf


class Task(ABC, Generic[S]):
    """One level of the hierarchy."""

    settings_type: ClassVar[type[Settings]]
    one_sided: ClassVar[bool] = False

    def __init__(self, robot: Robot, settings: S) -> None:
        self.robot, self.settings = robot, settings

    @abstractmethod
    def rows(self, state: State) -> Rows | None:
        """What the task wants now, or None for nothing."""

    def constraint(self, state: State, row: int) -> ActiveConstraint | None:
        """What held the last `rows` back, if anything.

        A one-sided task is asked only if the equality tasks alone would violate it, and `row` is then the
        worst.
        """
        return None


@dataclass(frozen=True, kw_only=True)
class KeepAbove(Settings):
    """The settings of a task that keeps distances above a bound."""

    keep: float = setting(0.1, "The distance to keep; the task is fully active below it", "m", least=0)
    band: float = setting(0.15, "The task fades in over this much more", "m", above=0)
    gain: float = setting(3.0, "Speed away per metre inside keep", "1/s", above=0, most=20)

    def rows(self, values: Array, jacobian: Array) -> Rows:
        """Ask that d(values)/dt >= gain (keep - values)."""
        return Rows(jacobian, *row_kernels.keep_above(values, self.keep, self.band, self.gain))
