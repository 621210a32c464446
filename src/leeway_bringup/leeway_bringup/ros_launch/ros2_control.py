"""What ros2_control is given: the robot's description with its hardware, and the controllers' parameters."""

import re
import shlex
import tempfile
import xml.etree.ElementTree as ET
from typing import Any

import yaml

from leeway_bringup.graph import Graph
from leeway_controller.outputs.wiring import OUTPUTS
from leeway_gazebo import fingers
from leeway_model.errors import InputError
from leeway_model.files.paths import share_dir
from leeway_model.files.reading import read_yaml
from leeway_model.robot import description

BROADCASTER = "joint_state_broadcaster"
PLUGINS = {"mock": "mock_components/GenericSystem", "gazebo": "gz_ros2_control/GazeboSimSystem"}
MOST_PARAMETERS = 64
_MANAGER = "controller_manager"
_PLUGIN = re.compile(r"[A-Za-z_]\w*((/|::)\w+)+", re.ASCII)


def describe(graph: Graph) -> ET.Element:
    """The robot's description, with a <ros2_control> tag in place of any that it had."""
    options, robot = graph.options, graph.robot
    plugin = PLUGINS.get(options.hardware, options.plugin)
    if not _PLUGIN.fullmatch(plugin):
        raise InputError(f"{plugin!r} is not a plugin's name, such as vendor/Arm")
    parameters = _parameters(options.plugin_parameters)
    if options.hardware == "mock" and options.output == "velocity":
        parameters.append(["calculate_dynamics", "true"])  # Or the joints would stay where they are.
    start = graph.scene.start if graph.scene else robot.configuration("home")
    settings = {
        "name": f"{options.prefix}arm",
        "plugin": plugin,
        "joints": [list(pair) for pair in zip(robot.joint_names, start.tolist(), strict=True)],
        "command": "position" if options.output == "trajectory" else options.output,
        "parameters": parameters,
    }
    urdf = ET.fromstring(robot.urdf)
    urdf[:] = [element for element in urdf if element.tag not in ("ros2_control", "gazebo")]
    urdf.extend(_control_tag(settings))
    if hand := _fingers(graph):
        hand.free(urdf)
        joints = [list(pair) for pair in zip(hand.names, hand.commands().tolist(), strict=True)]
        urdf.extend(
            _control_tag(
                settings | {"name": f"{options.prefix}fingers", "joints": joints, "command": "position"}
            )
        )
    return urdf


def controller_names(graph: Graph) -> list[str]:
    """All the controllers to start."""
    return [
        BROADCASTER,
        *(group.name for group in graph.groups),
        *([fingers.CONTROLLER] if _fingers(graph) else []),
    ]


def _fingers(graph: Graph) -> fingers.Fingers | None:
    """The fingers that ros2_control moves. Outside Gazebo, the gripper's own driver does that."""
    return (
        fingers.Fingers(graph.robot) if graph.options.hardware == "gazebo" and graph.robot.fingers else None
    )


def _control_tag(settings: dict[str, Any]) -> ET.Element:
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:  # In a file, no text is evaluated.
        yaml.safe_dump(settings, file)
        file.flush()
        return description.expand(share_dir() / "urdf" / "ros2_control.urdf.xacro", settings=file.name)


def _parameters(text: str) -> list[list[str]]:
    try:
        pairs = [word.split("=", 1) for word in shlex.split(text)]
    except ValueError as error:
        raise InputError(f"plugin_parameters: {str(error).lower()}") from None
    for pair in pairs:
        if len(pair) != 2 or not pair[0] or not "".join(pair).isprintable():
            raise InputError(f"plugin_parameters: expected NAME=VALUE, got {'='.join(pair)!r}")
    if len(pairs) > MOST_PARAMETERS:
        raise InputError(f"plugin_parameters: {len(pairs)} is over the limit of {MOST_PARAMETERS}")
    return pairs


def controller_parameters(graph: Graph) -> dict[str, Any]:
    """A ROS parameter file's contents: config/controllers.yaml, for the graph's controllers and joints."""
    file = read_yaml(share_dir() / "config" / "controllers.yaml")
    known = {name.removeprefix("/**/"): block["ros__parameters"] for name, block in file.items()}
    usual, options = OUTPUTS[graph.options.output].controller, graph.options
    manager = {"update_rate": round(graph.robot.settings.controller.rate)}
    blocks: dict[str, dict[str, Any]] = {_MANAGER: manager, BROADCASTER: {}}
    blocks[_MANAGER][BROADCASTER] = known[_MANAGER][BROADCASTER]
    controllers = [(group.name, usual, list(group.joints)) for group in graph.groups]
    if hand := _fingers(graph):
        controllers.append((fingers.CONTROLLER, OUTPUTS["position"].controller, hand.names))
    for name, like, joints in controllers:
        if name in (*blocks, *manager):
            raise InputError(f"controllers: the name {name} is taken")
        blocks[_MANAGER][name] = known[_MANAGER][like]
        blocks[name] = known[like] | {"joints": joints}
    return {
        f"{options.namespace.rstrip('/')}/{name}": {
            "ros__parameters": block | {"use_sim_time": options.sim_time}
        }
        for name, block in blocks.items()
    }
