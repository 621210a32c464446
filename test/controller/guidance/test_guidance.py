"""Ways round. Contacts and clearances are MuJoCo's."""

from concurrent.futures import Future

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_controller.guidance.planner import Planner
from leeway_controller.guidance.potential_field import field
from leeway_controller.state.observer import Target
from leeway_lockstep.pipeline import Lockstep
from leeway_model.geometry import poses
from leeway_model.goal import Goal, Outcome
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.scene.solids import Obstacle
from leeway_model.trajectory import Trajectory
from support.arms import Rig, random_q, shifted, shipped, tuned
from support.truth import coal_capsule, coal_distance, coal_obstacle, least_gap

SCREEN = {"name": "screen", "shape": "box", "xyz": (0.6, 0, 0.35), "size": (0.7, 0.02, 0.7)}


def across(robot, *obstacles, **scene):
    pipeline = Lockstep(robot, fit_scene(SceneSettings(start="left", obstacles=obstacles, **scene), robot))
    pipeline.wait_until_ready()
    return pipeline, Goal(robot.world_from_tool(robot.configuration("right")))


def watch(pipeline, mission):
    statuses = set()
    while mission.result is None:
        pipeline.step()
        statuses.add(mission.activity)
    assert pipeline.simulator.contact_monitor.truth.contacts == 0
    return " ".join(statuses)


@pytest.mark.parametrize("known", [True, False])
def test_a_screen_that_stops_the_reactive_arm_is_planned_round(panda, known):
    pipeline, goal = across(panda, SCREEN | {"known": known})
    statuses = watch(pipeline, mission := pipeline.controller.start(goal))
    assert mission.result.outcome == Outcome.REACHED, mission.result.message
    assert "planning a way round" in statuses and "going round" in statuses
    if known:
        pipeline, goal = across(
            tuned(panda, controller={"guidance": "none", "patience": 1.0}), SCREEN | {"known": True}
        )
        assert pipeline.reach(goal).outcome == Outcome.BLOCKED


def test_the_way_to_a_plans_first_point_is_planned_too(panda):
    """Without skin: the first point is so near the screen that a beam's hit can fall inside the margin."""
    pipeline, _ = across(tuned(panda, skin={"max_range": 0.021}), SCREEN | {"known": True})
    q = np.array([panda.configuration("right"), panda.configuration("right") - 0.05])
    statuses = watch(pipeline, mission := pipeline.controller.follow(Trajectory.through(np.arange(2.0), q)))
    assert mission.result.outcome == Outcome.REACHED and "going round" in statuses


