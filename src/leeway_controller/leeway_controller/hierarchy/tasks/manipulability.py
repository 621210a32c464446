"""Keeps the arm away from singular poses while it reaches."""

import math
from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy.task import KeepAbove, Rows, Task
from leeway_controller.state import row_kernels
from leeway_controller.state.observer import State
from leeway_model.robot import Robot, chain_kernels
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class ManipulabilitySettings(KeepAbove):
    """How much of its manipulability at home the arm keeps."""

    keep: float = setting(0.3, "The least manipulability, as a share of that at home", least=0)
    band: float = setting(0.3, "The task fades in over this much more", above=0)
    gain: float = setting(1.0, "Rate of recovery per unit below keep", "1/s", above=0, most=20)


class Manipulability(Task[ManipulabilitySettings]):
    """Keeps the tool's manipulability above a share of that at home.

    One row, on sqrt(det(JJ')) over its value at home.
    """

    settings_type = ManipulabilitySettings
    one_sided = True

    def __init__(self, robot: Robot, settings: ManipulabilitySettings) -> None:
        super().__init__(robot, settings)
        world_from_body, twists = robot.chain.forward(robot.configuration("home"))
        _, jacobian = chain_kernels.tip(world_from_body, twists, robot.chain.body_from_tool)
        self._at_home, _ = row_kernels.log_manipulability(jacobian)

    def rows(self, state: State) -> Rows | None:
        if state.target.configuration is not None:  # An idle arm stays as it was left.
            return None
        value, gradient = row_kernels.log_manipulability(state.tool_jacobian)
        if self.settings.is_idle(share := math.exp(value - self._at_home)):
            return None
        return self.settings.rows(np.array([share]), share * gradient[None])


TASK = Manipulability
