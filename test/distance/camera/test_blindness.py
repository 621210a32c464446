"""A camera that sees nothing brakes the arm, unless it is only too close to see."""

import numpy as np
import pytest

from leeway_distance.camera.blindness import Sight
from leeway_distance.distance import Distance
from leeway_model.faults import FaultKind
from leeway_model.geometry import poses
from leeway_model.goal import Goal, Outcome
from leeway_model.scene.scene import DEPTH_TOPIC
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import DepthImage, Lens
from support.studio import TRIPOD, WRIST, least, post, studio, tool_at

LENS = Lens(40, 30, (40, 0, 19.5, 0, 40, 14.5, 0, 0, 1), "", ())
BENCH = {"name": "bench", "shape": "box", "xyz": (0.4, 0, 0.05), "size": (0.35, 0.6, 0.1)}


def cover(depths):
    depths[:] = 0


@pytest.mark.parametrize("view", [TRIPOD, WRIST], ids=["tripod", "wrist"])
def test_a_covered_camera_ends_the_goal_and_is_named(panda, view):
    pipeline = studio(panda, view, post(0.48, 0, 0.25), start="left", width=160)
    pipeline.wait(0.5)
    pipeline.spoil = cover
    result = pipeline.reach(Goal(panda.world_from_tool(panda.configuration("right"))))
    assert (
        result.outcome == Outcome.FAULT and f"{DEPTH_TOPIC}: blind" in result.message and pipeline.time < 1.0
    )
    pipeline.wait(0.5)
    assert not pipeline.controller.setpoint.moving and not pipeline.simulator.contact_monitor.truth.contacts
    pipeline.spoil = lambda depths: None
    pipeline.wait(0.3)
    assert not pipeline.controller.faults


def health(robot, frames, pose):
    distance = Distance(robot, ["eye"])
    for number, frame in enumerate(frames):
        distance.joints.add(number / 30, robot.configuration("home"))
        distance.observe("eye", number / 30, frame, pose)
    return distance.faults(number / 30), distance.warnings(number / 30)


def image(value):
    return DepthImage(np.full((30, 40), value, "f4"), 1.0, LENS)


@pytest.mark.parametrize(
    "pose", [poses.looking_at((1, 1, 1), (0, 0, 1)), np.eye(4)], ids=["own frame", "world"]
)
@pytest.mark.parametrize("blank", [image(0), image(np.nan), image(-np.inf), image(np.nan).cloud()])
@pytest.mark.parametrize("before", [0, 5])
def test_every_way_of_saying_invalid_is_blind(panda, before, blank, pose):
    (fault,), _ = health(panda, [image(3.0)] * before + [blank] * 8, pose)
    assert fault.kind is FaultKind.BLIND and str(fault).startswith("eye: blind")


def test_what_is_not_blindness(panda):
    pose = poses.looking_at((1, 1, 1), (0, 0, 1))
    for frame in (image(np.inf), Cloud.of(np.full((30, 40, 3), np.inf)), Cloud.of(np.full((5, 3), np.nan))):
        assert health(panda, [frame] * 9, pose) == ((), ())
    assert health(panda, [image(3.0), image(0), image(3.0)], pose) == ((), ())
    cropped = panda.with_settings(sources={"eye": {"max_invalid": 1}})
    assert health(cropped, [image(np.nan).cloud()] * 9, pose) == ((), ())


def test_a_fixed_camera_that_loses_a_quarter_of_its_view_is_a_warning(panda):
    most, pose = image(3.0), poses.looking_at((1, 1, 1), (0, 0, 1))
    most.depths[:, :10] = 0
    assert not any(health(panda, [most] * 3, pose)) and health(panda, [image(3.0), most], pose)[1]


def test_a_partly_covered_camera_is_a_warning(panda):
    half = image(3.0)
    half.depths[:, :20] = 0
    faults, (warning,) = health(panda, [half] * 9, poses.looking_at((1, 1, 1), (0, 0, 1)))
    assert not faults and warning.startswith("eye: 50% of its pixels are invalid")


@pytest.mark.parametrize(("things", "height"), [((), 0.12), ((BENCH,), 0.24)], ids=["floor", "bench"])
def test_a_wrist_camera_inside_its_minimum_range_does_not_trap_the_arm(panda, things, height):
    pipeline = studio(panda, WRIST, *things, width=160)
    pipeline.wait(1.0)
    assert pipeline.reach(tool_at(panda, (0.4, 0, height))).outcome == Outcome.REACHED
    pipeline.wait(1.0)
    assert "too close" in pipeline.distance.warnings(pipeline.time)[0]
    assert not things or least(pipeline.clearances) < 0.16
    assert pipeline.reach(tool_at(panda, (0.35, 0, 0.55))).outcome == Outcome.REACHED
    assert pipeline.distance.warnings(pipeline.time) == ()


def test_without_that_exception_it_does(panda, monkeypatch):
    monkeypatch.setattr(Sight, "too_close", lambda *_: False)
    pipeline = studio(panda, WRIST, width=160)
    assert pipeline.reach(tool_at(panda, (0.4, 0, 0.12))).outcome == Outcome.FAULT


@pytest.mark.parametrize(("height", "intrudes"), [(0.2, False), (1.5, True)])
def test_pixels_that_say_too_close_are_an_obstacle_unless_the_floor_is_to_blame(panda, height, intrudes):
    distance, frame = Distance(panda, ["eye"]), image(height)
    frame.depths[10:20, 10:30] = -np.inf
    distance.joints.add(0.0, panda.configuration("home"))
    distance.observe("eye", 0.0, frame, poses.from_xyz_rpy((0.7, 0, height), (np.pi, 0, 0)))
    assert bool(len(distance.sensed(0.0))) == intrudes
