"""Each option, and problems met by users of similar planners."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_model.errors import InputError
from leeway_model.robot.settings import CapsuleSettings
from leeway_model.scene.solids import Obstacle, Region
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.surroundings import Surroundings
from leeway_toolpath.options import ToolpathOptions
from leeway_toolpath.path import NoMotion, Toolpath
from support.arms import shipped
from support.toolpaths import DOWN, TORCH, assert_runnable, leans, line, optimiser, sweep, tips
from support.truth import least_gap

AHEAD = (1.0, 0, 0)
#: The branch of the KR50 on which a level tool lines the wrist up.
ELBOW_UP = {"joint_1": (-1, 1), "joint_3": (0, 3)}


@pytest.fixture
def kr50():
    return shipped("kr50")


def surface_gap(robot, plan, points):
    """Coal's least distance from the capsules to the points, all along the motion."""
    (piece,) = plan.pieces
    return min(least_gap(robot, piece.at(t)[0], points) for t in np.linspace(0, piece.duration, 40))


@pytest.mark.parametrize("name", ["kr50", "panda"])
def test_more_freedom_never_costs_travel_and_stays_in_bounds(name):
    robot = shipped(name)
    path, lengths = sweep(robot, 10), []
    for roll, tilt in [((0.3, 0.3), 0.0), ((0.1, 0.5), 0.0), (None, 0.0), (None, 0.2)]:
        plan = optimiser(name, roll=roll, tilt=tilt).plan(path)
        assert_runnable(robot, plan, tilt)
        found = tips(robot, plan.q)
        if roll:
            turns = np.arctan2(*((found[:, :3, 0] * path.poses[:, :3, c]).sum(axis=1) for c in (1, 0)))
            assert roll[0] - 1e-4 <= turns.min() <= turns.max() <= roll[1] + 1e-4
            assert plan.rolls == pytest.approx(turns, abs=1e-5)
        lengths.append(plan.travel)
    assert leans(found, path).max() > 0.19
    assert lengths == sorted(lengths, reverse=True) and lengths[-1] < 0.9 * lengths[-2]


def test_limits_and_weights_steer_the_joints(kr50):
    path = sweep(kr50, 8)
    free, heavy, narrow = (
        optimiser(**TORCH, **more).plan(path)
        for more in ({}, {"weights": {"joint_1": 100.0}}, {"limits": {"joint_6": (2.0, 2.5)}})
    )
    assert np.ptp(heavy.q[:, 0]) < 0.9 * np.ptp(free.q[:, 0])
    assert 2.0 <= narrow.q[:, 5].min() <= narrow.q[:, 5].max() <= 2.5 and free.travel < narrow.travel
    assert_runnable(kr50, narrow, **TORCH)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"limits": {"joint_9": (0, 1)}}, "unknown joint 'joint_9'"),
        ({"limits": {"joint_5": (3, 4)}}, "leaves joint_5 no room"),
        ({"start": (0, 0)}, "expected 6 positions"),
        ({"roll": (1, 0)}, "the least"),
        ({"tilt": float("nan")}, "tilt: expected a finite number"),
        ({"tilt": 0.1, "roll_step": 0.004, **TORCH}, "raise it"),
    ],
)
def test_bad_options_are_named(kr50, options, words):
    with pytest.raises(InputError, match=words):
        optimiser(**options).plan(sweep(kr50, 2))


@pytest.mark.parametrize("count", [20, 21])
def test_straight_through_the_wrist_singularity_is_smooth(kr50, count):
    # Joint 5 is zero in the middle, which the odd count makes a pose.
    plan = optimiser(roll=(0.0, 0.0), limits=ELBOW_UP, tool_speed=0.2).plan(
        line((1.395, 0, 1.4), (1.395, 0, 1.63), count, AHEAD)
    )
    assert_runnable(kr50, plan)
    assert np.ptp(plan.q[:, 3]) < 1e-3 and plan.q[0, 4] * plan.q[-1, 4] < 0


def test_close_by_the_wrist_singularity_slows_down_or_is_refused(kr50):
    path = line((1.395, 0.004, 1.4), (1.395, 0.004, 1.63), 61, AHEAD)
    plan = optimiser(roll=(0.0, 0.0), limits=ELBOW_UP, tool_speed=0.2).plan(path)
    assert_runnable(kr50, plan)
    (middle,) = (stretch for stretch in plan.slow if stretch.first < 30 < stretch.last)
    assert middle.speed < 0.05 and ("joint_4" in middle.cause or "joint_6" in middle.cause)
    with pytest.raises(NoMotion, match=r"pose \d+ exists: joint_[46] would jump .* near a singular pose"):
        optimiser(roll=(0.0, 0.0), limits=ELBOW_UP, max_step=0.3).plan(path)
    with pytest.raises(NoMotion, match="from a singular pose") as failure:
        optimiser(singularity_margin=0.02, limits=ELBOW_UP).plan(path)
    assert 30 in failure.value.poses and 0 not in failure.value.poses


