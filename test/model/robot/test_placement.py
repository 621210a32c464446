"""A prefix, an origin, and a driver's description."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.robot import Robot
from leeway_model.robot.placement import place
from leeway_model.robot.skin_file import Unit
from leeway_ros.adoption import adopt
from support.arms import gantry, random_q, shipped


@pytest.mark.parametrize("name", ["panda", "gantry"])
def test_a_placed_robot_is_the_same_robot_elsewhere(name):
    robot = gantry() if name == "gantry" else shipped(name)
    placed, moved = (
        place(robot, "left_", "1, -2, 0.5, 0, 0.3, 2"),
        poses.from_xyz_rpy((1, -2, 0.5), (0, 0.3, 2)),
    )
    q = random_q(robot, np.random.default_rng(0))
    assert placed.joint_names == tuple(f"left_{joint}" for joint in robot.joint_names)
    assert placed.world_frame == "world" and placed.reach == pytest.approx(robot.reach)
    assert set(placed.chain.links) & set(place(robot, "right_").chain.links) == {"world"}
    np.testing.assert_allclose(placed.world_from_tool(q), moved @ robot.world_from_tool(q), atol=1e-9)
    np.testing.assert_allclose(placed.segments(q), poses.apply(moved, robot.segments(q)), atol=1e-9)
    np.testing.assert_array_equal(placed.body.pairs, robot.body.pairs)


def test_sensors_and_their_calibration_follow_the_prefix(panda):
    unit = Unit(name=panda.sensors[0], link="panda_link1", xyz=(0.1, 0, 0), rpy=(0, 0, 0))
    placed = place(Robot(panda.file, panda.urdf, panda.settings, [unit]), "left_")
    assert sorted(placed.sensors) == sorted(name.replace("skin_", "skin_left_") for name in panda.sensors)
    assert placed.calibrated[unit.name.replace("skin_", "skin_left_")][1][0, 3] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("prefix", "origin", "words"),
    [
        ("a/b", "", "valid prefix"),
        ("skin_", "", "valid prefix"),
        ("", "1 2", "X Y Z"),
        ("", "1 2 nan", "X Y Z"),
    ],
)
def test_a_bad_placement_is_named(panda, prefix, origin, words):
    with pytest.raises(InputError, match=words):
        place(panda, prefix, origin)


def drivers(robot, stretch=0.0, extra=""):
    """As a vendor would give it: on a table, with no skin or tool frames, and with a hand."""
    urdf = ET.fromstring(robot.urdf.replace('"world"', '"base"'))
    urdf[:] = [e for e in urdf if not any(part in e.get("name", "") for part in ("skin_", "tool0"))]
    urdf.find("joint[@name='panda_link0_mount']/origin").set("xyz", "0 0 0.7")
    origin = urdf.find("joint[@name='panda_joint3']/origin")
    x, y, z = map(float, origin.get("xyz").split())
    origin.set("xyz", f"{x} {y - stretch} {z}")
    limit = '<limit lower="0" upper="0.04" effort="1" velocity="1"/>'
    hand = "".join(
        f'<link name="{side}"/><joint name="{side}_finger" type="prismatic"><parent link="panda_link7"/>'
        f'<child link="{side}"/>{limit}{mimic}</joint>'
        for side, mimic in (("left", ""), ("right", '<mimic joint="left_finger"/>'))
    )
    urdf.extend(ET.fromstring(f"<robot>{hand}{extra}<ros2_control name='arm' type='system'/></robot>"))
    return ET.tostring(urdf, encoding="unicode")


def test_the_drivers_calibration_is_kept_and_our_frames_are_added(panda):
    adopted, zero = adopt(panda, drivers(panda, stretch=0.002)), np.zeros(7)
    assert adopted.joint_names == panda.joint_names and adopted.world_frame == "base"
    assert sorted(adopted.sensors) == sorted(panda.sensors) and "right" in adopted.chain.links
    for link, rise in (("world", 0.7), (panda.sensors[-1], 0.7), ("tool0", 0.702)):
        rise += 0.002 * (link.startswith("skin_") and panda.chain.links[link][0] >= 3)
        expected = poses.from_xyz_rpy((0, 0, rise)) @ panda.chain.world_from_link(zero, link)
        np.testing.assert_allclose(adopted.chain.world_from_link(zero, link), expected, atol=1e-6)


def test_another_robots_description_is_refused(panda):
    rail = (
        '<link name="hall"/><joint name="rail" type="prismatic"><parent link="hall"/><child link="base"/>'
        '<limit lower="0" upper="1" effort="1" velocity="1"/></joint>'
    )
    for robot, text, words in (
        (panda, shipped("fr3").urdf, "no moving joint panda_joint1, but fr3_joint1"),
        (shipped("ur5e"), shipped("ur10e").urdf, "mm .* more than a calibration"),
        (panda, drivers(panda, stretch=0.02), "joint panda_joint3 is 20 mm"),
        (panda, drivers(panda, extra=rail), "joint rail also moves the tool"),
        (panda, "<robot", "not a valid URDF"),
        (panda, "<robot name='none'/>", "not a valid URDF"),
    ):
        with pytest.raises(InputError, match=f"does not fit {robot.name}.*{words}"):
            adopt(robot, text)
