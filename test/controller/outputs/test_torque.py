"""Torque control, with MuJoCo as the plant."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_bench.study.stiffness import stiffness_error
from leeway_controller.controller import Controller
from leeway_controller.outputs.torque import null_space
from leeway_controller.outputs.torque.dynamics import Dynamics
from leeway_lockstep.pipeline import Lockstep
from leeway_model.errors import InputError
from leeway_model.geometry.inverses import damped_inverse
from leeway_model.goal import Outcome
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from support.arms import gantry, random_q, shifted, shipped, tuned
from support.truth import least_gap

LAWS = ["inverse_dynamics", "velocity_osc", "acceleration_osc", "pid", "impedance"]


def plant(robot, obstacles=(), masses=1.0, **effort):
    robot = tuned(robot, effort=effort, skin={"rate": 10.0, "max_range": 0.021})
    pipeline = Lockstep(robot, fit_scene(SceneSettings(obstacles=obstacles), robot), output="effort")
    pipeline.simulator.world.scale_masses(masses)
    pipeline.wait_until_ready()
    return pipeline, pipeline.simulator.world.data


def push(pipeline, wrench):
    world = pipeline.simulator.world
    world.push(pipeline.robot.world_from_tool(world.data.qpos)[:3, 3], wrench)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("masses", [1.0, 1.1])
def test_every_law_reaches_and_tracks(panda, law, masses):
    pipeline, data = plant(panda, masses=masses, law=law)
    soft = law == "impedance" and masses > 1
    mission, errors = (
        pipeline.controller.start(
            shifted(
                panda, (0.2, 0.25, -0.2), position_tolerance=0.03 * soft, orientation_tolerance=0.1 * soft
            )
        ),
        [],
    )
    while mission.result is None:
        wanted = panda.world_from_tool(pipeline.controller.setpoint.command.q)
        pipeline.step()
        errors.append(np.linalg.norm((wanted - panda.world_from_tool(data.qpos))[:3, 3]))
    assert mission.result.outcome == Outcome.REACHED, mission.result.message
    assert np.mean(errors) < (0.001 if law in LAWS[:3] else 0.03)


@pytest.mark.parametrize("projector", ["plain", "weighted", "prioritised"])
def test_impedance_has_the_set_stiffness(projector):
    assert stiffness_error(projector) < 0.05


def test_a_push_cannot_drive_a_soft_arm_into_an_obstacle(panda):
    tool = panda.world_from_tool(panda.configuration("home"))[:3, 3]
    ball = {"name": "ball", "shape": "sphere", "xyz": tuple(tool + np.array([0, 0.18, 0.05])), "radius": 1e-6}
    gaps = []
    for known in (True, False):
        pipeline, data = plant(
            panda, [ball | {"known": known}], law="impedance", stiffness=100.0, give=2.0, obstacle_gain=0.0
        )
        for step in range(500):
            push(pipeline, np.array([0, 12.0, 0, 0, 0, 0]) * min(step / 200, 1))
            pipeline.step()
        gaps.append(least_gap(panda, data.qpos, ball["xyz"]))
    assert gaps[0] > 0.045 and gaps[1] < 0.03


@pytest.mark.parametrize("law", ["inverse_dynamics", "impedance"])
@pytest.mark.parametrize("lost", ["clearances", "joint_states"])
def test_a_fault_brakes_and_then_holds_against_gravity(panda, law, lost):
    pipeline, data = plant(panda, law=law)
    mission = pipeline.controller.start(shifted(panda, (0.2, 0.5, 0)))
    pipeline.wait(0.3)
    setattr(
        pipeline.controller,
        "observe_clearances" if lost == "clearances" else "observe_joints",
        lambda *_: None,
    )
    assert lost in pipeline.finish(mission).message
    pipeline.wait(0.4)
    rest, commands = data.qpos.copy(), [pipeline.step() for _ in range(100)]
    assert np.abs(data.qpos - rest).max() < (1e-3 if lost == "clearances" else 0.05)
    assert min(abs(command.effort[3]) for command in commands) > 10


def test_torques_keep_their_limits_and_gravity_can_be_left_to_the_drive(panda):
    pipeline, _ = plant(panda)
    limits = Dynamics(panda).limits
    push(pipeline, np.array([0, 0, -200.0, 0, 0, 0]))
    assert 0.999 < max((np.abs(pipeline.step().effort) / limits).max() for _ in range(60)) <= 1
    controller = Controller(tuned(panda, effort={"gravity": False}), avoidance=False, output="effort")
    controller.observe_joints(0.0, panda.configuration("home"))
    assert controller.tick(0.0).effort == pytest.approx(np.zeros(7), abs=1e-9)


def test_what_torque_control_cannot_use_is_named(panda):
    with pytest.raises(InputError, match="the effort output needs"):
        Controller(gantry(), output="effort")
    with pytest.raises(InputError, match=r"at most 31\.25"):
        Controller(tuned(panda, effort={"bandwidth": 40.0}), output="effort")


@given(st.integers(0, 10**6))
def test_projectors_spare_the_tool_and_the_inverse_stays_bounded(seed):
    robot, random = shipped("kr150_ur10e"), np.random.default_rng(seed)
    jacobian = robot.chain.tips(random_q(robot, random)[None], robot.chain.body_from_tool)[1][0]
    ease = np.diag(random.uniform(0.1, 10, 12))
    inverse = damped_inverse(jacobian, 1e-6, ease)
    assert inverse == pytest.approx(ease @ jacobian.T @ np.linalg.inv(jacobian @ ease @ jacobian.T), abs=1e-6)
    projector, first, second = np.eye(12) - inverse @ jacobian, *random.normal(0, 100, (2, 12))
    for prioritised in (False, True):
        total = null_space.project(projector, [first, second], prioritised)
        assert jacobian @ total == pytest.approx(np.zeros(6), abs=1e-6)
    assert total @ projector @ first == pytest.approx(np.sum((projector @ first) ** 2), rel=1e-3)
    jacobian[5] = jacobian[4] + random.normal(0, 10.0 ** -random.integers(1, 9), 12)
    assert np.linalg.norm(damped_inverse(jacobian, 0.02), 2) <= 1 / 0.02 + 1e-6


def test_the_policies_push_away_and_vanish_at_their_range(panda):
    assert null_space.repulsion(np.array([0.0, 0.05, 0.15, 9]), 0.05, 0.15).tolist() == [1, 1, 0, 0]
    q = panda.configuration("home")
    q[[0, 6]] = panda.limits.lower[0] + 0.1, panda.limits.upper[6] - 0.1
    assert np.sign(null_space.from_limits(q, panda.limits)).tolist() == [1, 0, 0, 0, 0, 0, -1]
    elbow = panda.chain.world_from_link(panda.configuration("home"), "panda_link4")[:3, 3]
    ball = {
        "name": "ball",
        "shape": "sphere",
        "xyz": tuple(elbow + np.array([0, 0.17, 0])),
        "radius": 1e-6,
        "known": True,
    }
    gaps = []
    for gain in (0.0, 20.0):
        pipeline, data = plant(
            tuned(panda, tasks=["tool_pose"]), [ball], law="acceleration_osc", obstacle_gain=gain
        )
        pipeline.wait(1.0)
        gaps.append(least_gap(panda, data.qpos, ball["xyz"]))
        assert panda.world_from_tool(data.qpos) == pytest.approx(
            panda.world_from_tool(panda.configuration("home")), abs=1e-4
        )
    assert gaps[1] > gaps[0] + 0.001
