"""How goals run and end. The rig checks every tick against the position, speed and acceleration limits."""

import numpy as np
import pytest

from leeway_model.errors import InputError
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.goal import FreeAxes, Goal, Outcome
from support.arms import Rig, shifted, tuned
from support.truth import least_gap


def test_nothing_moves_without_a_goal(arm):
    rig = Rig(arm, arm.configuration("left"))
    rig.wait(1.0)
    assert rig.q == pytest.approx(arm.configuration("left"), abs=1e-12)


def test_the_tool_goes_straight_at_its_speed_and_stays(arm):
    rig, way = Rig(arm), np.array([0.1, 0.3, -0.2]) * arm.reach
    start, goal = rig.tool, shifted(arm, way)
    assert rig.reach(goal).outcome == Outcome.REACHED
    rig.wait(1.5)
    path = np.array([arm.world_from_tool(command.q)[:3, 3] for command in rig.commands]) - start
    along = path @ way / np.linalg.norm(way)
    assert np.sqrt(np.maximum((path * path).sum(axis=1) - along**2, 0)).max() < 0.005 * arm.reach
    assert along.max() < np.linalg.norm(way) + 0.001
    assert np.diff(along).max() / rig.controller.dt == pytest.approx(
        arm.settings.controller.tool_speed, rel=0.02
    )
    assert arm.world_from_tool(rig.q) == pytest.approx(goal.world_from_target, abs=1e-4)
    assert np.abs(rig.v).max() < 0.005


@pytest.mark.parametrize("free", list(FreeAxes))
def test_free_axes_are_left_alone(panda, free):
    rig = Rig(panda)
    target = shifted(panda, (0.1, 0, -0.1)).world_from_target @ poses.from_xyz_rpy((0, 0, 0), (0.4, 0, 1.2))
    assert rig.reach(Goal(target, free_axes=free)).outcome == Outcome.REACHED
    errors = np.linalg.norm((panda.world_from_tool(rig.q) - target)[:3], axis=0)
    assert (errors[3] < 0.001, errors[2] < 0.005, errors[0] < 0.005) == (True, free <= 1, free == 0)


def test_a_goal_can_first_pass_through_a_named_configuration(arm):
    rig = Rig(arm)
    assert rig.reach(shifted(arm, (0, 0, -0.1), start_configuration="right")).outcome == Outcome.REACHED
    assert min(np.abs(command.q - arm.configuration("right")).max() for command in rig.commands) < 0.003


def test_speed_scale_and_timeout(panda):
    rig = Rig(panda)
    start, result = rig.tool, rig.reach(shifted(panda, (0, 0.4, 0), speed_scale=0.25, timeout=1.0))
    assert (result.outcome, result.message) == (Outcome.TIMED_OUT, "timed out after 1 s")
    assert np.linalg.norm(rig.tool - start) == pytest.approx(0.1, abs=0.005)
    assert result.position_error == pytest.approx(0.3, abs=0.005)


def test_stepping_replacing_and_cancelling_stay_within_the_limits(arm):
    rig = Rig(arm)
    first = rig.controller.start(shifted(arm, (0, 0.4 * arm.reach, 0)))
    rig.wait(0.6)
    second = rig.controller.start(shifted(arm, (0, -0.4 * arm.reach, 0)))
    rig.wait(1.0)
    rig.controller.cancel()
    at_cancel = rig.tool
    rig.wait(2.0)
    assert (first.result.outcome, second.result.outcome) == (Outcome.REPLACED, Outcome.CANCELED)
    assert np.abs(rig.v).max() < 0.002 and np.linalg.norm(rig.tool - at_cancel) < 0.03 * arm.reach


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"start_configuration": "up"}, "'up'; valid choices: home, left, right"),
        ({"free_axes": 7}, r"free_axes 7; valid choices: 0 \(FREE_NONE\), 1"),
        ({"speed_scale": 1.5}, "speed_scale"),
        ({"timeout": -1.0}, "timeout"),
        ({"position_tolerance": np.nan}, "position_tolerance"),
    ],
)
def test_a_bad_goal_is_named_and_leaves_the_running_one_alone(panda, options, problem):
    rig = Rig(panda)
    running = rig.controller.start(shifted(panda, (0.1, 0, 0)))
    with pytest.raises(InputError, match=problem):
        rig.controller.start(shifted(panda, (0, 0.1, 0), **options))
    assert rig.finish(running).outcome == Outcome.REACHED


def test_a_goal_beyond_the_arms_span_is_refused_without_moving(panda):
    rig = Rig(panda)
    result = rig.reach(shifted(panda, (2, 0, 0)))
    assert result.outcome == Outcome.UNREACHABLE and "the arm spans 0.986 m" in result.message
    assert rig.step().v == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("tasks", [["joint_limits", "tool_pose"], ["tool_pose"]])
