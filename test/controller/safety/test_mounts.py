"""An arm that `origin` or its driver has put on a table, a wall or a ceiling."""

import math
from dataclasses import replace

import numpy as np
import pytest

from leeway_bench.safety.stage_only import stripped
from leeway_controller.missions.streaming import TwistStream
from leeway_lockstep.pipeline import Lockstep
from leeway_model.geometry import poses
from leeway_model.goal import Goal, Outcome
from leeway_model.robot.placement import parse_origin, place
from leeway_model.robot.settings import MountSettings
from leeway_model.scene import load_scene
from leeway_model.scene.settings import Camera
from leeway_ros.adoption import adopt
from support.arms import Rig, shipped, tuned

ORIGINS = {
    "table": "0.3 0 0.8 0 0 1",
    "pit": "0 0 -0.5",
    "wall": f"0 0 1.5 0 {math.pi / 2} 0",
    "ceiling": f"0 0 2 {math.pi} 0 0",
}


def by_the_driver(robot, prefix, origin):
    return adopt(robot, place(robot, prefix, origin).urdf)


@pytest.mark.parametrize("put", [place, by_the_driver])
@pytest.mark.parametrize("origin", ORIGINS)
def test_the_arm_moves_as_it_does_on_the_floor_and_stops_at_its_mounting_surface(origin, put, panda):
    world_from_base, ends = parse_origin(ORIGINS[origin]), []
    for robot, frame in ((panda, np.eye(4)), (put(panda, "", ORIGINS[origin]), world_from_base)):
        rig, target = Rig(robot), panda.world_from_tool(panda.configuration("left"))
        assert rig.reach(Goal(frame @ target)).outcome == Outcome.REACHED
        target[2, 3] = -0.15
        result = rig.reach(Goal(frame @ target, timeout=2.5))
        assert result.outcome != Outcome.REACHED and "minimum altitude" in result.message
        ends.append(rig.q)
    assert ends[1] == pytest.approx(ends[0], abs=1e-3)


@pytest.mark.parametrize(
    ("origin", "way", "name"),
    [
        (ORIGINS["table"], (0, 0, -1), "the mounting surface"),
        (ORIGINS["wall"], (-1, 0, 0), "the mounting surface"),
        (ORIGINS["ceiling"], (0, 0, 1), "the mounting surface"),
        (f"0 0 0.75 {math.pi} 0 0", (0, 0, -1), "the floor"),
    ],
)
def test_the_stage_alone_keeps_the_arm_off_both_surfaces(origin, way, name):
    robot = stripped(place(shipped("ur5e"), "", origin))
    rig = Rig(robot)
    for _ in range(75):
        rig.controller.stream(TwistStream, np.append(0.4 * np.array(way), np.zeros(3)))
        rig.wait(0.04)
    (surface,) = (each for each in robot.surfaces if each.name == name)
    outer = robot.body.bodies > 2
    path = robot.segments_of_many(np.array([command.q for command in rig.commands]))[:, outer]
    assert 0.018 < (surface.heights(path) - robot.body.radii[outer, None]).min() < 0.03
    assert name in rig.controller.status()


def test_an_arm_on_a_pedestal_reaches_below_its_foot():
    robot = place(
        tuned(shipped("ur5e"), mount=MountSettings(surface=False), tasks=("tool_pose",)), "", "0 0 0.8"
    )
    target = robot.world_from_tool(robot.configuration("home"))
    target[:3, 3] = (0.5, 0, 0.65)
    assert Rig(robot).reach(Goal(target)).outcome == Outcome.REACHED


@pytest.mark.parametrize(("floor", "height"), [(0.8, 0.8), (-0.5, -0.5)])
def test_a_floor_that_was_given_in_the_shared_world_stays(floor, height):
    assert place(shipped("ur5e").with_settings(floor=floor), "", f"0 0 {height}").ground == pytest.approx(
        floor
    )


@pytest.mark.parametrize("kind", ["ideal", "realistic"])
@pytest.mark.parametrize("origin", ["table", "wall", "ceiling"])
def test_the_sensors_do_not_take_the_mounting_surface_for_an_obstacle(origin, kind, panda):
    robot = place(panda, "", ORIGINS[origin])
    xyz, look_at = map(tuple, poses.apply(robot.world_from_mount, np.array([(0.9, 0.7, 0.9), (0.2, 0, 0.1)])))
    camera = Camera(kind=kind, xyz=xyz, look_at=look_at, width=160, height=120)
    pipeline = Lockstep(robot, replace(load_scene("empty", robot), camera=camera))
    pipeline.wait(0.5)
    assert not pipeline.controller.faults and not len(pipeline.clearances.distances)
    unaware = Lockstep(robot, replace(load_scene("empty", robot), camera=camera))
    robot.surfaces, robot.ground = (), None
    unaware.wait(0.5)
    assert len(unaware.clearances.distances)


def test_torque_control_holds_an_arm_on_a_wall_against_gravity(panda):
    robot = place(tuned(panda, effort={"law": "impedance"}), "", ORIGINS["wall"])
    pipeline = Lockstep(robot, replace(load_scene("empty", robot), skin=False), output="effort")
    pipeline.wait(1.0)
    assert pipeline.simulator.world.data.qpos == pytest.approx(robot.configuration("home"), abs=0.005)
