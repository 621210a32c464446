"""Keeps the links away from each other and from the floor."""

from dataclasses import dataclass

from leeway_controller.hierarchy.task import KeepAbove, Rows, Task
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class SelfCollisionSettings(KeepAbove):
    """How far the links are kept from each other and from the floor."""

    keep: float = setting(0.03, "The distance to keep; the task is fully active below it", "m", least=0)
    band: float = setting(0.05, "The task fades in over this much more", "m", above=0)


class SelfCollision(Task[SelfCollisionSettings]):
    """Keeps the links at a distance from each other and from the floor.

    A row per pair of capsules, and per end of a capsule above the floor.
    """

    settings_type = SelfCollisionSettings
    one_sided = True

    def rows(self, state: State) -> Rows | None:
        gaps = state.own.gaps
        if state.target.planned or not len(gaps) or self.settings.is_idle(gaps[gaps.argmin()]):
            return None
        keep = self.settings.keep
        given_up = keep - state.target.keep(keep, self.robot.settings.safety.self_margin)
        return self.settings.rows(gaps + given_up if given_up else gaps, state.own.jacobian)

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        return state.own.constraint(row)


TASK = SelfCollision
