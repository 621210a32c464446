"""The shortcuts of the stage's linear part, against the plain ways that they stand for."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_controller.safety import box_kernels, qp
from leeway_controller.safety.stage import SafetyStage, smoothing_ticks
from leeway_controller.safety.stage_kernels import BRAKING_SHARE, joint_box
from leeway_controller.safety.sweep import Breach, limits_table
from leeway_controller.state.observer import Observer, Target
from support.arms import gantry, random_q, seen, shipped

seeds = st.integers(0, 10**6)
DT = 0.004


def programme(seed, joints, rows):
    random = np.random.default_rng(seed)
    low = random.normal(0, 0.3, joints)
    high = low + random.uniform(0, 1, joints) * (random.random(joints) < 0.9)
    matrix = random.normal(size=(rows, joints))
    constraints = qp.Constraints(low, high, matrix, matrix @ (low + high) / 2 - random.uniform(0, 1, rows))
    wanted = random.normal(low, 10 ** random.uniform(-1, 1))
    return random.normal(size=(6, joints)), random.uniform(0.5, 20, joints), wanted, constraints


@settings(max_examples=300)
@given(seeds, st.integers(1, 14), st.integers(0, 4))
def test_the_tools_programme_gives_what_daqp_does(seed, joints, rows):
    jacobian, weights, wanted, constraints = programme(seed, joints, rows)
    found = qp.ToolProgramme(weights).nearest(jacobian, wanted, constraints)
    cost = jacobian.T @ jacobian + qp.JOINT_COST * np.diag(weights)
    assert found == pytest.approx(qp.nearest(cost, wanted, constraints), abs=1e-4)
    assert (constraints.low <= found).all() and (found <= constraints.high).all()


def test_a_box_alone_seldom_needs_daqp():
    solved = 0
    for seed in range(200):
        jacobian, weights, wanted, (low, high, _, _) = programme(seed, 12, 0)
        solved += box_kernels.nearest_in_box(qp.tool_cost(jacobian, weights), wanted, low, high, np.empty(12))
    assert solved > 180


@pytest.mark.parametrize("name", ["panda", "kr150_ur10e", "gantry"])
def test_no_own_gap_that_could_close_too_fast_is_passed_over(name):
    robot, random = gantry() if name == "gantry" else shipped(name), np.random.default_rng(2)
    stage, observer, safety, limited = SafetyStage(robot, DT), Observer(robot), robot.settings.safety, 0
    delay = safety.delay + DT * (smoothing_ticks(robot) - 1) / 2
    for _ in range(200):
        q, box = random_q(robot, random), np.empty((3, len(robot.weights)))
        v = random.uniform(-1, 1, len(q)) * robot.limits.velocity * 10 ** random.uniform(-2, 0)
        error = random.normal(0, 0.02, len(q))
        state = observer.state(q, seen([]), Target(None), 0.0)
        stage.limit(state, v, v, q + error)
        braking = (joint_box(q, v, limits_table(robot), DT, box) + DT) / BRAKING_SHARE
        slopes = state.own.jacobian
        room = state.own.gaps + np.minimum(slopes @ error, 0) - safety.self_margin
        worst = np.minimum(slopes * box[0], slopes * box[1]).sum(axis=1)
        too_fast = worst < -np.maximum(room, 0) / (delay + braking / 2)
        expected = np.flatnonzero(too_fast & (np.abs(slopes).sum(axis=1) > 1e-6))
        assert stage._last[2].tolist() == expected.tolist()
        limited += len(expected)
    assert limited


def test_a_command_is_not_changed_by_later_ticks(panda):
    stage, home = SafetyStage(panda, DT), panda.configuration("home")
    stage._sweep.breach = lambda *_: Breach((0, 0, 0), 0.0, np.ones(7), 0.0)
    state = Observer(panda).state(home, seen([]), Target(None), 0.0)
    braked = stage.limit(state, np.full(7, 0.5), np.ones(7), home)
    kept = braked.copy()
    stage.limit(state, np.full(7, -0.5), np.ones(7), home)
    assert (braked < 0.5).all() and (braked == kept).all()
