"""Streams, and who has the arm."""

import numpy as np
import pinocchio as pin
import pytest

from leeway_controller.missions.streaming import JogStream, PoseStream, TwistStream
from leeway_model.errors import InputError
from leeway_model.goal import Outcome
from support.arms import Rig, shifted, tuned
from support.truth import least_gap


def stream(rig, kind, value, seconds):
    for _ in range(round(seconds / 0.04)):
        rig.controller.stream(kind, np.array(value, float))
        rig.wait(0.04)


def test_a_minute_of_pure_rotation_does_not_move_the_tool(panda):
    rig = Rig(tuned(panda, controller={"rate": 100.0}))
    start, turned = rig.tool, []
    for spin in [(0, 0, 0.5), (0.2, 0, 0), (0, 0, -0.5), (0, -0.2, 0), (-0.2, 0, 0), (0, 0.2, 0)] * 4:
        before = panda.world_from_tool(rig.q)[:3, :3]
        stream(rig, TwistStream, (0, 0, 0, *spin), 2.52)
        turned.append(pin.log3(panda.world_from_tool(rig.q)[:3, :3] @ before.T) @ spin / np.dot(spin, spin))
        assert np.linalg.norm(rig.tool - start) < 0.002
    assert np.median(turned) == pytest.approx(2.52, rel=0.1)


def test_a_twist_is_followed_capped_and_ends_with_its_messages(arm):
    rig, speed = Rig(arm), arm.settings.controller.tool_speed
    stream(rig, TwistStream, (0, 50, 0, 0, 0, 0), 0.8)
    before = rig.tool
    stream(rig, TwistStream, (0, 50, 0, 0, 0, 0), 0.2)
    assert (rig.tool - before) / 0.2 == pytest.approx((0, speed, 0), abs=0.1 * speed)
    assert rig.controller.status() == "following twist"
    rig.wait(2.5)
    assert rig.controller.status() == "holding" and np.abs(rig.v).max() < 0.01
    assert np.linalg.norm(rig.tool - before) < 0.7 * speed


def test_pushing_at_an_obstacle_stores_up_no_motion(panda):
    grid, x = np.linspace(-0.5, 0.5, 26), panda.world_from_tool(panda.configuration("home"))[0, 3]
    rig = Rig(panda, points=np.array([(x + 0.25, y, z + 0.6) for y in grid for z in grid]))
    stream(rig, TwistStream, (0.3, 0, 0, 0, 0, 0), 3.0)
    held = rig.tool
    assert held[0] > x + 0.02 and least_gap(panda, rig.q, rig.points) > 0.05
    rig.points = np.empty((0, 3))
    stream(rig, TwistStream, [0] * 6, 1.5)
    assert np.linalg.norm(rig.tool - held) < 0.05


def test_a_jogged_joint_stops_at_its_limit_and_leaves_at_once(panda):
    rig, jog = Rig(panda), np.eye(7)[6]
    stream(rig, JogStream, jog, 1.0)
    assert rig.v == pytest.approx(jog, abs=0.02)
    stream(rig, JogStream, jog, 3.0)
    assert rig.q[6] == pytest.approx(panda.limits.upper[6], abs=0.02)
    stream(rig, JogStream, -jog, 0.4)
    assert rig.v[6] < -0.9 and rig.q[:6] == pytest.approx(panda.configuration("home")[:6], abs=0.01)


def test_who_has_the_arm(panda):
    rig, pose = Rig(panda), shifted(panda, (0.1, 0, 0)).world_from_target
    controller = rig.controller
    stream(rig, PoseStream, pose, 1.6)
    assert rig.tool == pytest.approx(pose[:3, 3], abs=1e-3)
    with pytest.raises(InputError, match="target_pose has the arm"):
        controller.stream(JogStream, np.ones(7))
    mission = controller.start(shifted(panda, (0, 0, 0)))
    with pytest.raises(InputError, match="an action has the arm"):
        controller.stream(PoseStream, pose)
    assert rig.finish(mission).outcome == Outcome.REACHED
    with pytest.raises(InputError, match="not finite"):
        controller.stream(TwistStream, np.full(6, np.nan))
    controller.stop()
    with pytest.raises(InputError, match="stopped"):
        controller.stream(PoseStream, pose)
    assert controller.mission is None


def test_a_jog_keeps_to_the_tool_speed(panda):
    robot = tuned(panda, controller={"tool_speed": 0.25})
    rig, path = Rig(robot, robot.configuration("left")), []
    for _ in range(200):
        rig.controller.stream(JogStream, -2.0 * np.eye(7)[0])
        rig.step()
        path.append(rig.tool)
    top = np.linalg.norm(np.diff(path, axis=0), axis=1).max() / rig.controller.dt
    assert top > 0.1
    assert top <= 0.3
