"""The simulated skin and cameras."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.settings import SkinSettings
from leeway_model.scene.settings import Camera, Recording
from leeway_model.sensing.pcd import read_pcd
from leeway_sim.world import World

#: A beam is its axis, six rays half-way out and twelve on its rim.
RAY_RINGS = ((0.0, 1), (0.5, 6), (1.0, 12))
CAMERA_RANGE = 20.0


class SkinSensors:
    """Simulates the skin's range sensors.

    Each reports the nearest echo across its cone, with Gaussian noise, following REP 117.
    """

    def __init__(
        self, world: World, settings: SkinSettings, noise: float, random: np.random.Generator
    ) -> None:
        self._world, self._settings, self._noise, self._random = world, settings, noise, random
        tilt, turn = np.array(
            [
                (out * settings.field_of_view / 2, 2 * np.pi * k / count)
                for out, count in RAY_RINGS
                for k in range(count)
            ]
        ).T
        self._rays = np.column_stack([np.cos(tilt), np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn)])

    def read(self) -> Array:
        """One range per sensor, in metres."""
        world, settings = self._world, self._settings
        rotations = world.data.site_xmat[world.sensor_sites].reshape(-1, 3, 3)
        rays = np.ascontiguousarray(
            (rotations.reshape(-1, 3) @ self._rays.T).reshape(len(rotations), 3, -1).swapaxes(1, 2)
        )
        ranges = world.cast(world.data.site_xpos[world.sensor_sites], rays, settings.max_range).min(axis=1)
        ranges += self._random.normal(0.0, self._noise, len(ranges))
        ranges[ranges > settings.max_range] = np.inf
        ranges[ranges < settings.min_range] = -np.inf
        return ranges


class _Bundles(NamedTuple):
    """A camera's rays in the world at one pose, as `World.cast` takes them."""

    world_from_camera: Array
    origins: Array
    rays: Array


class Pinhole:
    """A camera's place and rays. Its frame is optical: z forward, y down."""

    def __init__(self, world: World, robot: Robot, settings: Camera) -> None:
        self._world, self._robot, self.rate = world, robot, settings.rate
        #: The frame that it is fixed to, and its pose in that, as tf gives them.
        self.parent = settings.link or robot.world_frame
        self.parent_from_camera = poses.looking_at(settings.xyz, settings.look_at)
        pixel = 2 * np.tan(settings.field_of_view / 2) / settings.width
        #: In pixels.
        self.focal = float(1 / pixel)
        x, y = np.meshgrid(*((np.arange(n) - (n - 1) / 2) * pixel for n in (settings.width, settings.height)))
        rays = np.stack([x, y, np.ones_like(x)], axis=-1)
        #: (height, width, 3) unit vectors.
        self.rays = rays / np.linalg.norm(rays, axis=-1, keepdims=True)
        # Bundles are short runs of a row, so that most geoms lie outside each.
        self._run = max(size for size in range(1, 17) if settings.width % size == 0)
        self._aimed: _Bundles | None = None

    @property
    def world_from_camera(self) -> Array:
        """Its pose now."""
        return self._robot.chain.world_from_link(self._world.data.qpos, self.parent) @ self.parent_from_camera

    def lengths(self, world_from_camera: Array, seen_as: Array | None = None) -> Array:
        """How far each pixel's ray runs from that pose, as (height, width).

        `seen_as` is as in `World.cast`.
        """
        if self._aimed is None or not np.array_equal(world_from_camera, self._aimed.world_from_camera):
            rays = (self.rays.reshape(-1, 3) @ world_from_camera[:3, :3].T).reshape(-1, self._run, 3)
            self._aimed = _Bundles(world_from_camera, np.tile(world_from_camera[:3, 3], (len(rays), 1)), rays)
        _, origins, rays = self._aimed
        return self._world.cast(origins, rays, CAMERA_RANGE, seen_as).reshape(self.rays.shape[:2])


class DepthCamera(Pinhole):
    """The ideal camera: a ray for each pixel, with Gaussian noise."""

    def __init__(
        self, world: World, robot: Robot, settings: Camera, noise: float, random: np.random.Generator
    ) -> None:
        super().__init__(world, robot, settings)
        self._noise, self._random = noise, random

    def read(self) -> Array:
        """Take a frame: (height, width, 3) points in the camera's frame, NaN where it sees nothing."""
        depths = self.lengths(self.world_from_camera)[..., None]
        return self.rays * (
            np.where(np.isinf(depths), np.nan, depths) + self._random.normal(0.0, self._noise, depths.shape)
        )


class Replay:
    """A recorded cloud, the same at every frame."""

    def __init__(self, robot: Robot, settings: Recording) -> None:
        self.rate, self.parent = settings.rate, robot.world_frame
        self.world_from_camera = self.parent_from_camera = poses.from_xyz_rpy(settings.xyz, settings.rpy)
        self._points = read_pcd(Path(settings.file))

    def read(self) -> Array:
        """The recorded points (n, 3) in the recording's frame, holes included."""
        return self._points
