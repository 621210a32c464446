"""Keeps the tool above a height."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy import compiled_task
from leeway_controller.hierarchy.compiled_task import CompiledTask, Situation, no_rows
from leeway_controller.hierarchy.task import KeepAbove, Rows
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.compiled import Fields, calling
from leeway_model.goal import Outcome
from leeway_model.robot import Robot
from leeway_model.robot.mount import Surface
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class ToolAltitudeSettings(KeepAbove):
    """The height that the tool is kept above."""

    keep: float = setting(0.05, "The tool's least height over the mount", "m")
    band: float = setting(0.1, "The task fades in over this much more", "m", above=0)


@calling(compiled_task, row_kernels)
def tool_altitude_rows(parameters: Fields, now: Situation) -> Rows:
    """The row for the tool's height over the plane."""
    keep, band, gain, plane = parameters
    if now.planned:
        return no_rows(len(now.q))
    height, jacobian = plane[3], np.zeros((1, len(now.q)))
    for i in range(3):
        height += plane[i] * now.world_from_tool[i, 3]
        for j in range(len(now.q)):
            jacobian[0, j] += plane[i] * now.tool_jacobian[i, j]
    rates, activation = row_kernels.keep_above(np.full(1, height), keep, band, gain)
    return Rows(jacobian, rates, activation, np.inf)


class ToolAltitude(CompiledTask[ToolAltitudeSettings]):
    """Keeps the tool above a height over the arm's mount.

    One row: dz/dt >= gain (keep - z). A height that the tool lacks at home is one in the world frame.
    """

    settings_type = ToolAltitudeSettings
    one_sided = True
    kernel = tool_altitude_rows

    def __init__(self, robot: Robot, settings: ToolAltitudeSettings) -> None:
        super().__init__(robot, settings)
        #: (4,): the plane that the height is over, as in `Surface`.
        self.plane = Surface("", robot.world_from_mount).plane
        if self.plane @ robot.world_from_tool(robot.configuration("home"))[:, 3] < settings.keep:
            self.plane = np.array([0.0, 0.0, 1.0, 0.0])
        self.parameters = (settings.keep, settings.band, settings.gain, np.array(self.plane, float))

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        return ActiveConstraint(Outcome.BLOCKED, f"the tool's minimum altitude of {self.settings.keep:g} m")


TASK = ToolAltitude
