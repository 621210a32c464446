"""Working beside people, with held parts, and on a table. Contacts are MuJoCo's."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_lockstep.pipeline import Lockstep
from leeway_lockstep.scene_run import run_scene
from leeway_model.goal import Goal, Outcome
from leeway_model.robot.held import Held
from leeway_model.scene import load_scene
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from support.arms import outside, shifted, shipped, tuned
from support.truth import least_gap


def test_the_demos_person_is_avoided_and_is_hit_without_avoidance(panda):
    scene = load_scene("person", panda)
    run = run_scene(panda, scene)
    assert {result.outcome for result in run.results} == {Outcome.REACHED} and run.truth.contacts == 0
    assert run_scene(panda, replace(scene, goals=scene.goals[:2]), avoidance=False).truth.at_fault_contacts


@pytest.mark.parametrize("before", [True, False], ids=["before it arrives", "while it works"])
def test_the_fr3_yields_to_a_reaching_hand_and_returns(before):
    """The four tests of Salamina 2024, 5.4.3: her law at two ranges, with the skeleton as the only sensor."""
    bolt, clearances = np.array([0.5, 0.1, 0.25]), []
    for reach in (0.33, 0.4):
        tasks = [
            "joint_limits",
            "self_collision",
            {"obstacles": {"keep": 0.1, "band": reach - 0.1}},
            "tool_pose",
            "posture",
        ]
        robot = tuned(shipped("fr3"), law="sigmoid", tasks=tasks, skin={"max_range": 0.021, "rate": 20.0})
        person = {
            "reach_to": tuple(bolt + np.array([0, 0, 0.08])),
            "walk": 0,
            "wait": 0 if before else 2.0,
            "hold": 1.0,
        }
        pipeline = Lockstep(
            robot, fit_scene(SceneSettings(people=[person | {"reach_time": 1.2, "repeat": False}]), robot)
        )
        target = robot.world_from_tool(robot.configuration("home"))
        target[:3, 3] = bolt
        pipeline.wait_until_ready()
        mission, errors = pipeline.controller.start(Goal(target, speed_scale=0.5 if before else 1.0)), []
        while pipeline.time < (3.0 if before else 5.0):
            pipeline.step()
            errors.append(
                np.linalg.norm(robot.world_from_tool(pipeline.controller.setpoint.measured)[:3, 3] - bolt)
            )
        held_off = errors[round((2.0 if before else 4.0) * 250)]
        assert (mission.result is None) == before and held_off > 0.1
        pipeline.wait(3.0)
        assert (
            mission.result.outcome == Outcome.REACHED
            and pipeline.simulator.contact_monitor.truth.contacts == 0
        )
        assert robot.world_from_tool(pipeline.controller.setpoint.measured)[:3, 3] == pytest.approx(
            bolt, abs=0.003
        )
        clearances.append(held_off)
    assert clearances[1] > clearances[0]


def test_the_arm_draws_back_from_a_recorded_walker():
    robot = shipped("kr50")
    walker = {"bvh": str(outside("cmu_walk.bvh")), "xyz": (1.35, -2.0, 0), "yaw": np.pi / 2}
    pipeline, home = (
        Lockstep(robot, fit_scene(SceneSettings(people=[walker]), robot)),
        robot.configuration("home"),
    )
    statuses = [pipeline.wait(0.1) or pipeline.controller.status() for _ in range(19)]
    assert np.abs(pipeline.controller.setpoint.measured - home).max() > 0.02
    assert any("person 1" in status for status in statuses)
    assert pipeline.simulator.contact_monitor.truth.contacts == 0


def test_a_touch_makes_the_link_retreat(panda):
    pipeline, home = Lockstep(panda, load_scene("empty", panda)), panda.configuration("home")
    touched = next(index for index, name in enumerate(panda.sensors) if "link4" in name)
    pose, sense = panda.chain.world_from_link(home, panda.sensors[touched]), pipeline.sense

    def with_touch(frame):
        if frame.ranges is not None and frame.time < 0.3:
            frame.ranges[touched] = -np.inf
        sense(frame)

    pipeline.sense = with_touch
    pipeline.wait(0.4)
    moved = (
        panda.chain.world_from_link(pipeline.controller.setpoint.measured, panda.sensors[touched])[:3, 3]
        - pose[:3, 3]
    )
    assert moved @ pose[:3, 0] < -0.02


def test_a_held_part_is_no_obstacle_and_is_kept_clear(panda):
    robot, home = tuned(panda), panda.configuration("home")
    tool = robot.world_from_tool(home)[:3, 3]
    rod = Held(name="rod", link="tool0", shape="cylinder", size=(0.04, 0.04, 0.2), xyz=(0, 0, 0.13))
    shape = {
        "name": "rod",
        "shape": "cylinder",
        "xyz": tuple(tool - (0, 0, 0.13)),
        "radius": 0.02,
        "length": 0.2,
    }
    pipeline = Lockstep(robot, fit_scene(SceneSettings(obstacles=[shape]), robot))
    pipeline.hold([rod])
    pipeline.wait(0.5)
    assert pipeline.controller.setpoint.measured == pytest.approx(home, abs=1e-4)
    pipeline.hold([])
    pipeline.wait(0.5)
    assert np.abs(pipeline.controller.setpoint.measured - home).max() > 0.05

    low = tool + np.array([0, 0.25, -0.2])
    ball = {"name": "ball", "shape": "sphere", "xyz": tuple(low), "radius": 1e-6, "known": True}
    pipeline = Lockstep(robot, fit_scene(SceneSettings(obstacles=[ball]), robot))
    pipeline.hold([rod])
    result = pipeline.reach(shifted(robot, (0, 0.25, 0), timeout=2.0))
    assert (
        "from rod" in result.message and least_gap(robot, pipeline.controller.setpoint.measured, low) > 0.045
    )


@pytest.mark.parametrize("known", [False, True])
def test_the_tool_reaches_a_table_only_inside_a_region(panda, known):
    table = {"name": "table", "shape": "box", "xyz": (0.5, 0, 0.1), "size": (0.4, 0.6, 0.2), "known": known}
    region = {"name": "work", "xyz": (0.5, 0, 0.2), "size": (0.6, 0.8, 0.12)}
    goal = shifted(panda, (0.19, 0, 0.215 - 0.5903), timeout=4.0)
    for regions, reached in (([region], True), ([], False)):
        pipeline = Lockstep(panda, fit_scene(SceneSettings(obstacles=[table], regions=regions), panda))
        result = pipeline.reach(goal)
        assert (result.outcome == Outcome.REACHED) == reached, result.message
        assert pipeline.simulator.contact_monitor.truth.contacts == 0
