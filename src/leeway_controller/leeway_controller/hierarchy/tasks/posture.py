"""Draws the joints towards a named configuration with whatever freedom is left."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy import compiled_task
from leeway_controller.hierarchy.compiled_task import CompiledTask, Situation
from leeway_controller.hierarchy.task import Rows
from leeway_model.compiled import Fields, calling
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot, winding
from leeway_model.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class PullSettings(Settings):
    """How fast the joints are drawn towards a posture."""

    gain: float = setting(1.0, "Speed per radian of error", "1/s", above=0, most=20)
    speed: float = setting(0.5, "The most that it asks of a joint", "rad/s", above=0)


@dataclass(frozen=True, kw_only=True)
class PostureSettings(PullSettings):
    """The pull, and the configuration that it draws towards."""

    configuration: str = setting("home", "The named configuration")


def pull_parameters(robot: Robot, settings: PullSettings, centre: Array, stiffness: Array) -> Fields:
    """The parameters of `pull_rows`, for a pull towards `centre` with that `stiffness` for each joint."""
    return (settings.gain, settings.speed, centre, stiffness, robot.winding.endless, np.sqrt(robot.weights))


@calling(compiled_task, winding)
def pull_rows(parameters: Fields, now: Situation) -> Rows:
    """Rows that draw the joints towards the centre; or, holding still, back to the rest pose."""
    gain, speed, centre, stiffness, endless, sizes = parameters
    q, n = now.q, len(now.q)
    jacobian, rates, time = np.zeros((n, n)), np.empty(n), 1.0 / gain
    for j in range(n):
        if len(now.configuration):
            error = now.configuration[j] - q[j]
        else:
            error = stiffness[j] * (winding.nearest_turn(centre[j], q[j], endless[j]) - q[j])
        jacobian[j, j], rates[j] = sizes[j], sizes[j] * error
        time = max(time, abs(error) / (speed * now.speed_scale))
    for j in range(n):
        rates[j] /= time
    return Rows(jacobian, rates, np.ones(n), time)


class Posture(CompiledTask[PostureSettings]):
    """Draws the joints towards a named configuration.

    dq/dt = gain (configuration - q).
    """

    settings_type = PostureSettings
    kernel = pull_rows

    def __init__(self, robot: Robot, settings: PostureSettings) -> None:
        super().__init__(robot, settings)
        centre = robot.configuration(settings.configuration)
        self.parameters = pull_parameters(robot, settings, centre, np.ones(len(centre)))


TASK = Posture
