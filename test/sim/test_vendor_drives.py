"""The models of the vendors' drives do what those drives do, faults included."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_model.errors import InputError
from leeway_model.scene import load_scene
from leeway_sim.actuators import Knots
from leeway_sim.drives import franka
from leeway_sim.drives.manager import Manager, Piece, Position
from leeway_sim.drives.vendors import DRIVES, drive_named
from leeway_sim.simulator import Simulator
from support.arms import endless, shipped


def simulate(robot, drive, **scene):
    return Simulator(robot, replace(load_scene("empty", robot), skin=False, **scene), drive=DRIVES[drive])


def run(simulator, seconds):
    return [simulator.step() for _ in range(round(seconds / simulator.period))]


def line(start, end):
    """One joint at 1 rad/s, whose position is its time."""
    times = np.array([start, end])
    return Knots(times - start, times[:, None], np.ones((2, 1)))


def test_an_unstamped_piece_makes_the_trajectory_controller_skip_a_period():
    manager, path = Manager(0.001, np.zeros(1)), []
    for tick in np.arange(1, 50) * 0.004:
        knots = line(tick, tick + 1)
        manager.send(tick - 0.0005, Piece(0.0, knots._replace(times=knots.times + 0.004)))
    for cycle in range(1, 200):
        manager.cycle(cycle * 0.001)
        path.append(manager.q[0])
    speeds = np.diff(path)[100:] * 1000
    assert (speeds.min(), speeds.max()) == pytest.approx((0.7, 1.65), abs=0.05)


def test_a_stamped_piece_goes_by_the_clock_which_the_slider_slows_and_an_ended_one_is_dropped():
    manager = Manager(0.002, np.zeros(1))
    manager.send(1.1, Piece(1.0, line(1.0, 2.0)))
    manager.cycle(1.1, 0.5)
    assert manager.q == pytest.approx([1.102]) and manager.desired()[0] == pytest.approx([1.1])
    manager.send(1.101, Piece(0.5, line(5.0, 5.5)))
    manager.send(1.103, Position(np.zeros(1)))
    manager.cycle(1.102, 0.5)
    assert manager.q == pytest.approx([1.103]) and manager.dropped == 1


@pytest.mark.parametrize(
    ("step", "words"), [(2e-6, ""), (8e-6, "jerk"), (4e-4, "acceleration"), (4e-3, "velocity")]
)
def test_the_franka_refuses_steps_that_break_its_rate_limits_and_then_stands(step, words):
    robot = shipped("fr3")
    simulator, home = simulate(robot, "franka"), robot.configuration("home")
    simulator.actuators.command_position(home + step * np.eye(7)[2])
    run(simulator, 0.02)
    refusal = simulator.actuators.refusal
    assert refusal.startswith(f"joint 3 breaks its {words}") if words else not refusal
    if words:
        simulator.actuators.command_trajectory(np.array([0.2]), home[None] + 0.1, np.zeros((1, 7)))
        assert run(simulator, 0.3)[-1].q == pytest.approx(home, abs=1e-4)


def test_the_franka_allows_less_speed_near_a_limit_with_torques_too():
    robot = shipped("fr3")
    start, second = robot.configuration("home"), np.eye(7)[1]
    start = start + (1.38 - start[1]) * second
    assert not franka.speed_breach(start, 1.25 * second) and not franka.speed_breach(start, -2.6 * second)
    assert "joint 2" in franka.speed_breach(start, 1.27 * second)
    simulator = simulate(robot, "franka", start=start)
    simulator.actuators.command_trajectory(np.array([0.4]), (start + 0.38 * second)[None], np.zeros((1, 7)))
    run(simulator, 0.4)
    assert "joint 2 breaks its velocity limit" in simulator.actuators.refusal


def test_the_franka_sticks_short():
    robot = shipped("fr3")
    simulator, end = simulate(robot, "franka"), robot.configuration("home") + 0.05 * np.eye(7)[4]
    simulator.actuators.command_trajectory(np.array([1.0]), end[None], np.zeros((1, 7)))
    assert 0.003 < (end - run(simulator, 1.5)[-1].q)[4] < 0.0051


@pytest.mark.parametrize(
    ("switch", "off", "on"), [("protective_stop", True, False), ("speed_scaling", 0.0, 1.0)]
)
def test_a_paused_ur_stands_and_then_jumps_to_its_command(switch, off, on):
    robot = shipped("ur10e")
    simulator, home = simulate(robot, "ur"), robot.configuration("home")
    setattr(simulator.actuators, switch, off)
    simulator.actuators.command_position(home + 0.02)
    assert run(simulator, 0.2)[-1].q == pytest.approx(home, abs=1e-6)
    setattr(simulator.actuators, switch, on)
    assert run(simulator, 0.2)[-1].q == pytest.approx(home + 0.02, abs=1e-3)


def test_the_kinova_reports_within_a_turn_and_goes_the_short_way():
    robot = endless()
    start = np.append(3.13, robot.configuration("home")[1:])
    simulator = simulate(robot, "kinova", start=start)
    simulator.actuators.command_position(np.append(-3.13, start[1:]))
    frame = run(simulator, 0.3)[-1]
    assert (frame.q[0], frame.reports[0].q[0]) == pytest.approx((2 * np.pi - 3.13, -3.13), abs=1e-4)


def test_joint_states_come_at_the_drivers_rate_or_in_parts_and_out_of_order(panda):
    assert sum(len(frame.reports) for frame in run(simulate(panda, "xarm"), 0.2)) == 20
    reports = [report for frame in run(simulate(panda, "unordered"), 0.2) for report in frame.reports]
    for part in ([0, 1, 2, 3], [4, 5, 6]):
        stamps = [report.stamp for report in reports if report.joints == part]
        assert len(set(stamps)) == len(stamps) > 45 and stamps != sorted(stamps)


def test_mistakes_are_named(panda):
    assert drive_named("") is None
    with pytest.raises(InputError, match="unknown drive 'frank'"):
        drive_named("frank")
    with pytest.raises(InputError, match="7 joints"):
        simulate(shipped("ur5e"), "franka")
    with pytest.raises(InputError, match="no torques"):
        simulate(panda, "ur").actuators.command_effort(np.zeros(7))
