"""Speed limits that depend on position, against the figures of libfranka's rate_limiting.h."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest

from leeway_controller.missions.streaming import JogStream
from leeway_model.robot import Robot
from support.arms import Rig, shipped, tuned

OFFSETS = np.array([0.3, 0.2, 0.2, 0.3, 0.35, 0.35, 0.35])
GAINS = np.array([12.0, 5.17, 7.0, 8.0, 34.0, 11.0, 34.0])
ENDS = {
    1: np.array([2.7501, 1.7918, 2.9065, -0.1458, 2.8101, 4.5205, 3.0196]),
    -1: np.array([-2.7501, -1.7918, -2.9065, -3.0481, -2.8101, 0.54092, -3.0196]),
}


def worst_excess(robot, joint, way, rate=250.0):
    """The most that a jog into a limit is faster than Franka allows, in rad/s."""
    own = {"self_margin": 0.0}
    fast = {"rate": rate, "tool_speed": 10.0, "tool_turn_speed": 20.0}
    robot = tuned(
        robot,
        floor=None,
        safety=own,
        controller=fast,
        capsules=robot.settings.capsules[-1:],
        tasks=("tool_pose",),
    )
    q = robot.configuration("home")
    q[joint] = ENDS[way][joint] - way * 2.0
    rig = Rig(robot, q)
    while rig.time < 2.5:
        rig.controller.stream(JogStream, way * 6.0 * np.eye(7)[joint])
        rig.wait(0.04)
    q, v = (np.array([command[k][joint] for command in rig.commands]) for k in (0, 1))
    left = way * (ENDS[way][joint] - q)
    assert left[-1] < 0.03
    return (way * v - np.maximum(np.sqrt(GAINS[joint] * left) - OFFSETS[joint], 0.0)).max()


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("joint", range(7))
def test_the_fr3_slows_for_its_limits_as_franka_demands(joint, way):
    assert worst_excess(shipped("fr3"), joint, way, 250.0 if joint % 2 else 50.0) <= 0


def test_the_rule_is_read_from_the_urdf_too():
    fr3 = shipped("fr3")
    joints = {name: type(each)(acceleration=each.acceleration) for name, each in fr3.settings.joints.items()}
    without = fr3.with_settings(joints=joints)
    assert worst_excess(without, 1, 1) > 0.5
    urdf = ET.fromstring(fr3.urdf)
    numbers = {"deceleration_limit": "2.585", "velocity_offset": "0.2"}
    ET.SubElement(urdf.find("joint[@name='fr3_joint2']"), "position_based_velocity_limits", numbers)
    assert worst_excess(Robot(fr3.file, ET.tostring(urdf, encoding="unicode"), without.settings), 1, 1) <= 0