def test_it_plans_from_the_elbow_branch_that_the_arm_is_on_or_reports_the_approach():
    robot = shipped("ur10e").with_settings(floor=None)
    path, start = sweep(robot, 6), robot.configuration("home")
    up = optimiser(robot, start=tuple(start)).plan(path)
    down = optimiser(robot, limits={"elbow_joint": (-3.0, 0.0)}, start=tuple(start)).plan(path)
    stays = optimiser(robot, start=tuple(down.q[0])).plan(path)
    assert (up.q[:, 2] > 0).all() and (stays.q[:, 2] < 0).all() and np.abs(stays.approach).max() < 1e-3
    assert down.approach == pytest.approx(down.q[0] - start)
    assert "most in elbow_joint" in "".join(down.summary())


@pytest.mark.parametrize("sensed", [False, True])
def test_a_roll_that_collides_is_passed_over(kr50, sensed):
    hose = CapsuleSettings(link="tool0", a=(0, 0, -0.03), b=(0.4, 0, -0.03), radius=0.02)
    robot = kr50.with_settings(capsules=(*kr50.settings.capsules, hose))
    path, options = line((1.3, -0.2, 0.6), (1.3, 0.2, 0.6), 6), {"roll_step": 0.2, "margin": 0.05}
    start = {"start": tuple(robot.configuration("home"))}
    cheapest = optimiser(robot, **options, **start).plan(path)
    point = robot.segments(cheapest.q[3])[-1, 1]
    ball = Obstacle(name="clamp", shape="sphere", xyz=tuple(point), radius=1e-6)
    things = {"cloud": point[None]} if sensed else {"obstacles": [ball]}
    plan = optimiser(robot, **things, **options, **start).plan(path)
    assert_runnable(robot, plan)
    assert surface_gap(robot, cheapest, point[None]) < 0 < 0.045 < surface_gap(robot, plan, point[None])
    wary = optimiser(robot, **things, **options, **start, clearance_cost=50.0).plan(path)
    assert wary.clearance > plan.clearance + 0.05
    fixed = (cheapest.rolls[3],) * 2
    with pytest.raises(NoMotion, match="tool0 hits the sensed cloud" if sensed else "tool0 hits clamp"):
        optimiser(robot, **things, roll=fixed, margin=0.05).plan(path)


def test_a_wire_between_two_poses_is_found_and_the_path_can_be_split(kr50):
    wire = Obstacle(name="wire", shape="cylinder", xyz=(1.3, 0, 0.3), radius=0.005, length=0.7)
    path = line((1.3, -0.6, 0.6), (1.3, 0.6, 0.6), 4)
    with pytest.raises(NoMotion, match=r"to pose 2 exists: on the way, link_\d .*wire") as failure:
        optimiser(obstacles=[wire], margin=0.05).plan(path)
    assert failure.value.poses == (2,)
    assert optimiser(obstacles=[wire], margin=0.05, split=True).plan(path).cuts == [2]


def test_splitting_takes_the_fewest_reconfigurations(kr50):
    spins = np.linspace(0, 14, 81)
    path = Toolpath(np.tile(line((1.3, 0, 0.8), (1.3, 0, 0.8), 1).poses, (81, 1, 1)))
    path.poses[:, :2, 0] = np.column_stack([np.cos(spins), np.sin(spins)])
    path.poses[:, :3, 1] = np.cross(DOWN, path.poses[:, :3, 0])
    # Joint 6 has 12.2 rad of range, so 14 rad takes two pieces.
    plan = optimiser(roll=(0.0, 0.0), split=True).plan(path)
    assert_runnable(kr50, plan)
    assert len(plan.pieces) == 2 and plan.travel == pytest.approx(14 - 14 / 80)
    assert plan.to_csv().splitlines()[0].endswith("joint_6,piece")


@pytest.mark.parametrize("name", ["kr50", "panda"])
def test_unreachable_poses_are_named_with_the_reason(name):
    robot = shipped(name)
    path = sweep(robot, 6)
    path.poses[2, :3, 3] = (9, 0, 1)
    path.poses[4, 2, 3] = -0.05
    words = r"pose 2 \(line 12\): out of reach: it is 9.*pose 4 \(line 14\): .* the floor"
    with pytest.raises(NoMotion, match=words) as failure:
        optimiser(name).plan(replace(path, lines=range(10, 16)))
    assert failure.value.poses == (2, 4)


