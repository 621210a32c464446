"""A knocked camera becomes a warning and then a fault, and a hidden arm becomes neither."""

import numpy as np
import pytest

from leeway_distance.distance import Distance
from leeway_model.faults import FaultKind
from leeway_model.geometry import poses
from leeway_model.goal import Goal, Outcome
from leeway_model.robot import Robot
from leeway_model.robot.settings import SourceSettings
from leeway_model.robot.shell import Shell
from leeway_model.scene.scene import DEPTH_TOPIC
from leeway_model.sensing.depth import DepthImage
from support.arms import shipped
from support.studio import BACKDROP, OVERHEAD, SIDE, TRIPOD, studio
from support.xarm7 import real_frames, xarm7

KNOCKS = {
    "panned": poses.from_xyz_rpy((0, 0, 0), (0, np.radians(3), 0)),
    "tilted": poses.from_xyz_rpy((0, 0, 0), (np.radians(-3), 0, 0)),
    "pushed nearer": poses.from_xyz_rpy((0, 0, 0.1)),
    "swung round": poses.from_xyz_rpy((0, 0, 0), (np.radians(-25), 0, 0)),
}
WALL = {"name": "wall", "shape": "plane", "xyz": (-2.5, 0, 0), "rpy": (0, np.pi / 2, 0)}


def alarms(pipeline, seconds):
    """What the distance stage says of the camera's pose in that time, each change once."""
    said = []
    for _ in range(round(seconds / 0.04)):
        pipeline.wait(0.04)
        warned = any("knocked" in each for each in pipeline.distance.warnings(pipeline.time))
        faulted = [each.source for each in pipeline.controller.faults if each.kind == FaultKind.MISPLACED]
        if (now := faulted[0] if faulted else "warning" if warned else "") and now not in said[-1:]:
            said.append(now)
    return said


def knock(pipeline, by):
    pipeline.simulator.camera.error = pipeline.simulator.camera.error @ by


@pytest.mark.parametrize("view", [TRIPOD, OVERHEAD], ids=["tripod", "overhead"])
@pytest.mark.parametrize("name", KNOCKS)
def test_a_knock_is_a_warning_and_within_two_seconds_a_fault_which_ends_once_it_is_put_back(
    panda, view, name
):
    pipeline = studio(panda, view, BACKDROP, WALL, width=320)
    assert alarms(pipeline, 1.0) == []
    knock(pipeline, KNOCKS[name])
    assert alarms(pipeline, 2.0) == ["warning", DEPTH_TOPIC]
    assert pipeline.controller.start(Goal(np.eye(4))).result.outcome == Outcome.FAULT
    knock(pipeline, poses.inverse(KNOCKS[name]))
    pipeline.wait(1.5)
    assert alarms(pipeline, 0.5) == []


def test_the_watch_can_be_turned_off(panda):
    pipeline = studio(panda.with_settings(sources={DEPTH_TOPIC: SourceSettings(watch_pose=False)}), TRIPOD)
    knock(pipeline, KNOCKS["panned"])
    assert alarms(pipeline, 2.0) == []


@pytest.mark.parametrize("gap", [0.12, 0.25, 0.6])
@pytest.mark.parametrize("size", [(1.2, 0.02, 1.2), (0.35, 0.02, 1.2), (1.2, 0.02, 0.35), (0.12, 0.02, 0.8)])
def test_what_comes_to_hide_the_arm_raises_no_alarm(panda, size, gap):
    board = {"name": "board", "shape": "box", "xyz": (1.4, gap + 0.1, 0.6), "size": size}
    pipeline = studio(panda, SIDE, board, BACKDROP, avoidance=False)
    pipeline.wait(0.6)
    pipeline.simulator.drag("board", np.array([0.1, gap + 0.1, 0.6]))
    for _ in range(100):
        pipeline.wait(0.04)
        assert not any(
            "knocked" in str(each)
            for each in (*pipeline.distance.warnings(pipeline.time), *pipeline.distance.faults(pipeline.time))
        )


def test_a_person_who_walks_up_and_stands_before_the_arm_raises_no_alarm():
    person = {"tracked": False, "xyz": (1.2, 0.45, -0.6), "walk_to": (0.15, 0.45, -0.6), "wait": 0.5}
    pipeline = studio(shipped("ur5e"), SIDE, BACKDROP, people=(person,))
    assert alarms(pipeline, 5.0) == []


@pytest.mark.parametrize("meshes", [True, False], ids=["by its meshes", "by its capsules"])
@pytest.mark.parametrize("number", range(5))
def test_a_real_frame_passes_as_it_was_calibrated_and_fails_once_that_is_turned(number, meshes):
    real, robot = real_frames(), xarm7()
    if not meshes:
        robot = Robot(robot.file, robot.urdf.replace("file://", "file:///gone"), robot.settings)
    assert Shell(robot).rough != meshes
    distance = Distance(robot, ["eye"])
    image = DepthImage(real.depths[number], 0.001, real.calibration.lens(False))
    for step in range(40):
        distance.joints.add(step / 10, real.joints[number])
        distance.observe(
            "eye", step / 10, image, real.world_from_camera @ (KNOCKS["panned"] if step >= 20 else np.eye(4))
        )
        assert step >= 20 or not (distance.faults(step / 10) or distance.warnings(step / 10))
    assert [each.kind for each in distance.faults(step / 10)] == [FaultKind.MISPLACED]
