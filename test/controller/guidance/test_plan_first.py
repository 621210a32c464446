"""Ways that are planned as a goal arrives, and followed at their pace."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_controller.guidance.jobs import Query
from leeway_controller.guidance.planner import Planner
from leeway_controller.guidance.search import branch_changes
from leeway_controller.guidance.way import Way
from leeway_controller.state.observer import Target
from leeway_lockstep.pipeline import Lockstep
from leeway_model.goal import Goal, Outcome
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.scene.solids import Obstacle
from support.arms import NO_POINTS, Rig, random_q, shifted, shipped, tuned
from support.truth import least_gap

SCREEN = Obstacle(name="screen", shape="box", xyz=(0.6, 0, 0.3), size=(0.5, 0.02, 0.6), known=True)
FAST = {"tool_speed": 2.0, "tool_turn_speed": 4.0}
GRID = np.array([(0.35 + x, 0, z) for x in np.arange(0, 0.5, 0.04) for z in np.arange(0, 0.6, 0.04)])


def cell(robot, *obstacles, start="left", skin=False):
    pipeline = Lockstep(robot, fit_scene(SceneSettings(start=start, obstacles=obstacles, skin=skin), robot))
    pipeline.wait_until_ready()
    return pipeline


def pose_at(robot, name):
    return robot.world_from_tool(robot.configuration(name))


def trace(pipeline, goal):
    """The result, and the commanded positions and velocities."""
    mission, commands = pipeline.controller.start(goal), []
    while mission.result is None:
        commands.append(pipeline.step())
    assert pipeline.simulator.contact_monitor.truth.contacts == 0
    return mission.result, np.array([each.q for each in commands]), np.array([each.v for each in commands])


def off_the_line(robot, q):
    """How far the tool gets from the straight line between its first and last places."""
    path = robot.chain.tips(q, robot.chain.body_from_tool)[0][:, :3, 3]
    line, path = path[-1] - path[0], path - path[0]
    return np.linalg.norm(path - np.outer((path @ line / (line @ line)).clip(0, 1), line), axis=1).max()


@pytest.mark.parametrize("name", ["panda", "ur5e"])
def test_a_closed_way_is_planned_at_once_and_run_near_its_own_pace(name):
    robot = tuned(shipped(name), controller=FAST)
    pipeline, goal = cell(robot, SCREEN), pose_at(robot, "right")
    way = pipeline.controller.planner.preview(robot.configuration("left"), Target(goal)).result().way
    result, q, v = trace(pipeline, Goal(goal))
    assert result.outcome == Outcome.REACHED and result.min_clearance > 0.049
    assert len(q) * pipeline.controller.dt < 1.3 * way.trajectory().duration + 0.3
    assert np.abs(q[:, None] - way.poses).max(axis=2).min(axis=1).max() < 0.05
    assert np.abs(v[50:-100]).max(axis=1).min() > 0.3  # It stops at no corner.


def test_a_goal_in_the_clear_is_reached_as_with_no_planner(panda):
    far = replace(SCREEN, xyz=(-0.9, 0, 0.3))
    runs = [
        trace(cell(tuned(panda, controller={"guidance": guidance}), far), Goal(pose_at(panda, "right")))[1]
        for guidance in ("planner", "none")
    ]
    assert np.array_equal(*runs)


def test_an_open_way_along_a_known_table_stays_straight(panda):
    height = pose_at(panda, "left")[2, 3] - 0.1
    table = Obstacle(name="table", shape="box", xyz=(0.7, 0, height), size=(0.5, 1.2, 0.02), known=True)
    pipeline = cell(panda, table)
    result, q, _ = trace(pipeline, Goal(pose_at(panda, "right")))
    assert result.outcome == Outcome.REACHED and off_the_line(panda, q) < 0.005


@pytest.mark.parametrize("scale", [0.5, 1.0])
def test_a_way_keeps_the_tools_speeds(panda, scale):
    _, q, v = trace(cell(panda, SCREEN), Goal(pose_at(panda, "right"), speed_scale=scale))
    twists = np.einsum("kij,kj->ki", panda.chain.tips(q, panda.chain.body_from_tool)[1], v)
    speeds = np.linalg.norm(twists.reshape(-1, 2, 3), axis=2).max(axis=0) / (0.4, 1.0) / scale
    assert 0.95 < speeds.max() < 1.05


def test_a_speed_that_is_turned_down_slows_the_way_in_hand(panda):
    pipeline = cell(tuned(panda), SCREEN)  # A copy, as retuning changes the robot.
    controller = pipeline.controller
    controller.start(Goal(pose_at(panda, "right")))
    pipeline.wait(0.6)
    controller.retune(replace(panda.settings, controller=replace(panda.settings.controller, tool_speed=0.05)))
    pipeline.wait(0.3)
    jacobian = panda.chain.tips(controller.setpoint.q[None], panda.chain.body_from_tool)[1][0]
    assert np.linalg.norm(jacobian[:3] @ controller.setpoint.v) == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize("late", [0, 100])
def test_a_way_that_closes_is_planned_again_while_the_arm_moves(panda, late):
    rig, waiting = Rig(tuned(panda), panda.configuration("left")), []
    planner = rig.controller.planner
    rig.points = planner.sensed = GRID
    mission = rig.controller.start(Goal(pose_at(panda, "right")))
    rig.wait(0.4)
    first, began = mission.guide.tool_path, len(rig.commands)
    rig.points = np.vstack([GRID, first[2 * len(first) // 3]])
    plan = planner.plan
    planner.plan = lambda query: waiting.append((len(rig.commands), plan(query), Future())) or waiting[-1][2]
    while mission.result is None:
        rig.step()
        for asked, planned, given_back in waiting:
            if not given_back.done() and len(rig.commands) > asked + late:
                given_back.set_result(planned.result())
    slowest = min(np.abs(command.v).max() for command in rig.commands[began:-150])
    assert mission.result.outcome == Outcome.REACHED and len(waiting) == 1
    assert slowest < 0.01 if late else slowest > 0.1  # It stops only for a plan that comes late.
    assert min(least_gap(panda, command.q, rig.points) for command in rig.commands[::5]) > 0.048


def test_a_course_that_runs_to_the_end_of_a_way_is_planned_on_from(panda):
    left = panda.configuration("left")
    course = np.array([left + 0.05, left, left])
    query = Query(course, Target(pose_at(panda, "right")), [NO_POINTS], 1, np.zeros(3))
    way = Planner(panda, [SCREEN]).plan(query).result().way
    assert np.isfinite(way.poses).all() and way.poses[0] == pytest.approx(course[0])


def test_a_moving_thing_in_the_way_gets_no_plan(panda):
    rig = Rig(panda, panda.configuration("left"), GRID)
    rig.velocity = np.array([0.0, 0.0, 0.3])
    rig.step()
    rig.controller.start(Goal(pose_at(panda, "right")))
    rig.wait(0.3)
    assert not rig.controller.planner.durations


def test_the_arm_keeps_its_elbow_and_wrist_branch():
    robot = shipped("ur5e")
    start = robot.configuration("left")
    for seed in range(5):
        screen = replace(SCREEN, size=(0.2, 0.02, 0.4 + 0.05 * seed))
        way = Planner(robot, [screen]).preview(start, Target(pose_at(robot, "right"))).result().way
        assert way.poses[-1] == pytest.approx(robot.configuration("right"), abs=1e-3)
    flipped = np.array([start + 0.1, start * (1, 1, 1, 1, -1, 1), start * (1, 1, -1, 1, -1, 1) + 0.3])
    same, wrist, both = branch_changes(robot, start, flipped)
    assert same == 0 and wrist == 1 and both >= 2


def test_a_way_strays_no_farther_than_it_may(panda):
    goal = Goal(pose_at(panda, "right"))
    free = off_the_line(panda, trace(cell(panda, SCREEN), goal)[1])
    result, q, _ = trace(cell(tuned(panda, controller={"max_stray": free - 0.03}), SCREEN), goal)
    assert result.outcome == Outcome.REACHED and off_the_line(panda, q) < free - 0.025
    bound = tuned(panda, controller={"max_stray": 0.05})
    result, q, _ = trace(cell(bound, SCREEN), goal)
    assert np.ptp(q, axis=0).max() < 1e-3
    assert result.outcome == Outcome.BLOCKED and "within controller.max_stray (0.05 m)" in result.message


def test_a_goal_inside_a_margin_is_refused_with_the_setting_that_allows_it(panda):
    goal = shifted(panda, (0.15, 0, -0.2))
    below = goal.world_from_target[:3, 3] - (0, 0, 0.05)
    shelf = Obstacle(name="shelf", shape="box", xyz=tuple(below), size=(0.3, 0.3, 0.02), known=True)
    result, q, _ = trace(cell(panda, shelf, start="home"), goal)
    assert result.outcome == Outcome.BLOCKED and len(q) < 30 and np.ptp(q, axis=0).max() < 1e-3
    assert result.message.startswith("blocked by shelf") and "m from panda_link7" in result.message
    allowed = float(result.message.split("safety.known_margin of ")[1].split()[0])
    for margin, outcome in ((allowed, Outcome.REACHED), (allowed + 0.001, Outcome.BLOCKED)):
        assert (
            cell(tuned(panda, safety={"known_margin": margin}), shelf, start="home").reach(goal).outcome
            == outcome
        )
    loose = replace(goal, position_tolerance=0.08, orientation_tolerance=0.1)
    assert cell(panda, shelf, start="home").reach(loose).outcome == Outcome.REACHED
    inside = cell(panda, replace(shelf, size=(0.3, 0.3, 0.2)), start="home").reach(goal)
    assert "no margin would allow it" in inside.message


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["panda", "kr50"]))
def test_a_ways_timing_keeps_the_limits_and_uses_them(seed, name):
    robot, random = (
        tuned(shipped(name), controller={"tool_speed": 10, "tool_turn_speed": 20}),
        np.random.default_rng(seed),
    )
    a, b, c = (random_q(robot, random) for _ in range(3))
    s = np.linspace(0, 1, 400)[:, None]
    plan = Way(robot, (1 - s) ** 2 * a + 2 * s * (1 - s) * b + s**2 * c, np.ones(len(a)), 1.0).trajectory()
    spans = np.diff(plan.times)[:, None]
    speeds = np.abs(np.diff(plan.q, axis=0)) / spans / robot.limits.velocity
    accelerations = np.abs(np.diff(plan.v, axis=0)) / spans / robot.limits.acceleration
    assert speeds.max() < 1.01 and accelerations.max() < 1.0 and not plan.v[[0, -1]].any()
    assert np.median(np.maximum(speeds, accelerations / 0.85).max(axis=1)) > 0.9
