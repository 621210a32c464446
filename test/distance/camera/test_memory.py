"""What was seen stays until something sees through it."""

import numpy as np
import pytest

from leeway_controller.guidance.revisit import Viewpoints
from leeway_distance.camera import memory
from leeway_distance.distance import Distance
from leeway_model.geometry import poses
from leeway_model.goal import Journey, Outcome
from leeway_model.scene.scene import DEPTH_TOPIC
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import DepthImage, Lens
from support.arms import shipped
from support.studio import (
    BACKDROP,
    OVERHEAD,
    SIDE,
    TRIPOD,
    WRIST,
    ball,
    held_near,
    post,
    studio,
    tool_at,
    whisk_away,
)

TOP = (0.45, 0, 0.2)
LENS = Lens(80, 60, (80, 0, 39.5, 0, 80, 29.5, 0, 0, 1), "", ())
LEFT, RIGHT = (poses.looking_at((0.7, side, 0.5), (0.7, 0, 0.5)) for side in (1.0, -1.0))


def leaning_over_a_post(robot):
    pipeline = studio(robot, OVERHEAD, post(*TOP), width=160)
    pipeline.wait(2.5)
    assert pipeline.reach(tool_at(robot, (0.5, 0, 0.38))).outcome == Outcome.REACHED
    pipeline.wait(1.0)
    return pipeline


def test_a_post_that_the_arm_hides_is_not_forgotten_or_hit(panda):
    pipeline = leaning_over_a_post(panda)
    pipeline.wait(memory.SILENCE + 2)
    assert held_near(pipeline, TOP, 0.06) and pipeline.distance.out_of_sight(pipeline.time)[:, 3].max() > 12
    assert np.array_equal(pipeline.distance.sensed(pipeline.time)[:3], pipeline.controller.planner.sensed[:3])
    result = pipeline.reach(tool_at(panda, (0.45, 0, 0.15)))
    assert result.outcome == Outcome.BLOCKED and "clear_memory" in result.message
    assert pipeline.simulator.contact_monitor.truth.min_clearance > 0.04


def test_without_the_memory_that_post_is_hit(panda):
    pipeline = leaning_over_a_post(panda.with_settings(sources={DEPTH_TOPIC: {"forget_after": 0.2}}))
    pipeline.reach(tool_at(panda, (0.45, 0, 0.15), timeout=3))
    assert pipeline.simulator.contact_monitor.truth.contacts


def test_someone_who_left_while_the_arm_hid_them_does_not_block_it(panda):
    pipeline = leaning_over_a_post(panda)
    whisk_away(pipeline)
    pipeline.wait(1.0)
    assert held_near(pipeline, TOP, 0.06)
    assert pipeline.reach(tool_at(panda, (0.45, 0, 0.15))).outcome == Outcome.REACHED


@pytest.mark.parametrize("looks", [True, False])
def test_the_arm_steps_back_to_look_at_a_ghost_that_its_wrist_camera_has_turned_from(
    panda, monkeypatch, looks
):
    if not looks:
        monkeypatch.setattr(Viewpoints, "viewpoint", lambda *_: None)
    pipeline = studio(panda, WRIST, post(0.42, 0, 0.25), width=160)
    pipeline.wait(1.0)
    pipeline.reach(tool_at(panda, (0.3, 0.4, 0.15)))
    whisk_away(pipeline)
    pipeline.wait(1.0)
    result = pipeline.reach(tool_at(panda, (0.42, 0, 0.15), timeout=10))
    assert (result.outcome == Outcome.REACHED) == looks


def test_clearing_drops_what_is_hidden_and_keeps_what_is_in_view(panda):
    pipeline = studio(panda, OVERHEAD, post(*TOP), ball((0.6, 0.4, 0.2), 0.06), width=160)
    pipeline.wait(2.5)
    pipeline.reach(tool_at(panda, (0.5, 0, 0.38)))
    assert (
        held_near(pipeline, TOP, 0.06) <= pipeline.distance.clear_memory()
        and pipeline.distance.clear_memory() == 0
    )
    assert held_near(pipeline, TOP, 0.06) == 0 < held_near(pipeline, (0.6, 0.4, 0.2), 0.1)


@pytest.mark.parametrize("backdrop", [(BACKDROP,), ()], ids=["wall", "nothing behind"])
def test_what_moves_leaves_no_trail(panda, backdrop):
    thing = ball((1.1, 0, 0.9), 0.07, path=[(-3, 0, 0.9)], speed=0.5)
    pipeline = studio(panda, SIDE, thing, *backdrop, avoidance=False, width=160)
    pipeline.wait(1.2)
    assert held_near(pipeline, (0.6, 0, 0.9), 0.12)
    pipeline.wait(1.5)
    assert held_near(pipeline, (0.6, 0, 0.9), 0.2) == 0


