"""Getting out of a moving thing's path."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_controller.hierarchy.dodge.threat_kernels import VELOCITY
from leeway_controller.hierarchy.dodge.threats import COAST_TIME, TRAIL_TIME, Threats
from leeway_model.sensing.clearances import Clearances
from support.arms import Rig, seen, shipped, tuned
from support.truth import least_gap

HAND = "person 1's left hand"
FIST = 0.05 * np.vstack([np.eye(3), -np.eye(3)])


def with_tasks(robot, *tasks):
    return tuned(robot, tasks=["joint_limits", "self_collision", *tasks, "posture", "damping"])


def chase(robot, start, velocity, wall=()):
    """The least gap to a fist that flies at a holding arm, and the rig."""
    rig, gaps = Rig(robot, robot.configuration("left")), []
    rig.clearances_on, fist = False, rig.tool + start + FIST
    for _ in range(500):
        fist = fist + np.multiply(velocity, rig.controller.dt)
        near = seen(np.vstack([fist, *wall]), rig.time, names=[HAND] * 6 + ["wall"] * len(wall))
        near.obstacle_velocities[:6] = velocity
        rig.controller.observe_clearances(near)
        rig.step()
        gaps.append(least_gap(robot, rig.q, fist))
    return min(gaps), rig


@pytest.mark.parametrize("dodge", [True, False])
def test_the_arm_leaves_the_path_of_what_would_chase_it_down(panda, dodge):
    robot = with_tasks(panda, {"obstacles": {"dodge": dodge}}, "tool_pose")
    gap, rig = chase(robot, (0.7, -0.7, 0.21), (-1, 1, -0.3))
    assert gap > 0.1 if dodge else gap < 0.02
    rig.clearances_on = True
    rig.wait(3.0)
    assert rig.tool == pytest.approx(robot.world_from_tool(robot.configuration("left"))[:3, 3], abs=0.002)


@pytest.mark.parametrize("side", [1, -1])
def test_it_dodges_to_the_side_that_has_room(panda, side):
    tool = panda.world_from_tool(panda.configuration("left"))[:3, 3]
    outwards = tool * (1, 1, 0) / np.hypot(*tool[:2])
    across = side * np.cross((0, 0, 1), outwards)
    wall = [
        0.26 * across + r * outwards + (0, 0, z)
        for r in np.arange(0.3, 0.8, 0.08)
        for z in np.arange(0.2, 0.9, 0.08)
    ]
    gap, rig = chase(panda, (0, 0, 1.0), (0, 0, -1.5), wall)
    assert gap > 0.03 and min(least_gap(panda, command.q, wall) for command in rig.commands) > 0.07


def test_a_thing_that_will_pass_by_is_not_dodged(panda):
    _, rig = chase(panda, (0.6, -1.0, 0), (0, 1.0, 0))
    assert np.abs([command.v for command in rig.commands]).max() < 0.01


def test_a_tool_that_ranks_above_the_obstacles_is_not_taken_off_its_pose(panda):
    robot = with_tasks(panda, "tool_pose", "obstacles")
    _, rig = chase(robot, (0.3, -1.0, 0), (0, 1.0, 0))
    path = np.array([robot.world_from_tool(command.q)[:3, 3] for command in rig.commands])
    assert np.ptp(path, axis=0).max() < 0.01


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_speeds_along_the_normals_give_the_whole_velocity(seed):
    robot, random = shipped("panda"), np.random.default_rng(seed)
    segments, threats = robot.segments(robot.configuration("home")), Threats(robot.body.radii)
    velocity = random.uniform((-1.2, -0.6, -0.3), (-0.8, 0.6, 0.3))
    for time in np.arange(0, 0.3, 0.02):
        points = (1.1, 0, 0.5) + time * velocity + random.normal(0, 0.02, (len(segments), 3))
        normals = segments[:, 0] - points
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        threats.update(seen(points, time, normals * (normals @ velocity)[:, None]), segments)
    assert threats.rows[0, VELOCITY:] == pytest.approx(velocity, abs=0.25)


def test_a_threat_that_is_lost_goes_on_and_a_fast_one_leaves_a_trail(panda):
    segments, threats = panda.segments(panda.configuration("home")), Threats(panda.body.radii)
    threats.update(seen((1, 0, 0.5), 0.0, (0, 2, 0), [HAND]), segments)
    speeds = []
    for time in (COAST_TIME / 2, (COAST_TIME + TRAIL_TIME) / 2, TRAIL_TIME + 0.01):
        threats.update(Clearances(time), segments)
        speeds.append(threats.rows[:, VELOCITY + 1].tolist())
    assert speeds == [[2, 0], [0], []]
