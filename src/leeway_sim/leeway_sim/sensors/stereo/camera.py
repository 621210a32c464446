"""A depth camera as its driver presents it: faulty, badly placed, late, and wrong about the time."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene.settings import Camera
from leeway_model.sensing.depth import Calibration, RawImage
from leeway_sim.sensors.ideal import Pinhole
from leeway_sim.sensors.stereo.faults import StereoFaults
from leeway_sim.sensors.stereo.meshes import Meshes
from leeway_sim.world import World

#: How far it truly is from where tf says, in metres and radians.
SHIFT, TURN = 0.005, np.radians(0.5)
#: From the exposure until the image is sent, in seconds.
DELAY = 0.08
#: Its stamps are off by a constant up to the first, and by a jitter with the second as its bound. In seconds.
STAMP_OFFSET, STAMP_JITTER = 0.02, 0.005


class StampedImage(NamedTuple):
    """An image, and the time that it claims."""

    stamp: float
    image: RawImage


class _Delayed(NamedTuple):
    """An image on its way from the camera, and when it arrives."""

    due: float
    shot: StampedImage


def pose_error(random: np.random.Generator, metres: float, radians: float) -> Array:
    """A shift and a turn of those sizes, each in a random direction."""
    shift, turn = (way / np.linalg.norm(way) for way in random.normal(size=(2, 3)))
    return poses.from_xyz_quaternion(metres * shift, Rotation.from_rotvec(radians * turn).as_quat())


class StereoCamera(Pinhole):
    """Simulates a stereo depth camera, with a real one's faults, delay and calibration error.

    Its calibration error has the same size for every seed, and a direction of its own.
    """

    def __init__(self, world: World, robot: Robot, settings: Camera, random: np.random.Generator) -> None:
        super().__init__(world, robot, settings)
        self._random = random
        self._meshes = Meshes(robot)
        self._faults = StereoFaults((settings.height, settings.width), self.focal, random)
        self._seen_as = world.seen_without(self._meshes.links)
        #: Its true pose, in the frame that tf gives it.
        self.error = pose_error(random, SHIFT, TURN)
        self._offset = random.uniform(-STAMP_OFFSET, STAMP_OFFSET)
        self._in_transit: deque[_Delayed] = deque()
        width, height, f = settings.width, settings.height, self.focal
        x, y = (width - 1) / 2, (height - 1) / 2
        k, p = (f, 0.0, x, 0.0, f, y, 0.0, 0.0, 1.0), (f, 0.0, x, 0.0, 0.0, f, y, 0.0, 0.0, 0.0, 1.0, 0.0)
        self.calibration = Calibration(width, height, k, "plumb_bob", (0.0,) * 5, p)

    def true_depths(self, world_from_camera: Array) -> Array:
        """The ground-truth depths of the scene and the robot's meshes, without a fault.

        They are (height, width) float32, and Inf for nothing.
        """
        depths = (self.lengths(world_from_camera, self._seen_as) * self.rays[..., 2]).astype(np.float32)
        self._meshes.draw(
            depths,
            self._world.data.qpos,
            poses.inverse(world_from_camera),
            self.focal,
            self._world.finger_position,
        )
        return depths

    def render(self, time: float) -> Array:
        """Render the scene now, with the camera's faults: (height, width) millimetres, 0 for none."""
        pose = self.world_from_camera @ self.error
        on_robot = poses.apply(
            poses.inverse(pose), self._robot.segments(self._world.data.qpos).reshape(-1, 3)
        )
        return self._faults.apply(self.true_depths(pose), time, on_robot)

    def expose(self, time: float) -> None:
        """Take an image, which `deliver` gives later."""
        image = RawImage.of_millimetres(self.render(time))
        stamp = time + self._offset + self._random.uniform(-STAMP_JITTER, STAMP_JITTER)
        self._in_transit.append(_Delayed(time + DELAY, StampedImage(stamp, image)))

    def deliver(self, time: float) -> StampedImage | None:
        """The image that is due, if any."""
        if self._in_transit and self._in_transit[0].due <= time:
            return self._in_transit.popleft().shot
        return None
