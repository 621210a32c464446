"""Draws the joints towards a named configuration with whatever freedom is left."""

from dataclasses import dataclass

import numpy as np

from leeway_controller.hierarchy.task import Rows, Task
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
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


class Pull:
    """Rows that draw the joints towards `centre`; or, holding still, back to the rest pose."""

    def __init__(self, robot: Robot, settings: PullSettings, centre: Array, stiffness: Array) -> None:
        self._settings, self._centre, self._stiffness = settings, centre, stiffness
        self._winding = robot.winding
        self._sizes = np.sqrt(robot.weights)
        self._jacobian = np.diag(self._sizes)
        self._active = np.ones(len(centre))

    def rows(self, state: State) -> Rows:
        rest = state.target.configuration
        if rest is None:
            error = self._stiffness * (self._winding.nearest(self._centre, state.q) - state.q)
        else:
            error = rest - state.q
        speed = self._settings.speed * state.target.speed_scale
        time = max(max(map(abs, error.tolist())) / speed, 1.0 / self._settings.gain)
        return Rows(self._jacobian, self._sizes * error / time, self._active, time)


class Posture(Task[PostureSettings]):
    """Draws the joints towards a named configuration.

    dq/dt = gain (configuration - q).
    """

    settings_type = PostureSettings

    def __init__(self, robot: Robot, settings: PostureSettings) -> None:
        super().__init__(robot, settings)
        self._pull = Pull(
            robot, settings, robot.configuration(settings.configuration), np.ones(len(robot.weights))
        )

    def rows(self, state: State) -> Rows:
        return self._pull.rows(state)


TASK = Posture
