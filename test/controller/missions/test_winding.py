"""Joints that turn more than once round, under drivers and planners that wrap them."""

import functools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_controller.missions.streaming import JogStream, PoseStream, TwistStream
from leeway_controller.outputs.wiring import OUTPUTS
from leeway_lockstep.pipeline import Lockstep
from leeway_model.goal import FreeAxes, Goal, Outcome
from leeway_model.robot.winding import fitting_turns, wrapped
from leeway_model.scene import load_scene
from leeway_model.sensing.joint_history import JointHistory
from leeway_model.trajectory import Trajectory
from support.arms import Rig, endless, shipped, tuned

FREE = np.array([1, 0, 0, 0, 0, 1])
WRIST = np.eye(6)[5]
SHARES = (1 - np.cos(np.linspace(0, np.pi, 60)))[:, None] / 2
WINDOWS = {"-pi..pi": wrapped, "0..2pi": lambda q: q % math.tau}


def with_wrist(robot, angle):
    return np.append(robot.configuration("home")[:5], angle)


def reporting(controller, change):
    observe = controller.observe_joints
    controller.observe_joints = lambda stamp, q: observe(stamp, change(q))


@pytest.mark.parametrize("output", OUTPUTS)
@pytest.mark.parametrize(("window", "start"), [("-pi..pi", 3.0), ("0..2pi", 6.1)])
def test_a_wrapped_joint_passes_its_seam_on_every_output(output, window, start):
    robot = endless()
    scene = replace(load_scene("empty", robot), start=with_wrist(robot, start), skin=False)
    pipeline = Lockstep(robot, scene, output=output)
    reporting(pipeline.controller, lambda q: np.where(WRIST, WINDOWS[window](q), q))
    commands = pipeline.wait_until_ready()
    mission = pipeline.controller.start(Goal(robot.world_from_tool(with_wrist(robot, start + 0.6))))
    while not mission.result:
        commands.append(pipeline.step())
    assert mission.result.outcome == Outcome.REACHED
    assert pipeline.simulator.world.data.qpos[5] == pytest.approx(start + 0.6, abs=0.01)
    assert np.abs(np.diff([command.q for command in commands], axis=0)).max() < 0.01


@pytest.mark.parametrize("robot", [endless, functools.partial(shipped, "ur5e")])
@pytest.mark.parametrize("velocities", [False, True])
def test_a_wrapped_plan_takes_its_own_time_and_way(robot, velocities):
    robot, times = robot(), np.linspace(0, 3, len(SHARES))
    plan = Trajectory.through(times, with_wrist(robot, 3.0) + 0.6 * SHARES * WRIST)
    written = np.where(WRIST, wrapped(plan.q), plan.q)
    rig = Rig(robot, plan.q[0])
    sent = Trajectory(times, written, plan.v) if velocities else Trajectory.through(times, written)
    assert rig.finish(rig.controller.follow(sent)).message == "followed the plan"
    assert rig.time < 3.2 and rig.q[5] == pytest.approx(3.6, abs=0.003)


@pytest.mark.parametrize(
    ("robot", "start", "end", "speed", "reached"),
    [
        (endless, 3.0, 3.6 - math.tau, 0.0, 3.6),
        (endless, 0.0, 2 * math.tau, 0.0, 2 * math.tau),  # A screw is driven in.
        (endless, -2.0, 2.0, 1.0, 2.0),  # The velocities say that it means the long way.
        (functools.partial(shipped, "ur5e"), 3.0, -3.0, 0.0, -3.0),  # Its cables are unwound.
    ],
)
def test_a_long_step_of_a_plan_goes_the_way_that_is_meant(robot, start, end, speed, reached):
    robot = robot()
    q = np.array([with_wrist(robot, angle) for angle in (start, start, end, end)])
    plan = Trajectory(np.array([0, 0.1, 4.1, 4.2]), q, np.outer([0, speed, speed, 0], WRIST))
    assert robot.winding.plan(plan, q[0]).q[-1, 5] == pytest.approx(reached)


