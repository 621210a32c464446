"""The search against brute force, the baselines and the sheet's known optimum."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_bench.toolpath import dense
from leeway_bench.toolpath.findings import SHEET_AT, placed_spiral
from leeway_model.geometry import poses
from leeway_toolpath.graph import graph_kernels
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.closed_form import ClosedForm, grid_of_rolls
from leeway_toolpath.options import ToolpathOptions
from leeway_toolpath.path import NoMotion, Toolpath
from leeway_toolpath.path_file import FileOptions, read_path
from support.arms import outside, shipped
from support.toolpaths import DOWN, TORCH, assert_runnable, optimiser, sweep, travel

UNCHECKED = {"self_collision": False, "max_deviation": 10.0, "max_axis_deviation": math.pi, "max_step": 3.0}


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(1, 70), st.integers(1, 70), st.booleans())
def test_relax_equals_comparing_every_pair(seed, first, second, banning):
    random = np.random.default_rng(seed)
    sources, targets = (np.cumsum(random.normal(0, 0.3, (count, 3)), axis=0) for count in (first, second))
    costs = np.where(random.random(first) < 0.2, graph_kernels.NEVER, random.random(first))
    weights, endless = random.uniform(0.1, 5, 3), random.random(3) < 0.5
    verdicts = -(random.random((first, second)) < 0.3).astype(np.int8)[: None if banning else 0]
    groups = (np.arange(first), np.arange(second))
    metric, bans = (
        graph_kernels.Metric(tuple(weights), tuple(endless / math.tau), 1.2),
        graph_kernels.Bans(*groups, verdicts),
    )
    best, parents = graph_kernels.relax(sources, costs, targets, metric, bans)

    steps = np.abs(sources[:, None] - targets)
    steps = np.where(endless, np.abs(np.angle(np.exp(1j * steps))), steps)
    near = steps.max(axis=2) <= 1.2
    assert (graph_kernels.neighbours(sources, targets, endless / math.tau, 1.2) == near).all()
    totals = np.where(
        near & (verdicts == 0 if banning else True), costs[:, None] + np.sqrt(steps**2 @ weights), 1e30
    )
    assert best == pytest.approx(totals.min(axis=0), rel=1e-12)
    assert totals[parents, groups[1]][parents >= 0] == pytest.approx(best[parents >= 0])


def every_node(arm, pose):
    closed = ClosedForm(arm)
    q = closed.solve(pose @ closed.orientations(grid_of_rolls(arm)))[0]
    q = (q[:, None] + math.tau * np.array(list(itertools.product((-1, 0, 1), repeat=6)))).reshape(-1, 6)
    return q[((q >= arm.lower) & (q <= arm.upper)).all(axis=1)]


@pytest.mark.parametrize("name", ["kr50", "ur5e"])
@pytest.mark.parametrize("tool", [{"roll": (-2.0, 2.0)}, TORCH], ids=["flange", "torch"])
@pytest.mark.parametrize("seed", range(3))
def test_the_route_equals_brute_force_over_branches_windings_and_rolls(name, tool, seed):
    robot, random = shipped(name).with_settings(floor=None), np.random.default_rng(seed)
    # A start near the limits makes the cheapest endless route run out of range.
    start = random.choice([-0.97, 0.97], 6) * robot.limits.upper if seed else None
    narrow = dict.fromkeys(robot.joint_names[1:4], (-3.0, 3.0))
    weights = dict(zip(robot.joint_names, random.uniform(0.5, 3, 6), strict=True))
    options = UNCHECKED | tool | {"roll_step": 2.0, "weights": weights, "limits": narrow}
    options["start"] = None if start is None else tuple(start)
    points = robot.reach * (random.uniform(-0.12, 0.12, (3, 3)) + np.array([0.45, 0, 0.3]))
    path, arm = (
        Toolpath.along(points, DOWN + random.normal(0, 0.4, (3, 3))),
        Arm(robot, ToolpathOptions(**options)),
    )

    a, b, c = (every_node(arm, pose) for pose in path.poses)
    first, second = (
        np.where(np.abs(x[:, None] - y).max(axis=2) <= 3, arm.lengths(x[:, None] - y), np.inf)
        for x, y in ((a, b), (b, c))
    )
    first += 0 if start is None else arm.lengths(a - start)[:, None]
    least = min((first[:, node, None] + second[node]).min() for node in range(len(b)))
    q = optimiser(robot, **options).route(path, refine=False).q
    assert arm.lengths(np.diff(q, axis=0, prepend=[q[0] if start is None else start])).sum() == pytest.approx(
        least
    )


def test_a_joint_that_would_run_out_of_range_is_planned_within_it():
    # With the roll fixed, 1.4 turns about the tool's axis fit joint 6 in just one winding.
    robot, spins = shipped("kr50"), np.linspace(0, 9, 30)
    path = Toolpath(np.array([poses.from_xyz_rpy((1.3, 0, 0.8), (np.pi, 0, spin)) for spin in spins]))
    plan = optimiser(roll=(0.0, 0.0), start=tuple(robot.configuration("home"))).plan(path)
    assert_runnable(robot, plan)
    assert plan.travel == pytest.approx(9)
    with pytest.raises(NoMotion, match="joint_6 reaches its limit"):
        optimiser(roll=(0.0, 0.0), limits={"joint_6": (-4.0, 4.0)}).route(path)


@pytest.mark.parametrize("kind", ["conical", "spherical", "planar"])
def test_spirals_are_never_longer_than_the_baselines(kind):
    robot = shipped("kr50")
    path = placed_spiral(kind, 25, robot)
    plan = optimiser().plan(path)
    assert_runnable(robot, plan)
    for method in ("nearest", "greedy"):
        try:
            other = optimiser(method=method).plan(path)
        except NoMotion as failure:
            assert kind != "planar" and "got stuck" in str(failure)
        else:
            assert_runnable(robot, other)
            assert plan.travel <= other.travel


def test_refining_beats_the_dense_grid_with_an_offset_tool():
    robot = shipped("kr50")
    path = sweep(robot, 8)
    coarse, fine = (optimiser(roll_step=step, **TORCH) for step in (0.5, None))
    on_grid = travel(fine.route(path, refine=False).q)
    assert travel(coarse.route(path).q) < on_grid < travel(coarse.route(path, refine=False).q)
    assert on_grid == pytest.approx(dense.least_travel(robot, path, ToolpathOptions(**TORCH)))


def test_a_path_that_only_a_narrow_band_of_rolls_can_follow_is_solved():
    robot = shipped("kr50")
    path, limits = sweep(robot, 12), {"joint_6": (2.0, 2.04)}
    for degrees in (5, 10):
        with pytest.raises(NoMotion):
            optimiser(roll_step=math.radians(degrees), limits=limits, **TORCH).route(path)
    fine = optimiser(limits=limits, **TORCH)
    least = dense.least_travel(robot, path, ToolpathOptions(limits=limits, **TORCH))
    assert travel(fine.route(path, refine=False).q) == pytest.approx(least)
    assert_runnable(robot, fine.plan(path), **TORCH)


def test_the_bent_sheet():
    robot = shipped("kr50")
    sheet = read_path(outside("puzzle_bent.csv"), FileOptions(units="mm", flip_normals=True), robot.reach)
    plan = optimiser().plan(sheet.placed(poses.from_xyz_rpy(SHEET_AT)))
    assert len(plan.q) == 437 and plan.travel <= 27.81
    assert_runnable(robot, plan)


@pytest.mark.parametrize("name", ["panda", "fr3", "kr150_ur10e", "ur10e"])
def test_other_arms_meet_every_pose_and_beat_the_nearest_neighbour(name):
    robot = shipped(name)
    plan = optimiser(name).plan(sweep(robot))
    assert_runnable(robot, plan)
    walk = optimiser(name, method="nearest").route(sweep(robot)).q
    arm = Arm(robot, ToolpathOptions())
    assert arm.lengths(np.diff(plan.q, axis=0)).sum() < arm.lengths(np.diff(walk, axis=0)).sum()


def test_sampling_is_seeded():
    first, second = (optimiser("panda").route(sweep(shipped("panda"), 4)).q for _ in range(2))
    assert (first == second).all()
