"""Moves every link away from the obstacle points near it."""

from dataclasses import dataclass

import numpy as np

from leeway_controller import row_kernels
from leeway_controller.state import State
from leeway_controller.task import Hindrance, KeepAbove, Rows, Task
from leeway_model.goal import Outcome
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class ObstaclesSettings(KeepAbove):
    planar: bool = setting(False, "Dodge only horizontally. The safety stage still acts in all directions")


class Obstacles(Task[ObstaclesSettings]):
    """A row per capsule and point, along the normal: the gap must widen by at least gain (keep - gap)."""

    settings_type = ObstaclesSettings
    one_sided = True

    def rows(self, state: State) -> Rows:
        near = state.obstacles
        given_up = (1.0 - state.target.comfort) * max(
            self.settings.keep - self.robot.settings.safety.margin, 0.0
        )
        jacobian, rates, activation, _ = self.settings.rows(near.gaps + given_up, near.jacobian)
        rates += np.maximum(near.closing, 0.0)
        if self.settings.planar:  # The normal's level part, so that a row fades as the normal turns upright.
            level = near.normals * (1.0, 1.0, 0.0)
            jacobian = row_kernels.gap_rows(
                state.twists, near.bodies, np.zeros_like(near.bodies), near.points, level
            )
            rates *= (level * level).sum(axis=1)
        return Rows(jacobian, rates, activation)

    def hindrance(self, state: State, row: int) -> Hindrance:
        return Hindrance(Outcome.BLOCKED, state.obstacles.describe(row))


TASK = Obstacles