@pytest.mark.parametrize(
    ("first_time", "end", "reached"), [(0.0, 0.5, 4.1), (5.0, 0.5, -2.183), (0.0, 3.0, 0.317)]
)
def test_a_wide_joint_keeps_its_winding_for_a_plan_that_begins_in_its_pose(first_time, end, reached):
    robot = shipped("ur5e")
    q = with_wrist(robot, 3.6 - math.tau) + np.outer([0, end], WRIST)
    plan = robot.winding.plan(
        Trajectory.through(first_time + np.array([0.0, 3.0]), q), with_wrist(robot, 3.6)
    )
    assert plan.q[-1, 5] == pytest.approx(reached, abs=1e-3)


def test_a_named_configuration_is_reached_in_the_nearest_winding():
    robot = endless()
    home = robot.configuration("home")
    rig = Rig(robot, home + FREE * (5 * math.tau + 0.3))
    assert rig.reach(Goal(robot.world_from_tool(home), "home")).outcome == Outcome.REACHED
    assert rig.q == pytest.approx(home + FREE * 5 * math.tau, abs=0.01) and rig.time < 2


def test_commands_follow_a_driver_that_has_counted_its_turns_afresh():
    robot = endless()
    rig = Rig(robot, with_wrist(robot, 1 + 3 * math.tau))
    rig.wait(0.1)
    rig.q[5], rig.commands = 1.0, []
    rig._check = lambda _: None
    assert rig.reach(Goal(robot.world_from_tool(with_wrist(robot, 1.4)))).outcome == Outcome.REACHED
    assert all(0.99 < command.q[5] < 1.41 for command in rig.commands)


def test_a_sensor_frame_between_two_wrapped_states_finds_the_arm_between_them():
    history = JointHistory(1.0, np.array([True, False]))
    history.add(0.0, np.array([3.1, 3.1]))
    history.add(0.1, np.array([-3.1, -3.1]))
    assert history.at(0.05) == pytest.approx([math.pi, 0.0])


def motion(way, start_turns, plan_turns, state_turns):
    """The commands' velocities, with whole turns added to the start, the plan's points and the states."""
    robot = tuned(endless(), tasks=("joint_limits", "tool_pose", "posture", "damping"))
    home, left = robot.configuration("home"), robot.configuration("left")
    rig, random = Rig(robot, home + 0.2 + math.tau * FREE * start_turns), np.random.default_rng(0)
    controller, pose = rig.controller, robot.world_from_tool(left)
    streams = {
        "pose": (PoseStream, pose),
        "twist": (TwistStream, np.full(6, 0.1)),
        "jog": (JogStream, FREE * 1.0),
    }
    if way == "plan":
        q = home + 0.2 + SHARES * (left - home)
        q += math.tau * FREE * random.integers(-plan_turns, plan_turns + 1, q.shape)
        controller.follow(Trajectory.through(np.linspace(0, 2, len(q)), q))
    elif way not in streams:
        controller.start(Goal(pose, "left" if way == "configuration" else "", FreeAxes(way == "free roll")))
    for tick in range(150):
        if way in streams:
            controller.stream(*streams[way])
        if tick == 20:
            reporting(
                controller, lambda q: q + math.tau * FREE * random.integers(-state_turns, state_turns + 1, 6)
            )
        rig.step()
    assert not controller.faults and np.abs(rig.v).max() > 0.05
    assert np.abs(np.diff([command.q for command in rig.commands], axis=0)).max() < 0.02
    return np.array([command.v for command in rig.commands])


@pytest.mark.parametrize("way", ["goal", "free roll", "configuration", "plan", "pose", "twist", "jog"])
@settings(max_examples=5)
@given(st.integers(-9, 9), st.integers(0, 3), st.integers(0, 3))
def test_whole_turns_anywhere_leave_the_motion_the_same(way, start_turns, plan_turns, state_turns):
    assert motion(way, start_turns, plan_turns, state_turns) == pytest.approx(motion(way, 0, 0, 0), abs=1e-5)


@given(st.floats(-20, 20), st.floats(0, 14), st.floats(-30, 30))
def test_fitting_turns_are_the_nearest_that_fit(start, length, wanted):
    path, lower, upper = np.array([[start], [start + length]]), np.array([-6.1]), np.array([6.1])
    fitting = [t for t in math.tau * np.arange(-7, 8) if start + t >= -6.1 and start + length + t <= 6.1]
    (found,) = fitting_turns(path, np.array([wanted]), lower, upper)
    assert (
        abs(found - wanted) == pytest.approx(min(abs(t - wanted) for t in fitting))
        if fitting
        else np.isnan(found)
    )
