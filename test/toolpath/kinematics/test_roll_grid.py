"""The compiled closed forms against EAIK's."""

import math

import numpy as np
import pytest

from leeway_model.robot.winding import wrapped
from leeway_toolpath.kinematics import roll_grid_kernels
from leeway_toolpath.kinematics.arm import TOLERANCE, Arm
from leeway_toolpath.kinematics.closed_form import ClosedForm
from leeway_toolpath.kinematics.roll_grid import RollGrid, links_of
from leeway_toolpath.options import ToolpathOptions
from support.arms import shipped
from support.toolpaths import TORCH


def assert_as_eaik(arm, path):
    """Each pose and roll has the same solutions by both, and those meet it."""
    closed = ClosedForm(arm)
    orientations = closed.orientations(np.radians(np.arange(0, 360, 20)))
    q, owners = RollGrid(arm, closed, orientations, any_last=False).solve(path, np.arange(len(path)))
    targets, before, after = (
        (path.take(np.arange(len(path)) + shift, 0, mode="clip")[:, None] @ orientations).reshape(-1, 4, 4)
        for shift in (0, -1, 1)
    )
    assert np.abs(arm.pose_error(q, targets[owners]).error).max() <= TOLERANCE
    assert (np.diff(owners // len(orientations)) >= 0).all() and np.abs(q).max() <= math.pi

    others, other_owners, _ = closed.solve(targets, (before, after))
    kept = arm.beyond_limits(others).max(axis=1) <= 0
    for owner in range(len(targets)):
        ours, theirs = q[owners == owner], others[kept & (other_owners == owner)]
        same = np.abs(wrapped(ours[:, None] - theirs)).max(axis=2) < 1e-6
        assert same.any(axis=0).all() and same.any(axis=1).all()


@pytest.mark.parametrize("name", ["kr50", "ur5e", "ur10e"])
@pytest.mark.parametrize("narrow", [False, True])
def test_the_solutions_are_those_of_eaik(name, narrow):
    robot = shipped(name)
    limits = dict(zip(robot.joint_names[::2], [(-2, 2.5), (-1, 2), (0.5, 4)], strict=True)) if narrow else {}
    arm = Arm(robot, ToolpathOptions(limits=limits, **TORCH))
    assert links_of(arm) is not None
    assert_as_eaik(arm, arm.tips(np.random.default_rng(0).uniform(-2, 2, (20, 6)))[0])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["kr50", "ur5e"])
def test_reversed_axes_and_other_lengths_are_solved_too(name, seed, monkeypatch):
    robot, random = shipped(name), np.random.default_rng(seed)
    placings = robot.chain.parent_from_joint.copy()
    placings[:3, :3, 3] += random.uniform(-0.1, 0.1, (3, 3))
    monkeypatch.setattr(robot.chain, "parent_from_joint", placings)
    monkeypatch.setattr(robot.chain, "axes", robot.chain.axes * random.choice([-1, 1], (6, 1)))
    arm = Arm(robot, ToolpathOptions(**TORCH))
    q = random.uniform(-1, 1, (20, 6))
    path = arm.tips(q)[0]
    unlimited = ((0.0, 0.0, -1.0),) * 6
    found, owners, _, borderline = roll_grid_kernels.solve(path[:, None], links_of(arm), unlimited)
    assert arm.tips(found)[0] == pytest.approx(path[owners], abs=TOLERANCE)
    recovered = owners[np.abs(found - q[owners]).max(axis=1) < 1e-6]
    assert list(recovered) == list(np.flatnonzero(~borderline)) and len(recovered) > 10


def test_an_arm_of_another_kind_is_left_to_eaik(monkeypatch):
    robot = shipped("kr50")
    axes, placings = robot.chain.axes.copy(), robot.chain.parent_from_joint.copy()
    axes[2], placings[1, :2, 3] = (0.6, 0.8, 0), 0  # Axes 2 and 3 are askew, but 1 and 2 meet.
    monkeypatch.setattr(robot.chain, "axes", axes)
    monkeypatch.setattr(robot.chain, "parent_from_joint", placings)
    arm = Arm(robot, ToolpathOptions(**TORCH))
    assert links_of(arm) is None and ClosedForm(arm).known
    assert_as_eaik(arm, arm.tips(np.random.default_rng(0).uniform(-1, 1, (4, 6)))[0])


def test_a_roll_that_is_just_out_of_reach_is_moved_to_one_within_it():
    arm = Arm(shipped("kr50"), ToolpathOptions(**TORCH))
    closed, bends = ClosedForm(arm), np.tile([0, -0.5, 0, 1.0, 0.8, 1.0], (200, 1))
    bends[:, 2] = np.linspace(-0.3, 0.3, 200)
    stretched = arm.tips(bends[[arm.singular_values(bends).argmin()]])[0]
    rolls = np.array([-0.03, 0.03])
    grid = RollGrid(arm, closed, closed.orientations(rolls), any_last=False)
    q, owners = grid.solve(stretched, np.arange(1))
    moved = np.abs(arm.rolls(q, stretched.repeat(len(q), 0)) - rolls[owners])
    assert set(owners) == {0, 1} and moved.max() > 1e-3
