"""The whole pipeline in lockstep. Errors and contacts are measured by Pinocchio and MuJoCo."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest

from leeway_lockstep.pipeline import Lockstep
from leeway_lockstep.scene_run import run_scene
from leeway_model.goal import Outcome
from leeway_model.robot import description
from leeway_model.scene import load_scene
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_toolpath import scene_path
from support.arms import outside, shifted, shipped

SCENES = ["cylinder", "gate", "wall", "moving"]


def assert_reaches_all_without_contact(robot, scene):
    pipeline, model = Lockstep(robot, scene), description.parse(robot.urdf)
    data = model.createData()
    for goal in scene.goals:
        result = pipeline.reach(goal)
        assert result.outcome == Outcome.REACHED, result.message
        pin.framesForwardKinematics(model, data, pipeline.simulator.world.data.qpos)
        error = data.oMf[model.getFrameId("tool0", pin.FrameType.BODY)].actInv(
            pin.SE3(goal.world_from_target)
        )
        assert np.linalg.norm(error.translation) < 0.002 and np.linalg.norm(pin.log3(error.rotation)) < 0.01
    truth = pipeline.simulator.contact_monitor.truth
    assert truth.contacts == 0 and 0 < truth.min_clearance < 0.5
    return truth


def assert_collides_without_avoidance(robot, scene):
    pipeline = Lockstep(robot, scene, avoidance=False)
    truth = pipeline.simulator.contact_monitor.truth
    pipeline.wait_until_ready()
    for goal in scene.goals:
        mission = pipeline.controller.start(goal)
        while mission.result is None and not truth.contacts:
            pipeline.step()
        if truth.contacts:
            break
    assert truth.contacts


@pytest.mark.parametrize("name", SCENES)
def test_every_goal_is_reached_with_no_contact(arm, name):
    scene = load_scene(name, arm)
    assert not any(obstacle.known for obstacle in scene.obstacles)
    assert_reaches_all_without_contact(arm, scene)


@pytest.mark.parametrize("name", SCENES)
def test_the_same_scene_makes_contact_without_avoidance(arm, name):
    assert_collides_without_avoidance(arm, load_scene(name, arm))


def test_the_arm_goes_round_a_recorded_person(panda):
    outside("pcl_person.pcd")
    scene = load_scene(Path(__file__).with_name("recorded_person.yaml"), panda)
    assert assert_reaches_all_without_contact(panda, scene).min_clearance > panda.settings.safety.margin
    assert_collides_without_avoidance(panda, scene)


def test_a_camera_alone_takes_the_arm_round_a_post_and_a_person(panda):
    scene = load_scene("camera", panda)
    assert not scene.skin and not scene.known and not scene.people[0].tracked
    assert_reaches_all_without_contact(panda, scene)
    assert_collides_without_avoidance(panda, replace(scene, people=()))
    assert_collides_without_avoidance(panda, replace(scene, obstacles=()))


def test_a_known_obstacle_needs_no_sensor(panda):
    scene = load_scene("cylinder", panda)
    blind = panda.with_settings(skin={"max_range": 0.021})
    known = replace(scene, obstacles=(replace(scene.obstacles[0], known=True),))
    assert assert_reaches_all_without_contact(blind, known).min_clearance > panda.settings.safety.margin


def test_a_goal_squarely_behind_a_broad_wall_ends_as_blocked(panda):
    wall = {"name": "wall", "shape": "box", "xyz": [0.55, 0, 0.6], "size": [0.02, 2, 1.2]}
    pipeline = Lockstep(panda, fit_scene(SceneSettings(obstacles=[wall]), panda))
    result = pipeline.reach(shifted(panda, (0.4, 0, -0.2)))
    assert result.outcome == Outcome.BLOCKED and "skin/points" in result.message
    assert pipeline.simulator.contact_monitor.truth.min_clearance > panda.settings.safety.margin


def test_a_run_is_repeatable(panda):
    scene = load_scene("moving", panda)
    scene = replace(scene, goals=scene.goals[:1])
    assert run_scene(panda, scene) == run_scene(panda, scene) != run_scene(panda, replace(scene, seed=1))


def test_the_glue_path_is_finished_although_a_ball_intrudes():
    robot = shipped("kr50")
    scene = load_scene("glue", robot)
    run = run_scene(robot, scene)
    planned = scene_path.plan(scene, robot, scene.start).duration
    assert run.results[0].outcome == Outcome.REACHED and run.durations[0] > planned + 3
    assert run.truth.contacts == 0 < run_scene(robot, scene, avoidance=False).truth.contacts
