"""Following a plan. The rig checks every tick against every joint limit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_controller.missions.following import Tolerances
from leeway_model.errors import InputError
from leeway_model.goal import Outcome
from leeway_model.trajectory import Trajectory
from support.arms import NO_POINTS, Rig, shifted, shipped, tuned
from support.truth import least_gap


def swing(robot, seconds=3.0):
    """From left to right, on a straight line in joint space."""
    return Trajectory.through(
        np.array([0, seconds]), np.array([robot.configuration(n) for n in ("left", "right")])
    )


def off_line(plan, rig):
    offsets, span = np.array([command.q for command in rig.commands]) - plan.q[0], plan.q[-1] - plan.q[0]
    return np.abs(offsets - np.outer(offsets @ span / (span @ span), span)).max()


@given(st.integers(0, 10**6))
def test_a_trajectorys_derivatives_and_peaks(seed):
    random = np.random.default_rng(seed)
    plan = Trajectory.through(np.cumsum(random.uniform(0.2, 1, 5)), random.normal(size=(5, 2)))
    times = np.linspace(plan.times[1], plan.times[2], 400, endpoint=False)
    q, v, a = np.array([plan.at(t) for t in times]).transpose(1, 0, 2)
    assert np.gradient(q, times, axis=0)[1:-1] == pytest.approx(v[1:-1], abs=1e-2)
    assert np.gradient(v, times, axis=0)[1:-1] == pytest.approx(a[1:-1], abs=1e-2)
    for peak, samples in zip(plan.peaks(), (v, a), strict=True):
        assert peak[1] == pytest.approx(np.abs(samples).max(axis=0), rel=0.02)
    assert (q >= plan.q[1:3].min(axis=0) - 1e-12).all() and (q <= plan.q[1:3].max(axis=0) + 1e-12).all()


@pytest.mark.parametrize("name", ["panda", "kr50"])
def test_a_plan_is_followed_on_time(name):
    plan = swing(robot := shipped(name))
    rig = Rig(robot, plan.q[0])
    mission, start = rig.controller.follow(plan), rig.time
    rig.wait(1.5)
    assert rig.controller.setpoint.q == pytest.approx(plan.at(1.5)[0], abs=0.006)
    assert rig.finish(mission).outcome == Outcome.REACHED and rig.time - start < 3.1
    assert off_line(plan, rig) < 1e-4 and rig.q == pytest.approx(plan.q[-1], abs=0.002)


def test_a_plan_beyond_the_limits_runs_slower_on_the_same_path(panda):
    plan = swing(panda, 0.2)
    rig = Rig(panda, plan.q[0])
    assert "% of its speed" in rig.finish(rig.controller.follow(plan)).message
    assert off_line(plan, rig) < 2e-3


def test_it_goes_to_the_first_point_before_its_clock_starts(panda):
    rig, plan = Rig(panda), swing(panda, 1.5)
    mission = rig.controller.follow(plan, wait=0.3)
    rig.wait(0.5)
    assert mission.clock == 0 and rig.controller.status().startswith("joining")
    assert rig.finish(mission).outcome == Outcome.REACHED
    assert min(np.abs(command.q - plan.q[0]).max() for command in rig.commands) < 0.02


def test_a_first_point_later_than_zero_is_approached_in_that_time(panda):
    rig = Rig(panda)
    result = rig.finish(
        rig.controller.follow(Trajectory.through(np.array([2.0]), panda.configuration("left")[None]))
    )
    assert result.outcome == Outcome.REACHED and rig.time == pytest.approx(2.0, abs=0.1)


def test_it_gives_way_pauses_and_rejoins_where_it_left(panda):
    plan = swing(panda)
    middle = panda.world_from_tool(plan.at(1.5)[0])[None, :3, 3] + (0, 0, 0.03)
    rig = Rig(panda, plan.q[0], middle, ["hand"])
    mission = rig.controller.follow(plan)
    rig.wait(4.0)
    paused_at = mission.clock
    assert rig.controller.status().startswith("paused in the plan") and "hand" in rig.controller.status()
    rig.velocity = np.array([0, 0.1, 0])
    rig.wait(1.0)
    assert mission.clock == pytest.approx(paused_at, abs=0.02) and mission.position_error > 0.05
    assert least_gap(panda, rig.q, rig.points) > 0.03
    rig.points = NO_POINTS
    while mission.result is None:
        rig.step()
        assert mission.clock < paused_at + 0.05 or mission.position_error < 0.01
    assert mission.result.outcome == Outcome.REACHED


def test_a_plan_that_stays_blocked_ends_and_names_the_obstacle(panda):
    plan = swing(robot := tuned(panda, controller={"timeout": 1.0}), 1.5)
    rig = Rig(robot, plan.q[0], robot.world_from_tool(plan.q[-1])[None, :3, 3], ["box"])
    result = rig.finish(rig.controller.follow(plan))
    assert result.outcome == Outcome.BLOCKED and "held back by box" in result.message


@pytest.mark.parametrize(
    ("tolerances", "outcome", "words"),
    [
        (
            Tolerances(),
            Outcome.TIMED_OUT,
            "position of panda_joint3 is off by 0.02, and the goal tolerance is 0.002",
        ),
        (Tolerances(path=0.01), Outcome.BLOCKED, "path tolerance is 0.01"),
        (Tolerances(path=np.array([[0], [0.01]])), Outcome.BLOCKED, "speed of panda_joint3"),
        (Tolerances(goal=0.03), Outcome.REACHED, ""),
        (Tolerances(goal=-1), Outcome.REACHED, ""),
        (Tolerances(goal_time=0.1), Outcome.TIMED_OUT, "0.10 s after the plan's end"),
    ],
)
def test_success_depends_on_the_measured_joints(panda, tolerances, outcome, words):
    rig = Rig(tuned(panda, controller={"patience": 0.5}))
    rig.stuck, plan = [2], Trajectory.through(np.array([1.0]), rig.q[None] + 0.02 * np.eye(7)[2])
    result = rig.finish(rig.controller.follow(plan, tolerances))
    assert result.outcome == outcome and words in result.message and rig.time < 1.6


@pytest.mark.parametrize(("path", "outcome"), [(0, Outcome.BLOCKED), (-1, Outcome.REACHED)])
def test_the_default_path_tolerance_can_be_erased(panda, path, outcome):
    plan = swing(robot := tuned(panda, controller={"path_tolerance": 1e-4}), 1.5)
    rig = Rig(robot, plan.q[0])
    assert rig.finish(rig.controller.follow(plan, Tolerances(path=path))).outcome == outcome


def test_a_stuck_joint_aborts_a_long_move_at_once(panda):
    plan = swing(panda)
    rig = Rig(panda, plan.q[0])
    rig.stuck = [0]
    result = rig.finish(rig.controller.follow(plan, Tolerances(-1, -1)))
    assert (
        result.outcome == Outcome.FAULT and "panda_joint1 is not following" in result.message and rig.time < 1
    )


def test_plans_and_goals_replace_each_other_and_a_bad_plan_replaces_nothing(panda):
    rig, plan = Rig(panda, panda.configuration("left")), swing(panda)
    first = rig.controller.follow(plan)
    rig.wait(1.0)
    for bad, words in [(plan.q + 3, "outside its limits"), (plan.q * np.nan, "point 0 is not finite")]:
        with pytest.raises(InputError, match=words):
            rig.controller.follow(Trajectory.through(plan.times, bad))
    with pytest.raises(InputError, match="not at rest"):
        rig.controller.follow(Trajectory(plan.times, plan.q, plan.v + 1))
    with pytest.raises(InputError, match="point 1 is not later"):
        Trajectory.through(np.ones(2), plan.q)
    assert first.result is None
    assert rig.reach(shifted(panda, (0, 0, 0))).outcome == Outcome.REACHED
    assert first.result.outcome == Outcome.REPLACED


def test_a_plan_that_starts_slightly_off_is_slowed_only_there():
    robot = shipped("ur5e")
    home, left = robot.configuration("home"), robot.configuration("left")
    shares = (1 - np.cos(np.linspace(0, np.pi, 100))) / 2
    plan = Trajectory.through(np.linspace(0.01, 3, 100), home + np.outer(shares, left - home))
    rig = Rig(robot, home - 0.005)
    result = rig.finish(rig.controller.follow(plan))
    assert result.outcome == Outcome.REACHED and rig.time < 3.3
    assert "to keep the limits" in result.message and "between 0.00 and 0.01 s" in result.message


@pytest.mark.parametrize("seed", range(3))
def test_a_plan_that_is_too_fast_in_the_middle_keeps_its_path_and_its_other_times(seed):
    robot, random = shipped("ur5e"), np.random.default_rng(seed)
    times = np.linspace(0, 6, 121)
    swing = random.uniform(0.1, 0.2, 6) * np.sin(np.pi * times / 6)[:, None] ** 2
    swing[60:, random.integers(6)] += 0.15  # A step, in a twentieth of a second.
    plan = Trajectory.through(times, robot.configuration("home") + swing)
    rig = Rig(robot)
    mission, worst, paces = rig.controller.follow(plan), 0.0, []
    while not mission.result:
        rig.step()
        worst = max(worst, np.abs(rig.controller.setpoint.q - plan.at(mission.clock)[0]).max())
        paces += [mission.pace] if 0.3 < abs(mission.clock - 3) < 2.5 else []
    assert mission.result.outcome == Outcome.REACHED and "to keep the limits" in mission.result.message
    assert worst < 0.005 and min(paces) == 1 and rig.time < 7
