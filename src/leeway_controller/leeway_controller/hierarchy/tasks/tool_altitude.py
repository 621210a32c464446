"""Keeps the tool above a height."""

from dataclasses import dataclass

from leeway_controller.hierarchy.task import KeepAbove, Rows, Task
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.goal import Outcome
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class ToolAltitudeSettings(KeepAbove):
    """The height that the tool is kept above."""

    keep: float = setting(0.05, "The tool's least height in the world frame", "m")
    band: float = setting(0.1, "The task fades in over this much more", "m", above=0)


class ToolAltitude(Task[ToolAltitudeSettings]):
    """Keeps the tool above a height in the world frame.

    One row: dz/dt >= gain (keep - z).
    """

    settings_type = ToolAltitudeSettings
    one_sided = True

    def rows(self, state: State) -> Rows | None:
        if self.settings.is_idle(state.world_from_tool[2, 3]):
            return None
        return self.settings.rows(state.world_from_tool[2, 3:], state.tool_jacobian[2:3])

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        return ActiveConstraint(Outcome.BLOCKED, f"the tool's minimum altitude of {self.settings.keep:g} m")


TASK = ToolAltitude
