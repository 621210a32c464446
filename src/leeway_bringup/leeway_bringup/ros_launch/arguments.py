"""The launch files' arguments. They have the names of `GraphOptions`' fields."""

import contextlib
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from leeway_bringup.defaults import DEFAULT_PORT, DEFAULT_ROBOT, PARTS, robot_for
from leeway_bringup.options import HARDWARE, GraphOptions
from leeway_controller.outputs.wiring import OUTPUTS
from leeway_model.errors import InputError

_SWITCH = ("true", "false")


class Argument(NamedTuple):
    """One launch argument. Without `choices` it takes any text."""

    default: str
    description: str
    choices: tuple[str, ...] | None = None


ARGUMENTS = {
    "robot": Argument(
        "", f"A shipped robot's name, or a robot folder. By default {DEFAULT_ROBOT}, or the scene's own."
    ),
    "scene": Argument("", "A shipped scene's name, or a scene file."),
    "hardware": Argument(
        "sim",
        "mock, gazebo and plugin start ros2_control. With external, a driver is running already.",
        HARDWARE,
    ),
    "output": Argument(
        "position", "The kind of ros2_control controller that takes the commands.", tuple(OUTPUTS)
    ),
    "controllers": Argument("", "Each NAME or NAME=JOINT,JOINT..., divided by spaces."),
    "plugin": Argument("", "With hardware:=plugin, the ros2_control system, such as vendor/Arm."),
    "plugin_parameters": Argument("", "Its parameters, each NAME=VALUE, divided and quoted as in a shell."),
    "joint_states": Argument("", "JointState topics in place of joint_states, divided by commas."),
    "from_driver": Argument(
        "false", "Take the kinematics from a running driver's robot_description.", _SWITCH
    ),
    "use_sim_time": Argument("false", "Follow /clock. Always so with sim and gazebo.", _SWITCH),
    "prefix": Argument("", "Goes before the names of the robot's links and joints."),
    "origin": Argument("", "The base in the world: X Y Z, or X Y Z ROLL PITCH YAW."),
    "params": Argument("", "A ROS parameter file for the nodes and the controllers."),
    "part": Argument("all", "The nodes for this one of two hosts.", PARTS),
    "layout": Argument("", "A marker layout whose frame to publish."),
    "image": Argument("", "Their Image topic, in place of camera/image."),
    "gaze": Argument("", "Follow a gaze: topic, or OpenFace's FILE or live:FILE."),
    "moveit": Argument("false", "Take obstacles and held shapes from MoveIt's planning scene.", _SWITCH),
    "record": Argument("", "A new rosbag2 folder to record the run to."),
    "gazebo_gui": Argument("true", "Show Gazebo's window.", _SWITCH),
    "gazebo_speed": Argument("1", "The most of real time that Gazebo runs at."),
    "law": Argument("", "An avoidance law in place of the robot's own."),
    "clouds": Argument("", "PointCloud2 topics to keep clear of, divided by commas."),
    "depth_images": Argument("", "Depth Image topics, each beside its camera_info, divided by commas."),
    "people": Argument("false", "Do not move until a tracker is heard on people.", _SWITCH),
    "ranges": Argument("", "Range topics of single skin sensors, divided by commas."),
    "scans": Argument("", "LaserScan topics for the skin, divided by commas."),
    "skin": Argument("true", "Use the proximity skin.", _SWITCH),
    "avoidance": Argument("true", "Avoid obstacles. Only a simulation may do without.", _SWITCH),
    "namespace": Argument("", "The namespace of all the robot's nodes and topics."),
    "toolpath": Argument("true", "Offer the optimize_toolpath service.", _SWITCH),
    "rviz": Argument("true", "Serve RViz's goal marker, and start RViz if it is installed.", _SWITCH),
    "viewer": Argument("false", "Start the web view.", _SWITCH),
    "port": Argument(str(DEFAULT_PORT), "The web view's port, on loopback."),
}
FOR_DEMO = (
    *("robot", "scene", "hardware", "gazebo_gui", "gazebo_speed", "output", "law", "avoidance"),
    *("namespace", "params", "rviz", "viewer", "port"),
)


def gazebo_speed(texts: Mapping[str, str]) -> float:
    """The launch argument of that name."""
    with contextlib.suppress(ValueError):
        if 0.001 <= (speed := float(texts["gazebo_speed"])) <= 1:
            return speed
    raise InputError(f"gazebo_speed must be a number from 0.001 to 1; got {texts['gazebo_speed']!r}")


def options_from(texts: Mapping[str, str]) -> GraphOptions:
    """The graph's options, from the text of every launch argument."""
    if not texts["port"].isdecimal():
        raise InputError(f"the port must be a whole number; got {texts['port']!r}")
    values: dict[str, Any] = dict(texts)
    for field in fields(GraphOptions):
        if isinstance(field.default, bool):
            values[field.name] = texts[field.name] == "true"
        elif isinstance(field.default, tuple):
            values[field.name] = texts[field.name].replace(",", " ").split()
    values |= {"port": int(texts["port"]), "controllers": texts["controllers"].split()}
    return GraphOptions.of(values | {"robot": texts["robot"] or robot_for(texts["scene"])})
