"""Moves every link away from the obstacle points near it."""

from dataclasses import dataclass

from leeway_controller.hierarchy.task import KeepAbove, Rows, Task
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.settings import setting


@dataclass(frozen=True, kw_only=True)
class ObstaclesSettings(KeepAbove):
    """How far from obstacles the links are kept, and how they dodge."""

    foresight: float = setting(
        0.3, "The task switches on for where a closing obstacle will be this much later", "s", least=0, most=5
    )
    planar: bool = setting(False, "Give way only horizontally. The safety stage still acts in all directions")
    dodge: bool = setting(True, "Get out of a moving thing's path with the whole arm. False only backs away")


class Obstacles(Task[ObstaclesSettings]):
    """Keeps the links at a distance from the obstacle points.

    A row per capsule and point, along the normal: the gap must widen by at least gain (keep - gap).
    """

    settings_type = ObstaclesSettings
    one_sided = True

    def rows(self, state: State) -> Rows:
        near = state.obstacles
        settings = self.settings
        keep = state.target.keep(settings.keep, self.robot.settings.safety.margin)
        jacobian, gaps = near.jacobian, near.gaps
        if near.in_region is not None:  # Where the tool works, the other links keep only the margin.
            gaps = gaps + near.in_region * max(keep - self.robot.settings.safety.margin, 0.0)
        rates, activation = row_kernels.keep_ahead(
            gaps, near.closing, keep, settings.band, settings.gain, settings.foresight
        )
        if self.settings.planar:  # The normal's level part, so that a row fades as the normal turns upright.
            level = near.normals * (1.0, 1.0, 0.0)
            jacobian = row_kernels.point_rows(state.twists, near.bodies, near.points, level)
            rates *= (level * level).sum(axis=1)
        return Rows(jacobian, rates, activation)

    def constraint(self, state: State, row: int) -> ActiveConstraint:
        return state.obstacles.constraint(row)


TASK = Obstacles