def test_it_plans_again_when_the_way_closes(panda):
    rig = Rig(panda, panda.configuration("left"))
    grid = np.arange(0, 0.7, 0.04)
    rig.points = rig.controller.planner.sensed = np.array([(0.25 + x, 0, z) for x in grid for z in grid])
    mission = rig.controller.start(Goal(panda.world_from_tool(panda.configuration("right"))))
    while not len(mission.guide.tool_path):
        rig.step()
    first, plans = mission.guide.tool_path, len(rig.controller.planner.durations)
    rig.points = np.vstack([rig.points, first[len(first) // 2]])
    rig.wait(0.8)
    assert len(rig.controller.planner.durations) > plans and mission.guide.tool_path is not first
    assert rig.finish(mission).outcome == Outcome.REACHED
    assert min(least_gap(panda, command.q, rig.points) for command in rig.commands[::5]) > 0.048


def test_a_goal_that_is_shut_in_ends_as_blocked_in_bounded_time(panda):
    x, y, z = panda.world_from_tool(panda.configuration("right"))[:3, 3]
    crate = {"name": "crate", "shape": "box", "xyz": (x, y, z), "size": (0.2, 0.2, 0.2)}  # Only sensed.
    pipeline, goal = across(tuned(panda, controller={"patience": 2.0}), crate)
    result = pipeline.reach(goal)
    assert (
        result.outcome == Outcome.BLOCKED
        and "from panda_link" in result.message
        and "no way round" in result.message
    )
    assert pipeline.time < 15


def test_the_control_loop_does_not_wait_for_the_planner(panda):
    pipeline, goal = across(panda, SCREEN | {"known": True})
    pipeline.controller.planner = Planner(panda, submit=lambda *_: Future())
    result = pipeline.reach(Goal(goal.world_from_target, timeout=5.0))
    assert result.outcome == Outcome.TIMED_OUT and pipeline.time < 5.5


@pytest.mark.parametrize("guidance", ["potential_field", "cartesian_rrt"])
def test_the_thesiss_guides_get_the_tool_past_a_ball(panda, guidance):
    tasks = ["joint_limits", "self_collision", "obstacles", {"tool_pose": {"look_ahead": 0}}, "posture"]
    x, _, z = panda.world_from_tool(panda.configuration("left"))[:3, 3]
    ball = {"name": "ball", "shape": "sphere", "xyz": (x, 0.0, z), "radius": 0.08, "known": True}
    pipeline, goal = across(tuned(panda, controller={"guidance": guidance}, tasks=tasks), ball)
    statuses = watch(pipeline, mission := pipeline.controller.start(goal))
    assert mission.result.outcome == Outcome.REACHED, mission.result.message
    assert "field" in statuses or "going round" in statuses


def test_orientation_fades_in_near_the_goal_without_a_jolt(panda):
    rig = Rig(tuned(panda, tasks=[{"tool_pose": {"orient_within": 0.1}}, "damping"]))
    target = shifted(panda, (0.1, 0.45, -0.1)).world_from_target @ poses.from_xyz_rpy((0, 0, 0), (0, 0, 1.0))
    mission = rig.controller.start(Goal(target))
    while not mission.position_error < 0.3:
        rig.step()
    assert abs(rig.q[6] - panda.configuration("home")[6]) < 0.02
    settled = len(rig.commands)
    assert rig.finish(mission).outcome == Outcome.REACHED
    accelerations = np.diff([command.v for command in rig.commands[settled:]], axis=0) / rig.controller.dt
    assert (np.abs(accelerations) < 0.7 * panda.limits.acceleration).all()
    assert (np.abs(np.diff(accelerations, axis=0)) / rig.controller.dt < 0.5 * panda.limits.jerk).all()


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["panda", "ur5e"]))
def test_a_planned_path_is_free_and_ends_at_the_goal(seed, name):
    robot, random = shipped(name), np.random.default_rng(seed)
    box = Obstacle(
        name="box", shape="box", xyz=(0.55, 0, 0.3), size=tuple(random.uniform(0.02, (0.4, 0.2, 0.8)))
    )
    start, end = (robot.configuration(side) for side in ("left", "right"))
    target = robot.world_from_tool(end + 0.03 * random_q(robot, random))
    way = Planner(robot, [box]).preview(start, Target(target)).result().way
    assert robot.world_from_tool(way.poses[-1]) == pytest.approx(target, abs=2e-4)
    gaps = []
    for q in way.poses:
        assert (robot.limits.lower <= q).all() and (q <= robot.limits.upper).all()
        capsules = list(map(coal_capsule, robot.segments(q), robot.body.radii))
        gaps.append(min(coal_distance(each, coal_obstacle(box)) for each in capsules))
    assert min(gaps) > min(gaps[0], 0.05) - 0.001


@given(st.integers(0, 10**6))
def test_the_fields_gradient_and_hessian_match_finite_differences(seed):
    random = np.random.default_rng(seed)
    x, goal, *rest = *random.normal(0, 0.2, (2, 3)), *random.normal(0, 0.2, (2, 4, 3))
    _, gradient, hessian = field(x, goal, *rest)
    ahead, behind = ([field(x + side * step, goal, *rest) for step in 1e-7 * np.eye(3)] for side in (1, -1))
    for part, exact in enumerate((gradient, hessian)):
        differences = [(a[part] - b[part]) / 2e-7 for a, b in zip(ahead, behind, strict=True)]
        assert np.array(differences) == pytest.approx(exact, rel=1e-4, abs=1e-5)
    assert field(goal, goal, rest[0], np.empty((0, 3)))[1] == pytest.approx(np.zeros(3))
