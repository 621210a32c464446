"""Faults met by users of similar systems. The rig checks every tick against every joint limit."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from leeway_controller.controller import Controller
from leeway_controller.missions.streaming import JogStream
from leeway_lockstep.pipeline import Lockstep
from leeway_model.errors import InputError
from leeway_model.faults import describe, invalid
from leeway_model.goal import FreeAxes, Goal, Outcome
from leeway_model.robot import Robot
from leeway_model.scene import load_scene
from leeway_model.scene.solids import Obstacle
from support.arms import Rig, gantry, seen, shifted, shipped, tuned
from support.truth import least_gap

LAWS = ["task_priority", "sigmoid", "flacco", "qp"]


def tool_speeds(rig):
    path = np.array([rig.robot.world_from_tool(command.q)[:3, 3] for command in rig.commands])
    return np.linalg.norm(np.diff(path, axis=0), axis=1) / rig.controller.dt


def hand(robot):
    return robot.segments(robot.configuration("home"))[-1, 0]


def under_way(robot):
    rig = Rig(robot)
    mission = rig.controller.start(shifted(robot, (0, 0.45 * robot.reach, 0)))
    rig.wait(0.5)
    assert np.abs(rig.v).max() > 0.2
    return rig, mission


def test_starting_inside_the_margin_leaves_at_full_speed(panda):
    times = []
    for points in (np.empty((0, 3)), hand(panda)[None] + (0, -0.075, 0)):
        rig = Rig(panda, points=points)
        assert rig.reach(shifted(panda, (0, 0.3, 0))).outcome == Outcome.REACHED
        times.append(rig.time)
    assert least_gap(panda, panda.configuration("home"), points) < 0.03
    assert times[1] <= times[0] + 0.02


def test_a_camera_that_overlaps_the_wrist_does_not_slow_a_four_joint_arm():
    robot = gantry()
    rig = Rig(robot)
    assert (
        least_gap(robot, rig.q, robot.chain.world_from_link(rig.q, "boom") @ (0.4, 0, 0.03, 1) @ np.eye(4, 3))
        < 0
    )
    assert (
        rig.reach(shifted(robot, (-0.1, 0.5, 0.1), free_axes=FreeAxes.ORIENTATION)).outcome == Outcome.REACHED
    )
    assert tool_speeds(rig).max() == pytest.approx(0.4, rel=0.02)


def test_a_four_joint_arm_says_that_a_full_pose_is_unreachable():
    goal = Goal(shifted(gantry(), (0, 0.1, 0)).world_from_target @ np.diag([1.0, -1, -1, 1]))
    result = Rig(gantry()).reach(goal)
    assert result.outcome == Outcome.UNREACHABLE and "rad from the goal" in result.message


def test_a_fully_stretched_arm_comes_back(panda):
    rig = Rig(panda, [0, 0, 0, -0.467, 0, 2.6, 0.785])
    assert rig.reach(shifted(panda, (0.1, 0, 0))).outcome == Outcome.REACHED


def test_stretching_for_a_goal_just_out_of_reach_ends_calmly(panda):
    rig = Rig(panda)
    assert rig.reach(shifted(panda, (0.64, 0, -0.26))).outcome == Outcome.UNREACHABLE
    assert np.abs([command.v for command in rig.commands[-250:]]).max() < 0.1


@pytest.mark.parametrize("beyond", [0.0001, 0.1])
@pytest.mark.parametrize("tasks", [["tool_pose"], ["joint_limits", "tool_pose", "posture"]])
def test_a_joint_outside_its_limit_returns(panda, beyond, tasks):
    q = panda.configuration("home")
    q[6] = panda.limits.upper[6] + beyond
    rig = Rig(tuned(panda, tasks=tasks), q)
    rig.wait(1.5)
    assert -0.01 < rig.q[6] - panda.limits.upper[6] < 1e-9


@pytest.mark.parametrize("law", LAWS)
def test_a_pinched_link_stops_and_names_both_sides(panda, law):
    grid = np.arange(-0.5, 0.5, 0.02)
    jaws = np.array([(x + 0.5, y, z + 0.5) for y in (0.08, -0.08) for x in grid[13:] for z in grid])
    names = ["vice" if y > 0 else "wall" for y in jaws[:, 1]]
    rig = Rig(tuned(panda, law=law, controller={"patience": 1.0}), points=jaws, names=names)
    before, result = least_gap(panda, rig.q, jaws), rig.reach(shifted(panda, (0.1, 0.05, 0)))
    assert result.outcome == Outcome.BLOCKED and "from panda_link" in result.message
    assert "vice (" in result.message and "wall (" in result.message
    assert min(least_gap(panda, command.q, jaws) for command in rig.commands) > before - 1e-3


def test_a_goal_behind_a_noisy_wall_settles_without_chatter(panda):
    grid = np.linspace(-0.6, 0.6, 41)
    wall, random = np.array([(0.55, y, z + 0.6) for y in grid for z in grid]), np.random.default_rng(0)
    rig = Rig(tuned(panda, controller={"patience": 30.0}), points=wall)
    rig.controller.start(shifted(panda, (0.4, 0, -0.1)))
    for _ in range(400):
        rig.points = random.normal(wall, 0.002)
        rig.wait(0.02)
    path = np.array([panda.world_from_tool(command.q)[:3, 3] for command in rig.commands[-500:]])
    assert np.ptp(path, axis=0).max() < 0.005 and tool_speeds(rig)[-500:].mean() < 0.01


def test_a_stuck_joint_aborts_in_time_and_recovers_without_a_jump(panda):
    rig, mission = under_way(panda)
    rig.stuck, since = [int(np.abs(rig.v).argmax())], rig.time
    result = rig.finish(mission)
    assert (
        result.outcome == Outcome.FAULT
        and f"{panda.joint_names[rig.stuck[0]]} is not following" in result.message
    )
    assert rig.time - since < 0.5
    rig.wait(0.25)
    rig.commands.clear()  # The command goes back to where the joint is.
    rig.wait(0.5)
    stuck_at, rig.stuck = rig.q.copy(), []
    rig.wait(0.5)
    assert rig.q == pytest.approx(stuck_at, abs=1e-9) and rig.controller.status() == "holding"


def test_success_depends_on_the_measured_joints(panda):
    rig = Rig(tuned(panda, controller={"patience": 1.0}))
    rig.stuck = [3]
    result = rig.reach(shifted(panda, (0, 0, -0.01)))
    assert result.outcome == Outcome.FAULT and "panda_joint4 is not following" in result.message


@pytest.mark.parametrize(
    ("switch", "reason"), [("joints_on", "joint_states"), ("clearances_on", "clearances")]
)
@pytest.mark.parametrize("limit", [0.2, 0.05])
def test_a_stale_input_brakes_in_time_and_recovers_without_a_jump(arm, switch, reason, limit):
    rig, mission = under_way(tuned(arm, safety={"stale_after": limit}))
    setattr(rig, switch, False)
    since, result = rig.time, rig.finish(mission)
    assert (result.outcome, result.message) == (Outcome.FAULT, f"{reason}: no data newer than {limit} s")
    assert rig.time - since <= limit + 1.01 * rig.controller.dt
    rig.wait(arm.settings.safety.stop_time + 0.05)
    assert not rig.v.any() and rig.reach(shifted(arm, (0, 0, 0))).outcome == Outcome.FAULT
    rest = rig.q.copy()
    setattr(rig, switch, True)
    rig.wait(0.5)
    assert rig.q == pytest.approx(rest, abs=1e-9)
    assert rig.reach(shifted(arm, (0, 0, 0))).outcome == Outcome.REACHED


def test_an_arm_moved_while_unseen_is_taken_where_it_is(panda):
    rig = Rig(panda)
    rig.joints_on = False
    rig.wait(0.5)
    assert rig.step() is None
    rig.q, rig.joints_on, rig.commands = panda.configuration("left"), True, []
    rig.wait(0.2)
    assert rig.q == pytest.approx(panda.configuration("left"), abs=1e-9)


def test_a_controller_that_was_held_up_starts_again_from_rest(panda):
    rig, mission = under_way(panda)
    rest, rig.time, rig.commands = rig.q.copy(), rig.time + 0.5, []
    rig.wait(0.2)
    assert mission.result.message == "the controller was held up for 0.50 s"
    assert rig.q == pytest.approx(rest, abs=1e-9)


def test_numbers_that_are_not_finite_are_faults(panda):
    controller, home = Controller(panda), panda.configuration("home")
    controller.observe_joints(0.0, home)
    controller.observe_clearances(seen([np.nan, 0, 0]))
    assert not controller.tick(0.0).v.any() and "not finite" in describe(controller.faults)
    controller.observe_joints(0.0, home * (1, 1, np.nan, 1, 1, 1, 1))
    assert controller.tick(0.0) is None and controller.faults == (
        invalid("joint_states", "panda_joint3 is not finite"),
    )


def test_a_failed_solve_brakes(panda, monkeypatch):
    rig, mission = under_way(panda)
    monkeypatch.setattr(rig.controller.law, "solve", lambda state: np.full(7, np.nan))
    assert rig.finish(mission).message == "the solve failed"
    rig.wait(0.3)
    assert not rig.v.any()


def test_stop_latches_even_when_something_comes_near(panda):
    rig, mission = under_way(panda)
    rig.controller.stop()
    rig.wait(0.3)
    rig.points, rest = rig.tool[None] + (0.08, 0, 0), rig.q.copy()
    rig.wait(0.5)
    assert mission.result.outcome == rig.reach(shifted(panda, (0, 0, 0))).outcome == Outcome.STOPPED
    assert (rig.q == rest).all()
    rig.controller.resume()
    rig.wait(0.5)
    assert least_gap(panda, rig.q, rig.points) > least_gap(panda, rest, rig.points) + 0.01


def test_a_sudden_obstacle_makes_the_arm_brake_and_say_so():
    robot = tuned(shipped("kr150_ur10e"), tasks=["tool_pose"])
    rig, _ = under_way(robot)
    rig.points, rig.names = rig.tool[None] + (0, 0.25, 0.05), ["forklift"]
    rig.step()
    assert rig.controller.status().startswith("reaching, braking for forklift (")
    rig.wait(1.0)
    assert min(least_gap(robot, command.q, rig.points) for command in rig.commands) > 0


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(["panda", "kr150_ur10e"]))
@example(55, "panda")  # A link that swings past a point on an arc.
@example(27, "panda")  # A second point that lies behind a nearer one's tangent plane.
def test_the_safety_stage_alone_keeps_the_margin_whatever_is_asked(seed, name):
    robot, random = shipped(name), np.random.default_rng(seed)
    home, margin = robot.configuration("home"), robot.settings.safety.margin
    points = random.normal(robot.world_from_tool(home)[:3, 3], 0.3 * robot.reach, (60, 3))
    rig = Rig(robot, points=points[[least_gap(robot, home, point) > 1.5 * margin for point in points]])
    for _ in range(3):
        wanted = random.uniform(-1.5, 1.5, len(home)) * robot.limits.velocity
        rig.controller.law.solve = lambda state, wanted=wanted: wanted
        rig.wait(1.0)
    assert np.abs([command.v for command in rig.commands]).max() > 1.0
    assert min(least_gap(robot, command.q, rig.points) for command in rig.commands) > margin - 0.002


def test_separation_monitoring_keeps_the_protective_distance(panda):
    people = {"enabled": True, "exempt": ("table",)}
    robot = tuned(
        panda, separation=people, tasks=[{"tool_pose": {"look_ahead": 0}}], controller={"patience": 1.0}
    )
    gaps = {}
    for name in ("person", "table"):
        rig = Rig(robot, points=hand(panda)[None] + (0, 0.6, 0), names=[name])
        assert rig.reach(shifted(panda, (0, 0.6, 0))).outcome == Outcome.BLOCKED
        gaps[name] = min(least_gap(panda, command.q, rig.points) for command in rig.commands)
    # At rest: C + Z_d + Z_r + v_h T_r, where T_r is the reaction time, the delay and half the jerk filter.
    assert 0 < gaps["person"] - (0.155 + 1.6 * (0.05 + 0.06 + 0.018)) < 0.04
    assert gaps["table"] == pytest.approx(0.05, abs=0.002)
    with pytest.raises(InputError, match=r"must be sensed from 0\.9\d m, but distance.range is 0.5 m"):
        Controller(tuned(robot, distance={"range": 0.5}))


@pytest.mark.parametrize("law", LAWS)
def test_every_law_gives_way_and_gets_round_a_point(panda, law):
    robot = tuned(panda, law=law, controller={"guidance": "none"})
    rig = Rig(robot, points=hand(panda)[None] + (0.11, 0, 0))
    rig.wait(1.5)
    assert (
        least_gap(panda, rig.q, rig.points) > least_gap(panda, panda.configuration("home"), rig.points) + 0.02
    )
    rig = Rig(robot, panda.configuration("left"), np.array([(0.55, 0, 0.35)]))
    goal = Goal(panda.world_from_tool(panda.configuration("right")), position_tolerance=0.005)
    assert rig.reach(goal).outcome == Outcome.REACHED
    assert min(least_gap(panda, command.q, rig.points) for command in rig.commands) > 0.05


def test_an_unknown_law_lists_the_choices(panda):
    with pytest.raises(
        InputError, match="unknown law 'flaco'; valid choices: flacco, qp, sigmoid, task_priority"
    ):
        Controller(tuned(panda, law="flaco"))


def test_missed_ticks_are_reported_until_the_rate_is_back(panda):
    rig = Rig(panda)
    rig.wait(1.0)
    assert rig.controller.rate.warning() == ""
    for _ in range(1500):
        rig.time += rig.controller.dt
        rig.step()
    assert rig.controller.rate.warning().startswith("running at 125 of 250 Hz")
    rig.wait(2.5)
    assert rig.controller.rate.warning().startswith("running at 231 of")  # It does not flicker about 90%.
    rig.wait(1.0)
    assert rig.controller.rate.warning() == ""


def test_a_tool_that_slides_along_a_bench_and_presses_on_it_keeps_the_margin(panda, monkeypatch):
    start = panda.world_from_tool(panda.configuration("right"))[:3, 3]
    bench = Obstacle(
        name="bench", shape="box", size=(0.5, 2, 0.02), xyz=(0.55, 0, start[2] - 0.1), known=True
    )
    bare = Robot(panda.file, panda.urdf.replace('"skin_', '"bare_'), panda.settings)
    pipeline = Lockstep(
        bare, replace(load_scene("empty", bare), start=panda.configuration("right"), obstacles=(bench,))
    )
    pipeline.wait_until_ready()
    pressing = np.array([0, 0.6, -0.5, 0, 0, 0])
    monkeypatch.setattr(
        pipeline.controller.law, "solve", lambda state: np.linalg.pinv(state.tool_jacobian) @ pressing
    )
    gaps = [pipeline.step() and pipeline.clearances.distances.min() for _ in range(300)]
    assert (
        0.048 < min(gaps) < 0.06
        and bare.world_from_tool(pipeline.controller.setpoint.measured)[1, 3] > start[1] + 0.4
    )


def test_an_idle_arm_holds_when_a_joint_is_reported_a_turn_on():
    robot = shipped("ur5e")
    pan = replace(robot.settings.joints["shoulder_pan_joint"], lower=-3.14, upper=3.14)
    robot = robot.with_settings(joints=robot.settings.joints | {"shoulder_pan_joint": pan})
    rig = Rig(robot, robot.configuration("home") + 2 * np.pi * np.eye(6)[0])
    before = rig.tool
    rig.wait(4.0)
    moved = np.linalg.norm(rig.tool - before)
    assert moved == 0 and rig.controller.status().startswith("holding: shoulder_pan_joint is at ")
    with pytest.raises(InputError, match="shoulder_pan_joint is at"):
        rig.controller.stream(JogStream, np.zeros(6))
    goal = Goal(robot.world_from_tool(robot.configuration("home")), "home")
    assert rig.reach(goal).outcome == Outcome.REACHED and not rig.controller.stranded
    beyond = [abs(command.v[0]) for command in rig.commands if command.q[0] > 3.14]
    assert max(beyond) < 0.3 * robot.limits.velocity[0]
