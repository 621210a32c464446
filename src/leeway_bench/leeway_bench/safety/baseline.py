"""The baseline of the safety benchmark: it only slows down near obstacles, as MoveIt Servo does."""

import math

import numpy as np

from leeway_controller.controller import Controller
from leeway_controller.hierarchy.law import CorrectingLaw
from leeway_controller.safety.stage import SafetyStage
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import Settings

#: The share of its speed that is left at contact.
AT_CONTACT = 0.001


def _blind(state: State) -> State:
    near = state.obstacles
    empty = {name: column[:0] for name, column in near._asdict().items() if isinstance(column, np.ndarray)}
    none = near._replace(**empty, widening=lambda _: np.empty(0))  # type: ignore[arg-type]
    return state._replace(obstacles=none, guarded=none)


class SlowDown(CorrectingLaw[Settings]):
    """A law that heads straight on, and only slows down for obstacles.

    Inside `keep`, its speed falls exponentially with the least gap.
    """

    settings_type = Settings

    def solve(self, state: State) -> Array:
        gap = float(state.obstacles.gaps.min(initial=math.inf))
        return self.others.solve(_blind(state)) * AT_CONTACT ** max(1.0 - gap / self.sizes.keep, 0.0)


class JointLimitsOnly(SafetyStage):
    """The safety stage without the obstacles."""

    def limit(
        self,
        state: State,
        v: Array,
        wanted: Array,
        measured: Array,
        extra_rows: tuple[Array, Array] | None = None,
    ) -> Array | None:
        return super().limit(_blind(state), v, wanted, measured, extra_rows)


def make_baseline(controller: Controller, robot: Robot) -> None:
    """Swap the controller's two stages for the baseline's."""
    controller.law = SlowDown(robot, Settings())
    controller.safety = JointLimitsOnly(robot, controller.dt)
