"""Drives that lag, are speed-scaled, or would run on without the controller."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_controller.controller import Controller
from leeway_controller.outputs.watchdog import Watchdog
from leeway_controller.outputs.wiring import parse_controllers
from leeway_lockstep.pipeline import Lockstep
from leeway_model.errors import InputError
from leeway_model.goal import Outcome
from leeway_model.scene import load_scene
from support.arms import NO_POINTS, seen, shifted, shipped, tuned
from support.truth import least_gap

DT = 0.004
PLANTS = {
    "lagging": ("position", lambda q, command: (command.q - q) * DT / 0.2),
    "speed-limited": ("position", lambda q, command: np.clip(command.q - q, -0.15 * DT, 0.15 * DT)),
    "exact velocity": ("velocity", lambda q, command: command.v * DT),
    "scaled velocity": ("velocity", lambda q, command: 0.3 * command.v * DT),
    "stuck velocity": ("velocity", lambda q, command: command.v * DT * (np.arange(7) != 2)),
}


def drive(robot, plant, cancel_at=np.inf):
    """The result, and the measured joints until a second after it."""
    output, move = PLANTS[plant]
    controller, path, mission, after = (
        Controller(robot, output=output),
        [robot.configuration("home")],
        None,
        0,
    )
    while after < 250:
        now = len(path) * DT
        controller.observe_joints(now, path[-1])
        controller.observe_clearances(seen(NO_POINTS, now))
        command = controller.tick(now)
        assert mission or (command.q == path[0]).all()
        mission = mission or controller.start(shifted(robot, (0.1, 0.3, -0.1)))
        if now > cancel_at:
            controller.cancel()
        path.append(path[-1] + (move(path[-1], command) if command else 0))
        after += mission.result is not None
    return mission.result, np.array(path)


@pytest.mark.parametrize("plant", list(PLANTS)[:4])
def test_a_slow_drive_reaches_the_goal_and_stores_up_no_motion(panda, plant):
    result, path = drive(panda, plant)
    tools = np.array([panda.world_from_tool(q)[:3, 3] for q in path])
    assert result.outcome == Outcome.REACHED and (tools[:, 1] - tools[0, 1]).max() < 0.302
    result, path = drive(panda, plant, cancel_at=0.7)
    assert result.outcome == Outcome.CANCELED and np.abs(path[-1] - path[175]).max() < 0.15


def test_a_stuck_velocity_drive_is_a_fault(panda):
    result, path = drive(panda, "stuck velocity")
    assert "panda_joint3 is not following" in result.message and len(path) * DT < 1.6


@pytest.mark.parametrize("output", ["velocity", "effort"])
def test_the_watchdog_brakes_within_the_limits_holds_and_hands_back(panda, output):
    pipeline, watchdog = Lockstep(panda, load_scene("empty", panda), output=output), Watchdog(panda, output)
    data = pipeline.simulator.world.data
    pipeline.wait_until_ready()
    pipeline.controller.start(shifted(panda, (0.1, 0.5, 0)))
    for _ in range(120):
        watchdog.hear(pipeline.time, pipeline.time, pipeline.step().v)
        watchdog.setpoint.observe(pipeline.time, data.qpos.copy())
        assert watchdog.tick(pipeline.time) is None
    speeds, commands, moving_at, frozen_at = [data.qvel.copy()], [], data.qpos.copy(), pipeline.time
    for _ in range(500):
        frame = pipeline.simulator.step()
        watchdog.setpoint.observe(frame.time, frame.q)
        if command := watchdog.tick(frame.time):
            pipeline.apply(command)
            commands.append(command)
        speeds.append(data.qvel.copy())
    assert (
        np.abs(speeds[0]).max() > 0.4 and len(commands) in (475, 476) and np.abs(speeds[-250:]).max() < 1e-3
    )
    assert (np.abs(np.diff(speeds, axis=0)) / DT < 1.15 * panda.limits.acceleration).all()
    assert np.abs(data.qpos - moving_at).max() < 0.2
    assert output == "velocity" or abs(commands[-1].effort[3]) > 10
    watchdog.hear(frame.time, frozen_at, speeds[0])  # The end of the tick that it froze in.
    assert not watchdog.tick(frame.time).v.any()
    watchdog.hear(frame.time, frame.time, np.zeros(7))
    assert watchdog.tick(frame.time) is None


def test_commands_are_split_and_ordered_by_controller():
    names = shipped("kr150_ur10e").joint_names
    kuka, ur = parse_controllers(["kuka/fpc=kr150_*", "ur = ur10e_w*, ur10e_e*, ur10e_s*"], "position", names)
    assert (kuka.topic, kuka.joints) == ("kuka/fpc/commands", names[:6])
    assert ur.indices.tolist() == [9, 10, 11, 8, 6, 7]
    for entries, words in [
        (["a=kr150_*"], "ur10e_shoulder_pan_joint must be taken once, not 0"),
        (["a", "b=kr150_joint_1"], "not 2 times"),
        (["a=elbow"], "unknown joint 'elbow'"),
        (["a b"], "not a valid name"),
    ]:
        with pytest.raises(InputError, match=words):
            parse_controllers(entries, "velocity", names)


def test_settings_change_during_a_move_and_bad_ones_change_nothing(panda):
    robot = tuned(panda)
    pipeline = Lockstep(robot, load_scene("empty", robot))
    pipeline.wait_until_ready()
    controller, settings = pipeline.controller, robot.settings
    mission = controller.start(shifted(robot, (0.1, 0.5, 0)))
    pipeline.wait(0.4)
    controller.retune(slow := replace(settings, controller=replace(settings.controller, tool_speed=0.1)))
    with pytest.raises(InputError, match="a person must be sensed from"):
        controller.retune(
            replace(settings, separation=replace(settings.separation, enabled=True, human_speed=9))
        )
    pipeline.wait(0.4)
    before = mission.position_error
    pipeline.wait(0.5)
    assert robot.settings is slow and before - mission.position_error == pytest.approx(0.05, abs=0.003)


def test_a_late_controller_slows_the_velocity_output():
    robot = shipped("kr150_ur10e")
    home, first = robot.configuration("home"), np.eye(12)[0]
    point = robot.world_from_tool(home + 1.2 * first)[:3, 3]

    def top_speed(rate):
        controller, q, speeds = Controller(robot, output="velocity"), home, [np.zeros(12)]
        controller.law.solve = lambda state: robot.limits.velocity * first
        for now in np.arange(0, 5, 1 / rate):
            controller.observe_joints(now, q)
            controller.observe_clearances(seen(point, now))
            command = controller.tick(now)
            speeds.append(command.v if command else speeds[-1])
            q = q + speeds[-1] / rate
        return np.abs(speeds)[:, 0].max()

    prompt, late = top_speed(250), top_speed(200)
    assert prompt > 0.5
    assert late <= 0.95 * prompt


def test_a_velocity_drive_keeps_its_limits_and_the_margin_when_the_ticks_fall_behind():
    robot = shipped("kr150_ur10e")
    home, first = robot.configuration("home"), np.eye(12)[0]
    point, controller = robot.world_from_tool(home + 1.2 * first)[:3, 3], Controller(robot, output="velocity")
    controller.law.solve = lambda state: robot.limits.velocity * first
    q, v, now, gaps = home, np.zeros(12), 0.0, []
    while now < 5:
        controller.observe_joints(now, q)
        controller.observe_clearances(seen(point, now))
        before, v, step = v, controller.tick(now).v, 1 / (250 if now < 0.7 else 150)
        assert (np.abs(v - before) <= robot.limits.acceleration * controller.dt + 1e-9).all()
        q, now = q + v * step, now + step
        gaps.append(least_gap(robot, q, point))
    assert robot.settings.safety.margin - 0.002 < min(gaps) < 0.3 and not controller.faults
