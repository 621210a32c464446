"""Moves every link away from the obstacle points near it."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy import compiled_task
from leeway_controller.hierarchy.compiled_task import CompiledTask, Situation
from leeway_controller.hierarchy.task import KeepAbove, Rows
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.compiled import Fields, calling
from leeway_model.robot import Robot
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class ObstaclesSettings(KeepAbove):
    """How far from obstacles the links are kept, and how they dodge."""

    foresight: float = setting(
        0.3, "The task switches on for where a closing obstacle will be this much later", "s", least=0, most=5
    )
    planar: bool = setting(False, "Give way only horizontally. The safety stage still acts in all directions")
    dodge: bool = setting(True, "Get out of a moving thing's path with the whole arm. False only backs away")


@calling(compiled_task, row_kernels)
def obstacles_rows(parameters: Fields, now: Situation) -> Rows:
    """The rates outrun an obstacle that closes in, and the activations look `foresight` seconds ahead."""
    preferred, band, gain, foresight, planar, margin = parameters
    near = now.obstacles
    keep = row_kernels.kept_distance(preferred, margin, now.buffer)
    rates, activation = np.empty(len(near)), np.empty(len(near))
    for r in range(len(near)):
        gap, closing = near[r].gap, max(near[r].closing, 0.0)
        if near[r].in_region:  # Where the tool works, the other links keep only the margin.
            gap += max(keep - margin, 0.0)
        rates[r] = gain * (keep - gap) + closing
        activation[r] = row_kernels.activation_at(gap - foresight * closing, keep, band)
    if planar:  # The normal's level part, so that a row fades as the normal turns upright.
        near = near.copy()
        for r in range(len(near)):
            near[r].normal[2] = 0.0
            rates[r] *= near[r].normal[0] ** 2 + near[r].normal[1] ** 2
    return Rows(row_kernels.gap_jacobian(now.twists, near, activation), rates, activation, np.inf)


class Obstacles(CompiledTask[ObstaclesSettings]):
    """Keeps the links at a distance from the obstacle points.

    A row per capsule and point, along the normal: the gap must widen by at least gain (keep - gap).
    """

    settings_type = ObstaclesSettings
    one_sided = True
    kernel = obstacles_rows

    def __init__(self, robot: Robot, settings: ObstaclesSettings) -> None:
        super().__init__(robot, settings)
        sizes = (settings.keep, settings.band, settings.gain, settings.foresight)
        self.parameters = (*sizes, settings.planar, robot.settings.safety.margin)

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        return state.obstacles.constraint(row)


TASK = Obstacles