def test_a_goal_behind_a_joint_limit_names_the_joint(panda, tasks):
    joints = panda.settings.joints | {"panda_joint4": {"acceleration": 12.5, "upper": -2.0}}
    result = Rig(panda.with_settings(joints=joints, tasks=tasks)).reach(shifted(panda, (0.42, 0, -0.2)))
    assert result.outcome == Outcome.UNREACHABLE and "the upper limit of panda_joint4" in result.message


def test_a_goal_inside_an_obstacle_is_blocked_at_the_margin(panda):
    goal = shifted(panda, (0.25, 0, -0.2))
    rig = Rig(panda, points=goal.world_from_target[None, :3, 3], names=["vase"])
    result = rig.reach(goal)
    assert result.outcome == Outcome.BLOCKED and result.message.startswith("blocked by vase (")
    assert min(least_gap(panda, command.q, rig.points) for command in rig.commands) > 0.0495


def test_a_goal_just_outside_the_margin_is_reached_and_held(panda):
    goal = shifted(panda, (0.2, 0, -0.2))
    rig = Rig(panda, points=goal.world_from_target[None, :3, 3] - (0, 0, 0.075))
    assert rig.reach(goal).outcome == Outcome.REACHED
    rig.wait(2.0)
    assert rig.tool == pytest.approx(goal.world_from_target[:3, 3], abs=0.001)


@pytest.mark.parametrize(
    ("tasks", "obstacle"),
    [(["tool_pose", "posture"], "the floor"), ([{"tool_altitude": {"keep": 0.2}}, "tool_pose"], "altitude")],
)
def test_a_goal_under_the_floor_is_blocked_whatever_the_tasks(panda, tasks, obstacle):
    rig = Rig(tuned(panda, tasks=tasks))
    result = rig.reach(shifted(panda, (0.2, 0, -0.7)))
    assert result.outcome == Outcome.BLOCKED and obstacle in result.message
    lowest = (panda.segments(rig.q)[-2:, :, 2].min(axis=1) - panda.body.radii[-2:]).min()
    height, expected = (rig.tool[2], 0.2) if obstacle == "altitude" else (lowest, 0.02)
    assert height == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    "tasks", [["joint_limits", "tool_pose"], ["joint_limits", "self_collision", "tool_pose"]]
)
def test_the_arm_does_not_run_into_itself(panda, tasks):
    rig, body = Rig(tuned(panda, tasks=tasks)), panda.body
    result = rig.reach(shifted(panda, (-0.15, 0, -0.45)))
    assert result.outcome == Outcome.BLOCKED and "from panda_link" in result.message
    gaps = [
        capsule_kernels.pair_gaps(panda.segments(c.q), body.radii, body.pairs)[0].min() for c in rig.commands
    ]
    assert 0.0195 < min(gaps) < 0.04


def test_an_idle_arm_gives_way_and_returns(arm):
    rig, home = Rig(arm), arm.configuration("home")
    start = rig.tool
    rig.points, rig.velocity = start[None] + (0, 0.6, 0.05), np.array([0, -0.3, 0])
    rig.wait(2.0)
    rig.velocity = -rig.velocity
    assert least_gap(arm, rig.q, rig.points) > arm.settings.safety.margin
    assert np.linalg.norm(rig.tool - start) > 0.1
    rig.wait(9.0)
    assert rig.tool == pytest.approx(start, abs=1e-4) and rig.q == pytest.approx(home, abs=0.005)


def test_the_last_centimetres_take_under_half_a_second(panda):
    rig = Rig(panda)
    mission = rig.controller.start(shifted(panda, (0.1, 0.25, -0.1)))
    while mission.position_error > 0.08:
        rig.step()
    near = rig.time
    assert rig.finish(mission).outcome == Outcome.REACHED
    assert rig.time - near < 0.5
    goal = mission.world_from_goal[:3, 3]
    way = np.array([panda.world_from_tool(command.q)[:3, 3] - goal for command in rig.commands])
    assert (way @ way[0] > -1e-5).all()  # It does not overshoot.


@pytest.mark.parametrize("speed", [0.0, 0.2])
def test_the_buffer_is_given_up_only_to_a_still_thing(panda, speed):
    goal = shifted(panda, (0.1, 0, 0), timeout=8.0)
    there = Rig(panda)
    there.reach(goal)
    ends = panda.segments(there.q)[-1]
    rig = Rig(panda, points=ends[ends[:, 2].argmin()][None] - (0, 0, panda.body.radii[-1] + 0.065))
    mission = rig.controller.start(goal)
    while not mission.result:
        rig.velocity = np.array([0, speed if rig.time % 0.1 < 0.05 else -speed, 0])
        rig.step()
    assert (mission.result.outcome == Outcome.REACHED) == (not speed)
    assert not speed or mission.result.min_clearance > 0.08
