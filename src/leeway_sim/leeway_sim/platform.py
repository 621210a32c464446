"""A mobile base under the arm. MuJoCo's world stays fixed to the base, and the scene is moved round it."""

from collections.abc import Callable
from typing import Protocol

import mujoco
import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.sensing import odometry
from leeway_model.settings import Vector
from leeway_sim.world import World

ODOMETRY_RATE = 50.0


class Plant(Protocol):
    """A base's dynamics. Its place and twist are as in `Odometry`."""

    @property
    def place(self) -> Array: ...
    @property
    def twist(self) -> Array: ...
    def command(self, speed: float, turn_speed: float) -> None: ...
    def advance(self, duration: float, load: Array) -> None: ...


MakePlant = Callable[[Robot], Plant]


class Platform:
    """Moves a simulated mobile base, and reports its odometry.

    `error` is the place that the base reports while it stands at the scene's origin.
    """

    def __init__(self, world: World, plant: Plant, error: Vector) -> None:
        self._world, self.plant = world, plant
        self.fixed_from_scene = odometry.pose_of(np.array(error))
        self.commanded = False

    def command(self, speed: float, turn_speed: float) -> None:
        """Set the base's speeds, as cmd_vel does."""
        self.plant.command(speed, turn_speed)
        self.commanded = True

    def step(self, period: float) -> None:
        """Move the base under the arm's reaction, and then the scene."""
        self.plant.advance(period, self.load())
        self._world.stand_at(odometry.pose_of(self.plant.place), self.plant.twist)

    def load(self) -> Array:
        """The force and the torque (6,) that the moving links put on the base, about the root link."""
        model, data = self._world.model, self._world.data
        mujoco.mj_rnePostConstraint(model, data)
        body = model.jnt_bodyid[0]
        u, v, w, x, y, z = data.cfrc_int[body]
        a, b, c = data.subtree_com[model.body_rootid[body]]
        return -np.array([x, y, z, u + b * z - c * y, v + c * x - a * z, w + a * y - b * x])

    def report(self) -> Array:
        """The base's odometry (6,): the place that it believes, and its twist."""
        place = odometry.place_of(self.fixed_from_scene @ odometry.pose_of(self.plant.place))
        return np.concatenate([place, self.plant.twist])
