"""What ros2_control is given."""

import xml.etree.ElementTree as ET

import pytest

from leeway_bringup.graph import GraphOptions, plan
from leeway_bringup.ros_launch import ros2_control
from leeway_model.errors import InputError
from support.arms import DATA


def tag(**options):
    graph = plan(GraphOptions(**options))
    (found,) = ET.fromstring(ET.tostring(ros2_control.describe(graph))).findall("ros2_control")
    return graph.robot, found


@pytest.mark.parametrize(("robot", "output"), [("ur5e", "trajectory"), (str(DATA / "gantry"), "velocity")])
def test_mock_hardware_starts_at_home(robot, output):
    robot, found = tag(robot=robot, hardware="mock", output=output, prefix="a_")
    starts = {
        joint.get("name"): float(joint.findtext("state_interface[@name='position']/param"))
        for joint in found.iterfind("joint")
    }
    assert starts == dict(zip(robot.joint_names, robot.configuration("home"), strict=True))
    commands = {each.get("name") for each in found.iter("command_interface")}
    assert commands == {"velocity" if output == "velocity" else "position"}
    assert (found.findtext("hardware/param[@name='calculate_dynamics']") == "true") == (output == "velocity")


def test_a_plugins_parameters_stay_text():
    words = """port=007 on=True note='<a & "b"> ${1+1} $(find x) é' empty= sum=a=b"""
    _, found = tag(robot="ur5e", hardware="plugin", plugin="acme/Arm", plugin_parameters=words)
    assert found.findtext("hardware/plugin") == "acme/Arm"
    assert {each.get("name"): each.text or "" for each in found.iterfind("hardware/param")} == {
        "port": "007",
        "on": "True",
        "note": '<a & "b"> ${1+1} $(find x) é',
        "empty": "",
        "sum": "a=b",
    }


@pytest.mark.parametrize(
    ("plugin", "words", "message"),
    [
        ("Arm", "", "not a plugin's name"),
        ("a/B", "ip", "NAME=VALUE"),
        ("a/B", "a='b", "no closing quotation"),
    ],
)
def test_a_bad_plugin_is_named(plugin, words, message):
    with pytest.raises(InputError, match=message):
        tag(robot=str(DATA / "gantry"), hardware="plugin", plugin=plugin, plugin_parameters=words)


def test_each_controller_gets_its_joints():
    controllers = ("arm=shoulder_*,elbow_joint", "wrist=wrist_3_joint,wrist_[12]_joint")
    graph = plan(
        GraphOptions(
            robot="ur5e", hardware="mock", output="trajectory", controllers=controllers, namespace="left"
        )
    )
    file = {
        name: block["ros__parameters"] for name, block in ros2_control.controller_parameters(graph).items()
    }
    assert file["/left/controller_manager"]["wrist"]["type"].endswith("/JointTrajectoryController")
    assert file["/left/wrist"]["joints"] == ["wrist_3_joint", "wrist_1_joint", "wrist_2_joint"]
    assert file["/left/arm"]["interpolate_from_desired_state"] is True
