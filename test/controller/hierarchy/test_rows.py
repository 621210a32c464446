"""Every Jacobian and gradient against finite differences."""

from dataclasses import replace

import numpy as np
import pinocchio as pin
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_controller.outputs.setpoint import Command
from leeway_controller.outputs.stopping import stopping_piece
from leeway_controller.state import row_kernels
from leeway_controller.state.observer import Observer, Target
from leeway_controller.state.sliding import Sliding
from leeway_model.geometry import poses
from support.arms import gantry, random_q, seen, shipped
from support.truth import least_gap

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("name", ["panda", "kr150_ur10e", "gantry"])
@pytest.mark.parametrize("quantity", ["obstacles", "own", "manipulability"])
def test_rows_are_derivatives(name, quantity):
    robot, random = gantry() if name == "gantry" else shipped(name), np.random.default_rng(4)
    observer = Observer(robot)
    for _ in range(5):
        q = random_q(robot, random)
        near = seen(robot.world_from_tool(q)[:3, 3] + random.normal(0, 0.3, (3, 3)))

        def measure(q, near=near):
            state = observer.state(q, near, Target(None), 0.0)
            if quantity == "manipulability":
                return row_kernels.log_manipulability(state.tool_jacobian, np.inf)
            return getattr(state, quantity).gaps, getattr(state, quantity).jacobian

        slopes = [(measure(q + step)[0] - measure(q - step)[0]) / 2e-6 for step in 1e-6 * np.eye(len(q))]
        assert np.size(slopes)
        assert measure(q)[1] == pytest.approx(np.array(slopes).T, abs=1e-5)


def test_a_point_follows_its_link_for_the_safety_stage_and_not_for_the_tasks(panda):
    home, tip = panda.configuration("home"), panda.segments(panda.configuration("home"))[-1, 0]
    point = tip - (0, 0, 0.2)
    near = replace(seen([point]), links=panda.body.links[-1:], robot_points=tip[None])
    state = Observer(panda).state(
        home + 0.5 * np.eye(7)[0], near, Target(None), 0.0, Sliding(panda, near, home)
    )
    assert state.guarded.gaps.min() == pytest.approx(least_gap(panda, home, point))
    assert state.obstacles.gaps.min() == pytest.approx(least_gap(panda, state.q, point))
    assert state.obstacles.gaps.min() > state.guarded.gaps.min() + 0.02


def test_a_later_tick_leaves_a_state_as_it_was(panda):
    home, observer = panda.configuration("home"), Observer(panda)
    near = seen(panda.world_from_tool(home)[:3, 3] + 0.2)
    state = observer.state(home, near, Target(None), 0.0)

    def values():
        gaps = [each.jacobian for each in (state.obstacles, state.guarded, state.own)]
        return [each.tolist() for each in (*gaps, state.world_from_tool, state.tool_jacobian, state.segments)]

    before = values()
    observer.state(home + 0.3, near, Target(None), 0.1)
    assert values() == before


@given(seeds, st.sampled_from([0.0, 1e-9, 0.5, 3.0, np.pi - 1e-6, np.pi]))
def test_the_pose_error_turns_the_tool_onto_the_target(seed, angle):
    random = np.random.default_rng(seed)
    tool, axis = poses.from_xyz_rpy(random.normal(size=3), random.normal(size=3)), random.normal(size=3)
    axis[2] *= seed % 2
    target = poses.from_xyz_rpy(random.normal(size=3))
    target[:3, :3] = tool[:3, :3] @ pin.exp3(angle * axis / np.linalg.norm(axis))
    error, distance, found = row_kernels.pose_error(tool, target, 0)
    assert (distance, found) == pytest.approx((np.linalg.norm(target[:3, 3] - tool[:3, 3]), angle), abs=1e-7)
    assert pin.exp3(error[3:]) @ tool[:3, :3] == pytest.approx(target[:3, :3], abs=1e-6)
    turn = row_kernels.pose_error(tool, target, 1)[0][3:]
    assert pin.exp3(turn) @ tool[:3, 2] == pytest.approx(target[:3, 2], abs=1e-6)
    assert turn @ tool[:3, 2] == pytest.approx(0, abs=1e-6)


def test_activation_is_the_thesis_cosine_and_the_rate_grows_with_nearness():
    rates, activation = row_kernels.keep_above(np.array([0.0, 0.1, 0.35, 0.6, 2.0]), 0.1, 0.5, 2.0)
    assert activation == pytest.approx([1, 1, 0.5, 0, 0])
    assert rates == pytest.approx([0.2, 0, -0.5, -1, -3.8])


@given(seeds)
def test_a_trajectory_piece_ends_at_rest_within_the_limits(seed):
    limits, random = shipped("kr150_ur10e").limits, np.random.default_rng(seed)
    v = random.uniform(-1, 1, 12) * limits.velocity * (random.random(12) < 0.7)
    braking = v * v / (2 * limits.acceleration)
    q = np.clip(random.uniform(-7, 7, 12), limits.lower + braking * (v < 0), limits.upper - braking * (v > 0))
    times, positions, velocities = stopping_piece(Command(q, v), limits, 0.004)
    assert (times[0], *positions[0], *velocities[0]) == pytest.approx((0.004, *q, *v))
    assert not velocities[-1].any()
    spans = np.diff(times)[:, None]
    assert (spans > 0).all() and (
        np.abs(np.diff(velocities, axis=0)) <= limits.acceleration * spans + 1e-9
    ).all()
    assert np.diff(positions, axis=0) == pytest.approx(
        (velocities[1:] + velocities[:-1]) / 2 * spans, abs=1e-5
    )
    assert (positions >= limits.lower - 1e-9).all() and (positions <= limits.upper + 1e-9).all()
