"""The robot goes, and what is near it stays."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_model.goal import Goal
from leeway_model.robot.held import Held
from leeway_model.scene.scene import DEPTH_TOPIC
from leeway_model.sensing import filter_kernels
from support.arms import shipped, tuned
from support.studio import (
    BACKDROP,
    OVERHEAD,
    SIDE,
    TRIPOD,
    WRIST,
    held_near,
    least,
    post,
    slab,
    studio,
    watch,
)
from support.truth import point_gaps

both_cameras = pytest.mark.parametrize("grainy", [False, True], ids=["stereo", "grainy"])


def share_with_phantoms(robot, view, grainy):
    """Of the clearances of a move across an empty table."""
    pipeline = studio(robot, view, BACKDROP, grainy=grainy, avoidance=False, start="left")
    pipeline.wait(0.5)
    pipeline.controller.start(Goal(robot.world_from_tool(robot.configuration("right"))))
    return np.mean([least(each) < 0.2 for each in watch(pipeline, 2.5)])


@both_cameras
@pytest.mark.parametrize("view", [TRIPOD, OVERHEAD, WRIST], ids=["tripod", "overhead", "wrist"])
def test_a_moving_arm_and_its_table_are_no_obstacles(panda, view, grainy):
    assert share_with_phantoms(panda, view, grainy) < 0.05


@both_cameras
def test_a_padding_alone_leaves_the_arms_outline(panda, grainy):
    padded = panda.with_settings(sources={DEPTH_TOPIC: {"viewpoint": False}})
    assert share_with_phantoms(padded, TRIPOD, grainy) > 0.9


def test_the_tolerance_grows_with_the_links_speed(panda):
    def phantoms(stamp_error):
        robot = tuned(panda, controller={"tool_speed": 1.2})
        robot = robot.with_settings(sources={DEPTH_TOPIC: {"stamp_error": stamp_error}})
        pipeline = studio(robot, OVERHEAD, grainy=True, width=320, avoidance=False, start="left")
        pipeline.simulator.camera._offset = -0.1
        pipeline.wait(0.5)
        pipeline.controller.start(Goal(robot.world_from_tool(robot.configuration("right"))))
        return sum(least(each) < 0.2 for each in watch(pipeline, 1.5))

    assert phantoms(0.1) == 0 < phantoms(0.0)


@both_cameras
@pytest.mark.parametrize("away", [1.0, 1.5, 2.0])
@pytest.mark.parametrize("way", [(1, 0, 0), (0, 1, 0)], ids=["beside", "in front"])
def test_a_hand_8_cm_from_a_link_reads_within_3_cm(panda, way, away, grainy):
    hand = slab(panda, (0.16, 0.025, 0.09), (0.3, 0, 0.68), way, 0.08)
    view = SIDE | {"xyz": (0.3, away, 0.65)}
    pipeline = studio(panda, view, hand, BACKDROP, grainy=grainy, avoidance=False, width=424)
    pipeline.wait(0.4)
    assert max(abs(least(each) - 0.08) for each in watch(pipeline, 0.8)) < 0.03


@both_cameras
@pytest.mark.parametrize("width", [240, 640])
def test_a_rod_of_2_cm_is_seen_at_one_and_a_half_metres(panda, width, grainy):
    pipeline = studio(
        panda, SIDE, post(0.55, 0, 0.9, 0.01), BACKDROP, grainy=grainy, avoidance=False, width=width
    )
    pipeline.wait(0.4)
    home = panda.segments(panda.configuration("home"))
    gap = point_gaps(home, panda.body.radii, np.linspace((0.55, 0, 0), (0.55, 0, 0.9), 200)).min() - 0.01
    found = [least(each) for each in watch(pipeline, 0.6)]
    assert max(found) < gap + 0.03 and np.median(found) > gap - 0.04


def test_a_thing_far_behind_a_link_is_seen_past_its_edge(panda):
    behind = post(0, -0.7, 0.3, 0.015)
    view = {"xyz": (0.25, 1.0, 0.25), "look_at": (0, 0, 0.25)}
    pipeline = studio(panda, view, behind, BACKDROP, grainy=True, avoidance=False, width=424)
    pipeline.wait(0.6)
    assert held_near(pipeline, (0, -0.7, 0.22), 0.1)


def test_what_the_arm_takes_hold_of_leaves_the_picture_and_the_memory():
    robot = shipped("panda").with_settings()
    tool = robot.world_from_tool(robot.configuration("home"))[:3, 3]
    part = {"name": "part", "shape": "box", "xyz": tuple(tool - (0, 0, 0.15)), "size": (0.06, 0.06, 0.24)}
    pipeline = studio(robot, SIDE, part, BACKDROP, avoidance=False)
    pipeline.wait(1.0)
    assert least(pipeline.clearances) < 0.1
    pipeline.hold([Held(name="part", link="tool0", shape="box", size=part["size"], xyz=(0, 0, 0.15))])
    pipeline.wait(0.3)
    assert least(pipeline.clearances) > 0.3


@given(st.integers(0, 10**6))
def test_points_and_rays_are_measured_against_capsules_as_by_plain_sampling(seed):
    random = np.random.default_rng(seed)
    ends, points = random.normal((0, 0, 1.2), 0.2, (2, 3)), random.normal((0, 0, 1.4), 0.25, (40, 3))
    radius, ball, side, front = random.uniform(0.02, 0.1, 4)
    table = np.array([[*ends[0], *(ends[1] - ends[0]), radius, ball, side, front, 0.3]], np.float32)
    gaps, by_point, by_ray = filter_kernels.against_capsules(
        np.ascontiguousarray(points.T, np.float32), table
    )
    expected = point_gaps(ends[None], np.array([radius]), points)[0]
    assert gaps == pytest.approx(expected, abs=1e-4) and by_point * ball == pytest.approx(expected, abs=1e-4)
    ways = points / np.linalg.norm(points, axis=1, keepdims=True)
    rays = np.linspace(points - 0.3 * ways, points + front * ways, 1500)
    misses = point_gaps(ends[None], np.array([radius]), rays.reshape(-1, 3)).reshape(1500, -1).min(axis=0)
    most = filter_kernels.HANGING * side
    assert np.minimum(by_ray * side, most) == pytest.approx(np.minimum(misses, most), abs=2e-3)
