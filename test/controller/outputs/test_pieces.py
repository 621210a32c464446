"""The trajectory output, as a model of ros2_control's trajectory controller samples it."""

import numpy as np
import pytest

from leeway_controller.outputs.pieces import Pieces
from leeway_controller.outputs.setpoint import Command
from leeway_controller.outputs.steady_clock import SteadyClock
from leeway_sim.actuators import Knots
from leeway_sim.drives.manager import Manager, Piece
from support.arms import shipped

DT = 0.004
#: Stamps are as large as a real clock's.
EPOCH = 1.8e9


def there_and_stop(robot, speeds, cruise=1.0, end=None):
    """Commands that reach those speeds, cruise and brake at the full acceleration, and then stand."""
    ramp = np.minimum(np.arange(1, 1000) * DT / np.abs(speeds / robot.limits.acceleration).max(), 1.0)
    ramp = ramp[: np.argmax(ramp) + 1]
    v = np.outer([0, 0, *ramp, *np.ones(round(cruise / DT)), *ramp[::-1], *np.zeros(100)], speeds)
    q = np.cumsum(v, axis=0) * DT
    return list(map(Command, q + (robot.configuration("home") if end is None else end - q[-1]), v))


def sampled(robot, commands, ticks, rate, latency=0.003, after=0.05):
    """The manager's positions in each cycle, for commands sent at those times."""
    pieces, manager, random = Pieces(robot), Manager(1 / rate, commands[0].q), np.random.default_rng(1)
    for now, command in zip(ticks, commands, strict=True):
        stamp, piece = pieces.add(EPOCH + now, command)
        assert stamp < EPOCH + now and not piece.v[-1].any()
        knots = Knots(piece.times, piece.q, piece.v)
        manager.send(1 + now + random.uniform(0, latency), Piece(1 + (stamp - EPOCH), knots))
    path = []
    for time in np.arange(0, ticks[-1] + after, 1 / rate):
        manager.cycle(1 + time)
        path.append(manager.q)
    assert not manager.dropped
    return np.array(path)


def on_time(commands):
    return DT * np.arange(len(commands))


def assert_within_the_limits(robot, path, rate):
    limits = robot.limits
    assert (np.abs(np.diff(path, axis=0)) * rate < 1.002 * limits.velocity).all()
    assert (np.abs(np.diff(path, 2, axis=0)) * rate**2 < 1.1 * limits.acceleration).all()
    assert (path > limits.lower - 1e-6).all() and (path < limits.upper + 1e-6).all()


@pytest.mark.parametrize("rate", [100, 150, 250, 500, 1000, 2000])
@pytest.mark.parametrize(("speed", "jitter"), [(1.0, 0.0), (1.0, 0.004), (0.1, 0.002), (1.0, 0.010)])
def test_a_steady_speed_is_steady_at_any_rate_of_the_manager(rate, speed, jitter):
    robot = shipped("fr3")
    commands = there_and_stop(robot, speed * np.eye(7)[0])
    ticks = np.sort(on_time(commands) + np.random.default_rng(2).uniform(0, jitter, len(commands)))
    speeds = np.diff(sampled(robot, commands, ticks, rate)[:, 0]) * rate
    assert np.abs(speeds[round(0.4 * rate) : rate] / speed - 1).max() < (0.05 if jitter else 0.01)


def test_the_output_is_the_command_18_ms_late():
    robot = shipped("fr3")
    commands = there_and_stop(robot, np.linspace(-1, 1, 7), cruise=0.2)
    path = sampled(robot, commands, on_time(commands), 1000)
    # A cycle gives the position for the end of its millisecond.
    late = path[17::4][: len(commands)]
    assert late == pytest.approx(np.array([command.q for command in commands]), abs=5e-5)


def test_the_arm_brakes_to_rest_when_the_pieces_stop(arm):
    speeds = 0.4 * arm.limits.velocity * np.cos(np.arange(len(arm.joint_names)))
    commands = there_and_stop(arm, speeds)[:150]
    path = sampled(arm, commands, on_time(commands), 500, after=1.0)
    assert_within_the_limits(arm, path, 500)
    braking = speeds * np.abs(speeds / arm.limits.acceleration).max() / 2
    assert path[-1] == pytest.approx(commands[-1].q + braking, abs=0.003) and (path[-1] == path[-50]).all()


