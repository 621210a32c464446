"""Keeps the links away from each other and from the floor."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy import compiled_task
from leeway_controller.hierarchy.compiled_task import CompiledTask, Situation, no_rows
from leeway_controller.hierarchy.task import KeepAbove, Rows
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.compiled import Fields, calling
from leeway_model.robot import Robot
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class SelfCollisionSettings(KeepAbove):
    """How far the links are kept from each other and from the floor."""

    keep: float = setting(0.03, "The distance to keep; the task is fully active below it", "m", least=0)
    band: float = setting(0.05, "The task fades in over this much more", "m", above=0)


@calling(compiled_task, row_kernels)
def self_collision_rows(parameters: Fields, now: Situation) -> Rows:
    """The rows for the robot's own gaps. What the target has given up of `keep` counts as room."""
    keep, band, gain, margin = parameters
    if now.planned:
        return no_rows(len(now.q))
    own, gaps = now.own, np.empty(len(now.own))
    given_up = keep - row_kernels.kept_distance(keep, margin, now.buffer)
    for r in range(len(own)):
        gaps[r] = own[r].gap + given_up
    rates, activation = row_kernels.keep_above(gaps, keep, band, gain)
    return Rows(row_kernels.gap_jacobian(now.twists, own, activation), rates, activation, np.inf)


class SelfCollision(CompiledTask[SelfCollisionSettings]):
    """Keeps the links at a distance from each other and from the floor.

    A row per pair of capsules, and per end of a capsule above the floor.
    """

    settings_type = SelfCollisionSettings
    one_sided = True
    kernel = self_collision_rows

    def __init__(self, robot: Robot, settings: SelfCollisionSettings) -> None:
        super().__init__(robot, settings)
        self.parameters = (settings.keep, settings.band, settings.gain, robot.settings.safety.self_margin)

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        return state.own.constraint(row)


TASK = SelfCollision
