"""An arm visits a few poses before a camera whose tf is wrong. Then the camera is knocked."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from leeway_bench.camera.episodes import labels, scene_of
from leeway_bench.safety.episodes import robot_named
from leeway_check.checks.camera_pose import determined
from leeway_check.fit.calibration import calibrate
from leeway_check.fit.rig import Rig, Shot
from leeway_check.fit.views import view_of
from leeway_check.motion import Motion
from leeway_lockstep.pipeline import Lockstep
from leeway_model.faults import FaultKind
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal
from leeway_model.robot.shell import Shell
from leeway_model.scene.scene import DEPTH_TOPIC
from leeway_sim.sensors.stereo.camera import StampedImage, StereoCamera, pose_error
from leeway_sim.simulator import Frame

#: How far tf starts off, and how far a knock moves the camera, in metres and radians.
STARTS, KNOCK = ((0.03, math.radians(2)), (0.1, math.radians(5))), (0.03, math.radians(3))
#: The arm goes to this many poses, with each joint within this many radians of home, for this long each.
POSES, SWING, SECONDS = 6, 0.6, 2.5
#: How long to wait for the fault, in seconds.
PATIENCE = 4.0


@dataclass(frozen=True)
class Episode:
    """One calibration and one knock. Angles are in degrees, lengths in metres and times in seconds."""

    seed: int
    mount: str
    #: The fit's true errors, at the middle of the arm or at a wrist camera, and whether it says it is sure.
    angle: float
    shift: float
    determined: bool
    #: The time for the fit, over the length of the recording.
    time_share: float
    false_alarm: bool
    #: How far the knock moves the arm's image, and the time until the fault. Inf for none, NaN on the wrist.
    knock: float
    fault_after: float


class _Recorder(Lockstep):
    """The pipeline, which keeps what a bag would, and whether the camera's pose was ever doubted."""

    def start_recording(self) -> None:
        self.images: list[StampedImage] = []
        self.joints: list[Array] = []
        self.alarmed = False

    def sense(self, frame: Frame) -> None:
        super().sense(frame)
        self.joints.append(np.append(frame.time, frame.q))
        if frame.shot:
            self.images.append(frame.shot)
            self.alarmed |= self.is_at_fault()

    def is_at_fault(self) -> bool:
        return any(fault.kind == FaultKind.MISPLACED for fault in self.controller.faults)


def run_episode(seed: int) -> Episode:
    """The robots, mounts and clutter are those of the camera's benchmark."""
    (name, mount, _), random = labels(seed), np.random.default_rng([23, seed])
    robot, scene = robot_named(name), scene_of(seed)
    pipeline = _Recorder(robot, replace(scene, goals=()))
    pipeline.start_recording()
    pipeline.wait_until_ready()
    for q in scene.start + random.uniform(-SWING, SWING, (POSES, len(scene.start))):
        pipeline.controller.start(Goal(robot.world_from_tool(q)))
        pipeline.wait(SECONDS)
    camera, (stamps, *joints) = pipeline.simulator.camera, np.array(pipeline.joints).T
    assert isinstance(camera, StereoCamera)

    body, body_from_link = robot.chain.link(camera.parent)
    truth = body_from_link @ camera.parent_from_camera @ camera.error
    as_on_tf, lens = truth @ pose_error(random, *STARTS[seed // 18 % 2]), camera.calibration.lens(True)
    began = time.perf_counter()
    clouds = (
        (stamp, lens.image(image).cloud().points.reshape(lens.rays.shape)) for stamp, image in pipeline.images
    )
    shots = [
        Shot(stamp, view, body, as_on_tf) for stamp, points in clouds if (view := view_of(points, np.ones(3)))
    ]
    motion = Motion(robot, [(stamps, each) for each in joints])
    fit = calibrate(Rig(robot, Shell(robot), motion, robot.settings.source(DEPTH_TOPIC)), shots)
    share = (time.perf_counter() - began) / pipeline.time
    angle, shift = poses.discrepancy(poses.inverse(truth) @ as_on_tf @ fit.guess.correction, fit.middle)

    false_alarm, knocked_at = pipeline.alarmed, pipeline.time
    camera.error = camera.error @ pose_error(random, *KNOCK)
    while not (body or pipeline.is_at_fault()) and pipeline.time < knocked_at + PATIENCE:
        pipeline.step()
    after = math.nan if body else pipeline.time - knocked_at if pipeline.is_at_fault() else math.inf
    knock = poses.discrepancy(camera.error, fit.middle)[1]
    return Episode(seed, mount, math.degrees(angle), shift, determined(fit), share, false_alarm, knock, after)
