"""Keeps the links away from each other and from the floor."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy import compiled_task
from leeway_controller.hierarchy.compiled_task import CompiledTask, Situation, no_rows
from leeway_controller.hierarchy.task import KeepAbove, Rows
from leeway_controller.state import own_kernels, row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_controller.state.own_gaps import pair_fields
from leeway_model.compiled import Fields, calling, plain
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class SelfCollisionSettings(KeepAbove):
    """How far the links are kept from each other and from the floor."""

    keep: float = setting(0.03, "The distance to keep; the task is fully active below it", "m", least=0)
    band: float = setting(0.05, "The task fades in over this much more", "m", above=0)


@plain
def _active(parameters: Fields, gaps: Array, buffer: float) -> tuple[Array, Array]:
    """The numbers of the gaps that have a row, and their room: what is given up of `keep` counts as such."""
    keep, band, _, margin, _ = parameters
    given_up = keep - row_kernels.kept_distance(keep, margin, buffer)
    numbers, room, count = np.empty(len(gaps), np.int64), np.empty(len(gaps)), 0
    for p in range(len(gaps)):
        if gaps[p] + given_up < keep + band:
            numbers[count], room[count], count = p, gaps[p] + given_up, count + 1
    return numbers[:count], room[:count]


@calling(compiled_task, own_kernels, row_kernels)
def self_collision_rows(parameters: Fields, now: Situation) -> Rows:
    """The rows for those of the robot's own gaps that are within the band."""
    keep, band, gain, _, pairs = parameters
    if now.planned:
        return no_rows(len(now.q))
    numbers, room = _active(parameters, now.own, now.buffer)
    rates, activation = row_kernels.keep_above(room, keep, band, gain)
    rows = own_kernels.own_rows(pairs, now.segments, numbers)
    return Rows(row_kernels.gap_jacobian(now.twists, rows, activation), rates, activation, np.inf)


class SelfCollision(CompiledTask[SelfCollisionSettings]):
    """Keeps the links at a distance from each other and from the floor.

    A row per pair of capsules that are near each other, and per end of a capsule that is near the floor.
    """

    settings_type = SelfCollisionSettings
    one_sided = True
    kernel = self_collision_rows

    def __init__(self, robot: Robot, settings: SelfCollisionSettings) -> None:
        super().__init__(robot, settings)
        sizes = (settings.keep, settings.band, settings.gain, robot.settings.safety.self_margin)
        self.parameters = (*sizes, pair_fields(robot.body))

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        numbers, _ = _active(self.parameters, state.own.gaps, state.target.buffer)
        return state.own.constraint(numbers[row])


TASK = SelfCollision
