"""The launch files' arguments. They have the names of `GraphOptions`' fields."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from leeway_bringup.defaults import DEFAULT_PORT, DEFAULT_ROBOT, PARTS, robot_for
from leeway_bringup.options import HARDWARE, GraphOptions
from leeway_controller.outputs.wiring import OUTPUTS
from leeway_model.errors import InputError

_SWITCH = ("true", "false")

# Name: default, description and choices.
ARGUMENTS: dict[str, tuple[str, str, tuple[str, ...] | None]] = {
    "robot": (
        "",
        f"A shipped robot's name, or a robot folder. By default {DEFAULT_ROBOT}, or the scene's own.",
        None,
    ),
    "scene": ("", "A shipped scene's name, or a scene file.", None),
    "hardware": (
        "sim",
        "mock, gazebo and plugin start ros2_control. With external, a driver is running already.",
        HARDWARE,
    ),
    "output": ("position", "The kind of ros2_control controller that takes the commands.", tuple(OUTPUTS)),
    "controllers": ("", "Each NAME or NAME=JOINT,JOINT..., divided by spaces.", None),
    "plugin": ("", "With hardware:=plugin, the ros2_control system, such as vendor/Arm.", None),
    "plugin_parameters": ("", "Its parameters, each NAME=VALUE, divided and quoted as in a shell.", None),
    "joint_states": ("", "JointState topics in place of joint_states, divided by commas.", None),
    "from_driver": ("false", "Take the kinematics from a running driver's robot_description.", _SWITCH),
    "use_sim_time": ("false", "Follow /clock. Always so with sim and gazebo.", _SWITCH),
    "prefix": ("", "Goes before the names of the robot's links and joints.", None),
    "origin": ("", "The base in the world: X Y Z, or X Y Z ROLL PITCH YAW.", None),
    "params": ("", "A ROS parameter file for the nodes and the controllers.", None),
    "part": ("all", "The nodes for this one of two hosts.", PARTS),
    "layout": ("", "A marker layout whose frame to publish.", None),
    "image": ("", "Their Image topic, in place of camera/image.", None),
    "gaze": ("", "Follow a gaze: topic, or OpenFace's FILE or live:FILE.", None),
    "record": ("", "A new rosbag2 folder to record the run to.", None),
    "gazebo_gui": ("true", "Show Gazebo's window.", _SWITCH),
    "law": ("", "An avoidance law in place of the robot's own.", None),
    "clouds": ("", "PointCloud2 topics to keep clear of, divided by commas.", None),
    "depth_images": ("", "Depth Image topics, each beside its camera_info, divided by commas.", None),
    "people": ("false", "Do not move until a tracker is heard on people.", _SWITCH),
    "ranges": ("", "Range topics of single skin sensors, divided by commas.", None),
    "scans": ("", "LaserScan topics for the skin, divided by commas.", None),
    "skin": ("true", "Use the proximity skin.", _SWITCH),
    "avoidance": ("true", "Avoid obstacles. Only a simulation may do without.", _SWITCH),
    "namespace": ("", "The namespace of all the robot's nodes and topics.", None),
    "toolpath": ("true", "Offer the optimize_toolpath service.", _SWITCH),
    "rviz": ("true", "Start RViz.", _SWITCH),
    "viewer": ("false", "Start the web view.", _SWITCH),
    "port": (str(DEFAULT_PORT), "The web view's port, on loopback.", None),
}
FOR_DEMO = (
    *("robot", "scene", "hardware", "gazebo_gui", "output", "law", "avoidance"),
    *("namespace", "params", "rviz", "viewer", "port"),
)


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
