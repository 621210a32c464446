"""The room that the safety stage leaves for people."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_bench.safety.stage_only import stripped
from leeway_controller.controller import Controller
from leeway_controller.state.observer import Observer, Target
from leeway_distance.distance import Distance
from leeway_lockstep.pipeline import Lockstep
from leeway_model.goal import Goal, Outcome
from leeway_model.scene import load_scene
from leeway_model.scene.settings import Person
from leeway_model.scene.solids import Obstacle
from leeway_model.sensing import skeleton
from leeway_model.sensing.cloud import Cloud
from support.arms import Rig, seen, shifted, shipped, tuned
from support.truth import least_gap


def nearest_approach(point, move, known=(), tracked=False, latency=0.0):
    """The least gap to a hand at `point`, while a Panda with separation monitoring reaches past it."""
    robot = tuned(
        shipped("panda"),
        separation={"enabled": True, "exempt": ("table",)},
        controller={"guidance": "none", "patience": 1.0},
        tasks=[
            *("joint_limits", "self_collision", "obstacles"),
            *({"tool_pose": {"look_ahead": 0}}, "posture", "damping"),
        ],
    )
    distance, controller = Distance(robot, [] if tracked else ["camera"], known), Controller(robot)
    q, points = robot.configuration("home"), np.array([point], float)
    mission, gaps = None, []
    for tick in range(1500):
        now = tick * controller.dt
        distance.joints.add(now, q)
        controller.observe_joints(now, q)
        if tick % 5 == 0 and now >= latency:
            if tracked:
                hand = skeleton.detection(["left_wrist"], points, [])
                distance.observe_people("tracker", now - latency, [hand])
            else:
                distance.observe("camera", now - latency, Cloud.of(points), np.eye(4))
            controller.observe_clearances(distance.clearances(now))
        if command := controller.tick(now):
            q = command.q
        gaps.append(least_gap(robot, q, points))
        if mission is None and not controller.faults:
            mission = controller.start(shifted(robot, move))
        if mission and mission.result:
            break
    assert mission is not None
    return min(gaps)


def test_an_exempt_table_does_not_shorten_the_distance_to_a_hand():
    table = Obstacle(name="table", shape="box", size=(0.5, 0.3, 0.02), xyz=(0.55, 0, 0.14), known=True)
    alone, beside = (
        nearest_approach((0.55, 0.2, 0.15), (0.24, 0.05, -0.3), known) for known in ([], [table])
    )
    assert beside >= alone - 0.05


def test_a_late_tracker_lengthens_the_protective_distance(panda):
    hand = panda.world_from_tool(panda.configuration("home"))[:3, 3] + (0, 0.8, 0)
    prompt, late = (nearest_approach(hand, (0, 0.7, 0), tracked=True, latency=each) for each in (0.0, 0.15))
    assert late - prompt >= 0.1


def test_no_point_hides_one_with_a_stricter_rule(panda):
    robot = tuned(panda, separation={"enabled": True, "exempt": ("table",)}, distance={"directions": 1})
    tool = robot.world_from_tool(robot.configuration("home"))[:3, 3]
    names = ["table", "camera", "person 1's left hand", "table"]
    near = seen(tool + np.outer((0.5, 0.6, 0.7, 0.8), (1, 0, 0)), names=names)
    near.obstacle_velocities[3] = (-1, 0, 0)
    gaps = Observer(robot).state(robot.configuration("home"), near, Target(None), 0.0).guarded
    assert {gaps.names(row)[1] for row in range(len(gaps.gaps))} == set(names) and gaps.closing.max() > 0.9


@pytest.mark.parametrize(("acceleration", "at_fault"), [(0.0, True), (5.0, False)])
def test_the_arm_has_stopped_closing_on_a_hand_that_speeds_up(panda, acceleration, at_fault):
    robot = stripped(tuned(panda, separation={"human_acceleration": acceleration}, safety={"margin": 0.021}))
    closing = []
    for lunge_at in np.arange(0.05, 0.25, 0.04):  # The gap at which it starts.
        rig = Rig(
            robot,
            robot.configuration("left"),
            names=["person 1's right hand"],
            points=np.array([(0.5, -0.2, 0.35)]),
        )
        rig.controller.start(Goal(robot.world_from_tool(robot.configuration("right"))))
        while least_gap(robot, rig.q, rig.points) > lunge_at and rig.time < 2:
            rig.step()
        rig.clearances_on, path = False, [rig.points]
        while least_gap(robot, rig.q, rig.points) > 0:
            rig.velocity = np.minimum(rig.velocity + 5.0 * rig.controller.dt * np.eye(3)[1], 1.6)
            path.append(rig.points)
            # The tracker is 0.1 s late, and has yet to see any speed.
            late = replace(
                seen(path[max(len(path) - 26, 0)], rig.time, names=rig.names), ages=np.array([0.1])
            )
            rig.controller.observe_clearances(late)
            before = rig.tool
            rig.step()
            if len(path) > 70:
                break
        closing.append((before - rig.tool)[1] / rig.controller.dt if len(path) <= 70 else 0.0)
    assert (max(closing) > 0.02) == at_fault


@pytest.mark.parametrize("option", [False, True])
def test_the_whole_arm_can_be_at_rest_before_a_person_touches_it(panda, option):
    robot = tuned(panda, separation={"rest_before_contact": option})
    person = Person(xyz=(2.0, 0.05, -0.9), walk_to=(0.1, 0.05, -0.9), speed=1.6)
    scene = replace(
        load_scene("empty", robot), start=robot.configuration("left"), people=(person,), skin=False
    )
    pipeline = Lockstep(robot, scene)
    pipeline.wait_until_ready()
    pipeline.controller.start(Goal(robot.world_from_tool(robot.configuration("right"))))
    pipeline.wait(0.3)
    assert np.abs(pipeline.controller.setpoint.v).max() > 0.3
    monitor = pipeline.simulator.contact_monitor
    while not monitor.contacts and pipeline.time < 2:
        pipeline.step()
    assert (monitor.contacts[0].arm_speed < 0.005) == option
    assert "person 1's" in pipeline.controller.status()


def test_an_arm_that_rests_for_a_person_goes_on_when_they_leave_and_names_one_who_stays(panda):
    robot = tuned(
        panda, separation={"rest_before_contact": True}, controller={"patience": 1.0, "guidance": "none"}
    )
    rig = Rig(robot, points=np.array([(-0.35, 0.0, 0.1)]), names=["person 1's left shin"])
    result = rig.reach(shifted(robot, (0.2, 0, 0)))
    assert result.outcome == Outcome.BLOCKED and "person 1's left shin" in result.message
    assert not any(command.v.any() for command in rig.commands)
    rig.points = rig.points - (0.6, 0, 0)
    assert rig.reach(shifted(robot, (0.2, 0, 0))).outcome == Outcome.REACHED
