"""Keeps the arm away from singular poses while it reaches."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy import compiled_task
from leeway_controller.hierarchy.compiled_task import CompiledTask, Situation, no_rows
from leeway_controller.hierarchy.task import KeepAbove, Rows
from leeway_controller.state import row_kernels
from leeway_model.compiled import Fields, calling
from leeway_model.robot import Robot, chain_kernels
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class ManipulabilitySettings(KeepAbove):
    """How much of its manipulability at home the arm keeps."""

    keep: float = setting(0.3, "The least manipulability, as a share of that at home", least=0)
    band: float = setting(0.3, "The task fades in over this much more", above=0)
    gain: float = setting(1.0, "Rate of recovery per unit below keep", "1/s", above=0, most=20)


@calling(compiled_task, row_kernels)
def manipulability_rows(parameters: Fields, now: Situation) -> Rows:
    """The row for the manipulability's share of that at home."""
    keep, band, gain, log_at_home = parameters
    if len(now.configuration):  # An idle arm stays as it was left.
        return no_rows(len(now.q))
    value, gradient = row_kernels.log_manipulability(now.tool_jacobian, log_at_home + np.log(keep + band))
    share, jacobian = np.exp(value - log_at_home), np.empty((1, len(gradient)))
    for j in range(len(gradient)):
        jacobian[0, j] = share * gradient[j]
    rates, activation = row_kernels.keep_above(np.full(1, share), keep, band, gain)
    return Rows(jacobian, rates, activation, np.inf)


class Manipulability(CompiledTask[ManipulabilitySettings]):
    """Keeps the tool's manipulability above a share of that at home.

    One row, on sqrt(det(JJ')) over its value at home.
    """

    settings_type = ManipulabilitySettings
    one_sided = True
    kernel = manipulability_rows

    def __init__(self, robot: Robot, settings: ManipulabilitySettings) -> None:
        super().__init__(robot, settings)
        world_from_body, twists = robot.chain.forward(robot.configuration("home"))
        _, jacobian = chain_kernels.tip(world_from_body, twists, robot.chain.body_from_tool)
        log_at_home, _ = row_kernels.log_manipulability(jacobian, np.inf)
        self.parameters = (settings.keep, settings.band, settings.gain, log_at_home)


TASK = Manipulability
