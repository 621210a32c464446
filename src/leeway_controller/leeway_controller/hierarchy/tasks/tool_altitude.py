"""Keeps the tool above a height."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy.task import KeepAbove, Rows, Task
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.goal import Outcome
from leeway_model.robot import Robot
from leeway_model.robot.mount import Surface
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class ToolAltitudeSettings(KeepAbove):
    """The height that the tool is kept above."""

    keep: float = setting(0.05, "The tool's least height over the mount", "m")
    band: float = setting(0.1, "The task fades in over this much more", "m", above=0)


class ToolAltitude(Task[ToolAltitudeSettings]):
    """Keeps the tool above a height over the arm's mount.

    One row: dz/dt >= gain (keep - z). A height that the tool lacks at home is one in the world frame.
    """

    settings_type = ToolAltitudeSettings
    one_sided = True

    def __init__(self, robot: Robot, settings: ToolAltitudeSettings) -> None:
        super().__init__(robot, settings)
        #: (4,): the plane that the height is over, as in `Surface`.
        self.plane = Surface("", robot.world_from_mount).plane
        if self.plane @ robot.world_from_tool(robot.configuration("home"))[:, 3] < settings.keep:
            self.plane = np.array([0.0, 0.0, 1.0, 0.0])

    def rows(self, state: State) -> Rows | None:
        height = self.plane.dot(state.world_from_tool[:, 3])
        if state.target.planned or self.settings.is_idle(height):
            return None
        return self.settings.rows(np.array([height]), self.plane[None, :3] @ state.tool_jacobian[:3])

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        return ActiveConstraint(Outcome.BLOCKED, f"the tool's minimum altitude of {self.settings.keep:g} m")


TASK = ToolAltitude
