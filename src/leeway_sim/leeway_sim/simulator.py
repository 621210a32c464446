"""A robot in a scene, advanced one control period at a time."""

import math
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_sim.actuators import Actuators
from leeway_sim.drives.drive import VendorDrive
from leeway_sim.drives.reports import JointReport, Reports
from leeway_sim.drives.vendors import DriveModel
from leeway_sim.ground_truth.monitor import ContactMonitor
from leeway_sim.handling.loose import LooseParts
from leeway_sim.movers.motion import Motion
from leeway_sim.movers.person import actors
from leeway_sim.platform import ODOMETRY_RATE, MakePlant, Platform
from leeway_sim.sensors import imus
from leeway_sim.sensors.ideal import DepthCamera, Replay, SkinSensors
from leeway_sim.sensors.imus import Imus
from leeway_sim.sensors.stereo.camera import StampedImage, StereoCamera
from leeway_sim.world import World

LONGEST_TIMESTEP = 0.004
CONTACT_RATE = 125.0
#: The tracker's frames a second, and its noise over the scene's.
TRACKER_RATE, TRACKER_NOISE = 30.0, 2.0
CAMERA_FRAME = "camera_optical_frame"


class Frame(NamedTuple):
    """What the sensors give after a period. Each sensor's field is None when nothing is due."""

    time: float
    q: Array
    ranges: Array | None
    points: Array | None
    #: The joints (people, 15, 3) of everyone who is tracked, in the fixed frame. NaN where not seen.
    people: Array | None = None
    #: (units, 6): each IMU's acceleration and angular velocity.
    imus: Array | None = None
    #: (6,): a mobile base's place and twist.
    odometry: Array | None = None
    #: The realistic camera's image, which was taken a while ago.
    shot: StampedImage | None = None
    #: What a vendor's driver publishes of the joints. None for the default drive, which gives `q` as it is.
    reports: list[JointReport] | None = None
    #: The position of a gripper's joint, if it has one.
    fingers: float | None = None