def test_self_collision_is_checked_unless_switched_off():
    robot = shipped("ur5e").with_settings(floor=None)
    path = Toolpath(robot.world_from_tool(np.array([0, -1.5, 2.9, 0, 1.5, 0]))[None])
    limits = {"elbow_joint": (2.8, 3.0)}
    assert len(optimiser(robot, limits=limits, self_collision=False).plan(path).q) == 1
    with pytest.raises(NoMotion, match=r"_link (hits|is \d+ mm from) \w+_link"):
        optimiser(robot, limits=limits).plan(path)


def test_the_tool_speed_is_held_and_the_ramps_are_reported(kr50):
    plan = optimiser(tool_speed=0.25).plan(line((1.0, -0.6, 0.7), (1.5, 0.6, 0.7), 200))
    assert_runnable(kr50, plan)
    speeds = 1.3 / 199 / np.diff(plan.pieces[0].times)
    assert [stretch.cause for stretch in plan.slow] == ["starting", "stopping"]
    assert speeds[plan.slow[0].last + 1 : plan.slow[1].first - 1] == pytest.approx(0.25, rel=1e-3)
    assert plan.slow[0].last < 10 and speeds.max() < 0.2501


def test_without_a_tool_speed_some_joint_is_near_a_limit_most_of_the_time(kr50):
    (piece,) = optimiser().plan(line((1.0, -0.6, 0.7), (1.5, 0.6, 0.7), 100)).pieces
    assert np.median(piece.excess(kr50.limits.velocity, kr50.limits.acceleration)) > 0.85


def test_a_curve_that_would_swing_wide_at_a_corner_stops_there(kr50):
    corner = np.array([(1.2, -0.1, 0.7), (1.2, -0.05, 0.7), (1.2, 0, 0.7), (1.25, 0, 0.7), (1.3, 0, 0.7)])
    path = Toolpath.along(corner, np.tile(DOWN, (5, 1)))
    loose, tight = (optimiser(max_deviation=most, tool_speed=0.05).plan(path) for most in (None, 0.001))
    assert_runnable(kr50, tight)
    assert tight.deviation <= 0.001 < loose.deviation and not tight.pieces[0].v[2].any()


@pytest.mark.parametrize("name", ["kr50", "panda"])
@pytest.mark.parametrize("rows", [[0], [0, 0], [0, 1], [0, 0, 1, 2, 2, 2, 3, 3]], ids=str)
def test_single_and_repeated_poses(name, rows):
    robot = shipped(name)
    plan = optimiser(name, tool_speed=0.1).plan(Toolpath(sweep(robot).poses[rows]))
    assert_runnable(robot, plan)
    assert len(plan.to_csv().splitlines()) == len(rows) + 1 and plan.summary()
    assert ((plan.steps == 0) == (np.diff(rows) == 0)).all()


@pytest.mark.parametrize("options", [{}, {"tilt": 0.01, "roll": (0.0, 0.0)}])
def test_the_pose_errors_jacobian_by_finite_differences(options):
    robot = shipped("panda")
    arm, q = Arm(robot, ToolpathOptions(**TORCH, **options)), robot.configuration("left")[None]
    target = arm.tips(q + 0.01 * np.arange(7) * bool(options))[0]
    error, jacobian = arm.pose_error(q, target)
    slopes = (error - arm.pose_error(q + 1e-6 * np.eye(7), target.repeat(7, 0)).error).T / 1e-6
    assert slopes == pytest.approx(jacobian[0], abs=0.25 if options else 1e-5)
    assert slopes[:3] == pytest.approx(jacobian[0, :3], abs=1e-5)


@pytest.mark.parametrize("sensed", [False, True])
def test_a_region_frees_the_tool_only_from_what_lies_in_it(panda, sensed):
    home = panda.configuration("home")
    tool, arm = panda.world_from_tool(home)[:3, 3], Arm(panda, ToolpathOptions())
    region = Region(name="work", xyz=tuple(tool), size=(0.4, 0.1, 0.1))
    for offset, allowed in (((0, 0, -0.04), True), ((0, 0, -0.06), False)):
        point = tool + offset
        ball = Obstacle(name="ball", shape="sphere", xyz=tuple(point), radius=1e-3)
        things = ([], point[None]) if sensed else ([ball], None)
        assert np.isinf(Surroundings(arm, *things).costs(home[None]))
        assert np.isfinite(Surroundings(arm, *things, [region]).costs(home[None])) == allowed
