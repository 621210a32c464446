"""What must not be taken for an arm that has halted. The halts themselves are in lockstep/test_recipes.py."""

from collections import deque

import numpy as np
import pytest

from leeway_controller.controller import Controller
from leeway_controller.outputs.halt import Halt
from leeway_controller.outputs.setpoint import CATCH_UP
from leeway_model.goal import Outcome
from leeway_model.trajectory import Trajectory
from support.arms import tuned

DT = 0.004


def follow(robot, measure, seconds=2.0):
    """The result and commands of a swing of 1 rad, on drives that report `measure(time, command)`."""
    controller, home = Controller(robot, avoidance=False), robot.configuration("home")
    commands, mission = [home], None
    for now in np.arange(0, seconds, DT):
        controller.observe_joints(now, measure(now, commands[-1]))
        command = controller.tick(now)
        commands.append(command.q if command else commands[-1])
        mission = mission or controller.follow(Trajectory.through(np.array([1.5]), home + np.eye(7)[:1]))
    return mission.result, np.array(commands)


@pytest.mark.parametrize("period", [0.2, 10.0])
def test_joint_states_that_freeze_at_speed_do_not_jerk_the_command_back(panda, period):
    held = {}

    def copied(now, q):
        return q if now < 0.7 else held.setdefault((now - 0.7) // period, q)

    result, commands = follow(panda, copied, seconds=1.2)
    speeds = np.diff(commands[:, 0]) / DT
    braking = speeds[: 175 + np.argmax(speeds[175:] <= 0) + 1]
    assert result.outcome == Outcome.FAULT and braking[170] > 0.9 and braking[-1] == 0
    assert np.abs(np.diff(braking)).max() <= panda.limits.acceleration[0] * DT + 1e-9


def test_a_drive_that_answers_only_after_the_delay_is_not_halted(panda):
    line = deque(maxlen=round(panda.settings.safety.delay / DT))
    result, _ = follow(panda, lambda now, q: line.append(q) or line[0])
    assert result.outcome == Outcome.REACHED


@pytest.mark.parametrize("way", [1, -1])
def test_a_late_drive_that_stands_where_its_command_rested_or_turned_is_not_halted(panda, way):
    robot = tuned(panda, safety={"delay": 0.2})
    halt, home, axis = Halt(robot), robot.configuration("home"), np.eye(7)[0]
    times = np.arange(0, 2, DT)
    speeds = np.interp(times, [0, 0.2, 0.6, 0.8, 0.85, 1.05], [0, 1.5, 1.5, 0, 0, 1.5 * way])
    commands = home + np.outer(np.cumsum(speeds) * DT, axis)
    for k, (time, speed) in enumerate(zip(times, speeds, strict=True)):
        assert not halt.found(time, commands[max(k - 50, 0)], commands[k], bool(speed))


def test_an_arm_that_sags_is_not_followed_down(panda):
    result, commands = follow(panda, lambda now, q: q - 0.03 * min(now, 1.0) * np.eye(7)[1], seconds=2.5)
    assert result is None and np.ptp(commands[:, 1]) < 1e-3


def test_a_command_at_rest_is_not_put_back_at_a_sinking_arm_sooner_than_a_following_error_would(panda):
    _, commands = follow(panda, lambda now, q: q - 0.08 * (now > 1.6) * np.eye(7)[1], seconds=3.6)
    steps = np.flatnonzero(np.diff(commands[:, 1]) < -0.05)
    assert len(steps) > 3 and np.diff(steps[1:]).min() * DT >= CATCH_UP
