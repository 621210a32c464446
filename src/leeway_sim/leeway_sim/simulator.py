"""A robot in a scene, advanced one control period at a time."""

import math
from typing import NamedTuple

import numpy as np

from leeway_model import poses
from leeway_model.errors import unknown
from leeway_model.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_sim import imus
from leeway_sim.drives import Drives
from leeway_sim.imus import Imus
from leeway_sim.motion import Motion
from leeway_sim.person import Generated, Played
from leeway_sim.referee import Referee
from leeway_sim.sensors import DepthCamera, Replay, SkinSensors
from leeway_sim.world import World

LONGEST_TIMESTEP = 0.004
REFEREE_RATE = 125.0
#: The tracker's frames a second, and its noise over the scene's.
TRACKER_RATE, TRACKER_NOISE = 30.0, 2.0
CAMERA_TOPIC = "camera/points"


class Frame(NamedTuple):
    """What the sensors give after a period. Each sensor's field is None when nothing is due."""

    time: float
    q: Array
    ranges: Array | None
    points: Array | None
    #: The joints (people, 15, 3) of everyone who is tracked.
    people: Array | None = None
    #: (units, 6): each IMU's acceleration and angular velocity.
    imus: Array | None = None


class Simulator:
    """Obstacles start to move with the first command, so that a slow start changes nothing."""

    def __init__(self, robot: Robot, scene: Scene) -> None:
        self.period = 1.0 / robot.settings.controller.rate
        self._substeps = math.ceil(self.period / LONGEST_TIMESTEP - 1e-9)
        self.world = World(robot, scene, self.period / self._substeps)
        self.drives = Drives(self.world, scene.drive_lag)
        self._motions = {obstacle.name: Motion(obstacle) for obstacle in scene.obstacles}
        random = np.random.default_rng(scene.seed)
        self._skin = (
            SkinSensors(self.world, robot.settings.skin, scene.noise, random) if robot.sensors else None
        )
        self._skin_rate = robot.settings.skin.rate
        self.camera: DepthCamera | Replay | None = None
        recorded = None
        if scene.camera:
            self.camera = DepthCamera(self.world, scene.camera, scene.noise, random)
        elif scene.recording:
            self.camera = Replay(scene.recording)
            recorded = poses.apply(self.camera.world_from_camera, self.camera.read())
        self.referee = Referee(self.world, recorded)
        self._periods, self._acted = 0, 0.0
        self._random, self._noise = random, scene.noise
        base, floor = robot.chain.parent_from_joint[0, :3, 3], robot.settings.floor or 0.0
        self._actors = {
            each.name: Played(each) if each.bvh else Generated(each, base, floor) for each in scene.people
        }
        self._tracked = [each.name for each in scene.people if each.tracked]
        #: Each person's joints (15, 3).
        self.people: dict[str, Array] = {}
        self._place_people()
        self.imus = Imus(self.world, self.period, random) if scene.imus else None
        self.world.cast(
            np.zeros((1, 3)), np.eye(3)[None], 1.0
        )  # Compiles the kernel before the clock starts.

    def drag(self, name: str, position: Array) -> None:
        """End an obstacle's own motion, and glide it to `position`."""
        if name not in self._motions:
            raise unknown("obstacle", name, self._motions)
        self._motions[name].dragged_to = position

    def step(self) -> Frame:
        """Advance by one period."""
        if self.drives.commanded:
            for index, motion in enumerate(self._motions.values()):
                if motion.moves:
                    motion.advance(self.world.position(index), self.period)
            self._acted += self.period
            if self.due(REFEREE_RATE):
                self._place_people()
        for _ in range(self._substeps):
            self.drives.step()
        self._periods += 1
        if self.due(REFEREE_RATE):
            self.referee.judge()
        if self.imus:
            self.imus.sample()
        return Frame(
            self._periods * self.period,
            self.world.data.qpos.copy(),
            self._skin.read() if self._skin and self.due(self._skin_rate) else None,
            self.camera.read() if self.camera and self.due(self.camera.rate) else None,
            self._track() if self._tracked and self.due(TRACKER_RATE) else None,
            self.imus.read() if self.imus and self.due(imus.RATE) else None,
        )

    def _place_people(self) -> None:
        for name, actor in self._actors.items():
            self.people[name] = actor.joints(self._acted)
            self.world.place_person(name, self.people[name])

    def _track(self) -> Array:
        return self._random.normal([self.people[name] for name in self._tracked], TRACKER_NOISE * self._noise)

    def due(self, rate: float) -> bool:
        """Whether something that happens `rate` times a second falls in the period just stepped."""
        share = self.period * rate
        return int(self._periods * share + 1e-9) > int((self._periods - 1) * share + 1e-9)