LATE = {
    "once by 20 ms": lambda count: 0.02 * (np.arange(count) == 80),
    "once by 150 ms": lambda count: 0.15 * (np.arange(count) == 80),
    "just before the end": lambda count: 0.06 * (np.arange(count) == count - 125),
    "often": lambda count: 0.03 * (np.random.default_rng(3).random(count) < 0.1),
    "at 200 Hz": lambda count: np.full(count, 0.001),
    "at 60 Hz": lambda count: np.full(count, 0.0127),
}


@pytest.mark.parametrize("late", LATE)
def test_late_ticks_make_no_jump_and_overshoot_by_less_than_half_a_tick(arm, late):
    speeds = 0.3 * arm.limits.velocity * np.cos(np.arange(len(arm.joint_names)))
    commands = there_and_stop(arm, speeds, cruise=0.3)
    path = sampled(arm, commands, on_time(commands) + np.cumsum(LATE[late](len(commands))), 500)
    assert_within_the_limits(arm, path, 500)
    assert ((path - commands[-1].q) / speeds).max() < DT / 2
    assert path[-1] == pytest.approx(commands[-1].q, abs=1e-6)


def test_a_joint_that_stops_at_its_limit_while_others_go_on_keeps_it_after_a_late_tick():
    robot = shipped("fr3")
    at_limit = np.append(robot.limits.upper[0], robot.configuration("home")[1:])
    first = there_and_stop(robot, 0.5 * np.eye(7)[0], cruise=0.3, end=at_limit)
    other = 2.0 * np.minimum(np.arange(len(first)) * DT / 0.3, 1.0)[:, None] * np.eye(7)[6]
    commands = [
        Command(q + way, v + speed)
        for (q, v, _), way, speed in zip(first, DT * other.cumsum(0), other, strict=True)
    ]
    ticks = on_time(commands) + 0.05 * (np.arange(len(commands)) >= 85)
    assert_within_the_limits(robot, sampled(robot, commands, ticks, 500), 500)


def test_a_controller_that_starts_afresh_does_not_stop_a_braking_arm_dead():
    robot = shipped("kr150_ur10e")
    commands = there_and_stop(robot, 0.8 * robot.limits.acceleration[0] / 2 * np.eye(12)[0])[:150]
    afresh = Command(commands[-1].q + 0.15 * commands[-1].v, np.zeros(12))
    ticks = np.append(on_time(commands), 0.81 + DT * np.arange(200))
    path = sampled(robot, commands + [afresh] * 200, ticks, 500)
    assert_within_the_limits(robot, path, 500)
    assert path[-1] == pytest.approx(afresh.q, abs=1e-6)


@pytest.mark.parametrize(("jump", "clock"), [(2 * np.pi, 5.0), (-0.1, 5.0), (0.0, 0.002)])
def test_a_new_winding_or_place_or_clock_leaves_nothing_of_the_old_in_the_piece(panda, jump, clock):
    pieces, home, rest = Pieces(panda), panda.configuration("home"), np.zeros(7)
    for now in 5.0 - DT * np.arange(10, 0, -1):
        pieces.add(now, Command(home, rest))
    stamp, piece = pieces.add(clock, Command(home + jump, rest))
    assert 0 < stamp < clock and (piece.q == home + jump).all() and not piece.v.any()


def test_stamps_follow_a_step_of_the_systems_clock_but_not_a_slow_reading_of_it():
    steady = iter([1.0, 1.0, 2.0, 2.0001, 3.0, 3.02, 4.0, 4.0])
    system = iter([101.0, 102.00005, 103.001, 104.15])
    clock = SteadyClock(system.__next__, steady.__next__)
    assert [clock.read() for _ in range(3)] == [(1.0, 100.0), (2.0001, 100.0), (3.02, 100.0)]
    assert clock.read() == pytest.approx((4.0, 100.15))