class Simulator:
    """Steps a robot, its scene and its sensors, one control period at a time.

    Obstacles start to move with the first command, so that a slow start changes nothing.

    In a scene with stations, that is the base's first command. A mobile robot needs `make_plant`.

    With a `drive`, the arm's drives behave as that vendor's do, and the scene's `drive_lag` is not used.
    """

    def __init__(
        self, robot: Robot, scene: Scene, make_plant: MakePlant | None = None, drive: DriveModel | None = None
    ) -> None:
        self.period = 1.0 / robot.settings.controller.rate
        self._substeps = math.ceil(self.period / (drive.timestep if drive else LONGEST_TIMESTEP) - 1e-9)
        self.world = World(robot, scene, self.period / self._substeps)
        self.actuators = (
            VendorDrive(self.world, drive, np.random.default_rng([scene.seed, 3]))
            if drive
            else Actuators(self.world, scene.drive_lag)
        )
        self._reports = Reports(drive, np.random.default_rng([scene.seed, 4])) if drive else None
        self.platform = None
        if robot.settings.mobile:
            if make_plant is None:
                raise InputError(f"{robot.name} is mobile, and this simulator has no model of its base")
            self.platform = Platform(self.world, make_plant(robot), scene.odometry_error)
        self.fixed_from_scene = self.platform.fixed_from_scene if self.platform else np.eye(4)
        self._starter = self.platform if self.platform and scene.journeys else self.actuators
        self._motions = {obstacle.name: Motion(obstacle) for obstacle in scene.obstacles}
        random = np.random.default_rng(scene.seed)
        self._skin = (
            SkinSensors(self.world, robot.settings.skin, scene.noise, random)
            if robot.sensors and scene.skin
            else None
        )
        self._skin_rate = robot.settings.skin.rate
        self.camera: DepthCamera | StereoCamera | Replay | None = None
        recorded = None
        if scene.camera and scene.camera.kind == "realistic":
            self.camera = StereoCamera(
                self.world, robot, scene.camera, np.random.default_rng([scene.seed, 2])
            )
            self.camera.render(0.0)  # Compiles the kernels before the clock starts.
        elif scene.camera:
            self.camera = DepthCamera(self.world, robot, scene.camera, scene.noise, random)
        elif scene.recording:
            self.camera = Replay(robot, scene.recording)
            recorded = poses.apply(self.camera.world_from_camera, self.camera.read())
        self._periods = 0
        self._people_time = 0.0
        self._random, self._noise = random, scene.noise
        self._actors = actors(robot, scene)
        self._tracked = [each.name for each in scene.people if each.tracked]
        #: Each person's joints (15, 3).
        self.people: dict[str, Array] = {}
        self._place_people()
        self.contact_monitor = ContactMonitor(self.world, robot, recorded)
        self.loose = (
            LooseParts(self.world, robot, scene, self.period) if robot.gripper or scene.parts else None
        )
        self.gripper = self.loose.drive if self.loose else None
        self._reports_fingers = bool(robot.gripper and robot.gripper.settings.joint)
        self.imus = Imus(self.world, self.period, random) if scene.imus else None
        # Compiles the kernel before the clock starts.
        self.world.cast(np.zeros((1, 3)), np.eye(3)[None], 1.0)

    def drag(self, name: str, position: Array) -> None:
        """End an obstacle's own motion, and glide it to `position` in the fixed frame."""
        if name not in self._motions:
            raise unknown("obstacle", name, self._motions)
        self._motions[name].dragged_to = poses.apply(poses.inverse(self.fixed_from_scene), position)

    def step(self) -> Frame:
        """Advance by one period."""
        if self._starter.commanded:
            for index, motion in enumerate(self._motions.values()):
                if motion.moves:
                    motion.advance(self.world.position(index), self.period)
            self._people_time += self.period
            if self.due(CONTACT_RATE):
                self._place_people()
        for _ in range(self._substeps):
            self.actuators.step()
        if self.platform:
            self.platform.step(self.period)
        self._periods += 1
        if self.loose:
            self.loose.step()
        if self.due(CONTACT_RATE):
            if self.loose:
                self.loose.show()
                self.contact_monitor.carry(self.loose.judge.held())
            self.contact_monitor.measure()
        if self.imus:
            self.imus.sample()
        time = self._periods * self.period
        ranges = self._skin.read() if self._skin and self.due(self._skin_rate) else None
        points, shot = self._read_camera(time)
        odometry_due = self.due(ODOMETRY_RATE) or self._periods == 1
        return Frame(
            time=time,
            q=self.world.data.qpos.copy(),
            ranges=ranges,
            points=points,
            people=self._track() if self._tracked and self.due(TRACKER_RATE) else None,
            imus=self.imus.read() if self.imus and self.due(imus.RATE) else None,
            odometry=self.platform.report() if self.platform and odometry_due else None,
            shot=shot,
            reports=self._report_joints(time),
            fingers=self.gripper.position if self.gripper and self._reports_fingers else None,
        )

    def _report_joints(self, time: float) -> list[JointReport] | None:
        if self._reports is None:
            return None
        data = self.world.data
        return self._reports.publish(time, data.qpos, data.qvel) if self.due(self._reports.rate) else []

    def _read_camera(self, time: float) -> tuple[Array | None, StampedImage | None]:
        camera = self.camera
        if not isinstance(camera, StereoCamera):
            return camera.read() if camera and self.due(camera.rate) else None, None
        if self.due(camera.rate):
            camera.expose(time)
        return None, camera.deliver(time)

    def _place_people(self) -> None:
        for name, person in self._actors.items():
            self.people[name] = person.joints(self._people_time)
            self.world.place_person(name, self.people[name])
        self._placed_at = self._people_time

    def _track(self) -> Array:
        joints = np.array([self._actors[name].tracked_joints(self._placed_at) for name in self._tracked])
        return self._random.normal(poses.apply(self.fixed_from_scene, joints), TRACKER_NOISE * self._noise)

    def due(self, rate: float) -> bool:
        """Whether something that happens `rate` times a second falls in the period just stepped."""
        share = self.period * rate
        return int(self._periods * share + 1e-9) > int((self._periods - 1) * share + 1e-9)