def test_a_mobile_base_keeps_what_it_has_driven_past_in_its_place():
    robot = shipped("mir250_ur5e")
    view = {"link": robot.world_frame, "xyz": (0.5, 0, 1.0), "look_at": (2, 0, 0.6)}
    pipeline = studio(robot, view, post(1.5, 0.7, 1.0), width=160)
    pipeline.wait(1.0)
    assert pipeline.drive(Journey(np.array([2.0, -0.3, 1.0]))).outcome == Outcome.REACHED
    fixed = poses.apply(
        pipeline.distance.fixed_from_world(pipeline.time), pipeline.distance.sensed(pipeline.time)
    )
    assert len(fixed) > 10 and np.median(np.linalg.norm(fixed[:, :2] - (1.5, 0.7), axis=1)) < 0.06


def test_the_memory_is_bounded_and_keeps_the_nearest(panda, monkeypatch):
    monkeypatch.setattr(memory, "MAX_POINTS", 60)
    pipeline = studio(
        panda,
        TRIPOD,
        post(0.55, 0, 0.5),
        ball((0.2, 1.0, 0.3), 0.25),
        ball((0.9, -0.5, 0.3), 0.25, name="other"),
    )
    pipeline.wait(1.0)
    assert 50 < len(pipeline.distance.sensed(pipeline.time)) <= 60 and held_near(
        pipeline, (0.55, 0, 0.5), 0.06
    )


class Slides:
    """Made-up images of a square 1 m ahead, before a wall."""

    def __init__(self, robot, topics=("left",)):
        self.distance, self.time, self._q = Distance(robot, topics), 0.0, robot.configuration("home")

    def show(self, seconds, square, behind=3.0, topic="left", form=lambda image: image):
        depths = np.full((60, 80), behind, "f4")
        depths[25:35, 35:45] = square
        for _ in range(round(10 * seconds)):
            self.give(topic, form(DepthImage(depths, 1.0, LENS)), LEFT if topic == "left" else RIGHT)
        return self.holds()

    def give(self, topic, frame, pose):
        self.time += 0.1
        self.distance.joints.add(self.time, self._q)
        self.distance.observe(topic, self.time, frame, pose)

    def holds(self):
        return bool((np.linalg.norm(self.distance.sensed(self.time) - (0.7, 0, 0.5), axis=1) < 0.1).any())


def unorganised(image):
    points = image.cloud().points
    return Cloud.of(points[np.isfinite(points).all(axis=1)])


@pytest.mark.parametrize(
    "form", [lambda image: image, DepthImage.cloud, unorganised], ids=["image", "organised", "unorganised"]
)
@pytest.mark.parametrize(("later", "stays"), [(np.nan, True), (0.0, True), (0.5, True), (3.0, False)])
def test_only_rays_that_pass_through_clear(panda, later, stays, form):
    slides = Slides(panda)
    assert slides.show(1, 1.0, form=form) and slides.show(3, later, form=form) == stays


def test_a_ray_that_met_nothing_clears_and_one_stray_frame_does_not(panda):
    slides = Slides(panda)
    assert slides.show(1, 1.0) and slides.show(0.1, 3.0) and not slides.show(0.5, np.inf, np.inf)


def test_a_place_in_plain_view_that_gives_no_echo_for_long_is_given_up(panda):
    slides = Slides(panda)
    slides.show(1, 1.0)
    assert slides.show(memory.SILENCE - 1, np.nan) and not slides.show(2, np.nan)


def test_but_not_while_the_camera_is_partly_covered(panda):
    def covered(image):
        image.depths[:, 30:] = np.nan
        return image

    slides = Slides(panda)
    slides.show(1, 1.0)
    assert slides.show(memory.SILENCE + 2, np.nan, form=covered)


def test_one_camera_clears_what_another_can_no_longer_see(panda):
    slides = Slides(panda, ("left", "right"))
    slides.show(1, 1.0)
    assert slides.show(1, 0.5) and not slides.show(0.5, 3.0, topic="right")


def test_a_frame_that_comes_late_and_out_of_turn_changes_nothing(panda):
    slides = Slides(panda)
    slides.show(1.5, 1.0)
    slides.distance.observe("left", 0.5, DepthImage(np.full((60, 80), 3, "f4"), 1.0, LENS), LEFT)
    assert slides.holds() and slides.distance.faults(slides.time) == ()


def test_the_memory_goes_with_an_empty_cloud_and_when_the_clock_jumps_back(panda):
    slides = Slides(panda)
    slides.show(1, 1.0)
    slides.give("left", Cloud.of(np.empty((0, 3))), LEFT)
    assert not slides.holds() and slides.distance.faults(slides.time) == ()
    slides.show(3, 1.0)
    slides.time = 0.0
    assert not slides.show(0.1, np.nan)


@pytest.mark.parametrize(
    "pose", [np.eye(4), poses.from_xyz_rpy((2, 1, 0)), LEFT], ids=["world", "on the floor", "made up"]
)
def test_a_cloud_with_no_viewpoint_replaces_the_last(panda, pose):
    directions = np.random.default_rng(0).normal(size=(3000, 3))
    shell = 0.09 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    slides = Slides(panda)
    for centre, holds in (((0.7, 0, 0.5), True), ((0.7, 0, 0.9), False)):
        for _ in range(10 if holds else 1):
            slides.give("left", Cloud.of(poses.apply(poses.inverse(pose), shell + centre)), pose)
        assert slides.holds() == holds
