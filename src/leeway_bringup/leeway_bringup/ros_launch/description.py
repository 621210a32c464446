"""The node graph as `ros2 launch` wants it. Needs upstream's launch and launch_ros."""

import os
import tempfile
from pathlib import Path

from ament_index_python.packages import get_packages_with_prefixes
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    UnsetEnvironmentVariable,
)
from launch.event_handlers import OnShutdown
from launch.substitutions import LaunchConfiguration

from leeway_bringup.defaults import DEMO_SCENE
from leeway_bringup.discovery import discovery_changes
from leeway_bringup.graph import demo_scene, plan
from leeway_bringup.options import VIRTUAL
from leeway_bringup.ros_launch import rviz
from leeway_bringup.ros_launch.arguments import ARGUMENTS, FOR_DEMO, gazebo_speed, options_from
from leeway_bringup.ros_launch.hardware import start_hardware
from leeway_bringup.ros_launch.processes import Processes
from leeway_bringup.tuning import tuning_variables
from leeway_model.errors import InputError
from leeway_model.files.paths import share_dir


def describe_launch(demo: bool) -> LaunchDescription:
    """Describe a launch: its arguments and its nodes.

    A `demo` always simulates, and sends its scene's goals.
    """
    defaults = {name: argument.default for name, argument in ARGUMENTS.items()}
    defaults |= {"scene": DEMO_SCENE, "toolpath": "false"} if demo else {}
    offered = [name for name in ARGUMENTS if name in FOR_DEMO or not demo]

    def declare(name: str) -> Action:
        _, description, choices = ARGUMENTS[name]
        if demo and name == "hardware":
            description, choices = "Leeway's simulator, Gazebo, or ros2_control's mock hardware.", VIRTUAL
        return DeclareLaunchArgument(
            name, default_value=defaults[name], description=description, choices=choices
        )

    def start(context: LaunchContext) -> list[Action]:
        return _actions(
            defaults | {name: LaunchConfiguration(name).perform(context) for name in offered}, demo
        )

    return LaunchDescription([*map(declare, offered), OpaqueFunction(function=start)])


def _actions(values: dict[str, str], demo: bool) -> list[Action]:
    graph = plan(options_from(values))
    options = graph.options
    folder = tempfile.TemporaryDirectory(prefix="leeway-")
    processes = Processes(options.namespace, Path(folder.name))
    actions = [RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: folder.cleanup()))]
    for name, value in tuning_variables(share_dir()).items():
        actions.append(SetEnvironmentVariable(name, os.environ.get(name, value)))
    if options.virtual:  # Its commands must not reach a real arm on the network.
        actions += _confine_discovery()
    if options.managed and options.part != "sensing":
        start_hardware(processes, graph, values["gazebo_gui"] == "true", gazebo_speed(values))
    for spec in graph.nodes:
        processes.add_spec(spec)
    if demo:
        demo_scene(graph)
        choices = [f"--robot={options.robot}", f"--scene={options.scene}", f"--hardware={options.hardware}"]
        processes.add("leeway_bringup", "send_goals", arguments=choices)
    if values["rviz"] == "true" and "rviz2" not in get_packages_with_prefixes():
        actions.append(
            LogInfo(msg="RViz is not installed, so it is left out; viewer:=true starts the web view")
        )
    elif values["rviz"] == "true":
        layout = ["-d", str(processes.write("leeway.rviz", rviz.layout(graph.robot)))]
        processes.add("rviz2", "rviz2", arguments=layout, parameters=[{"use_sim_time": options.sim_time}])
    return actions + processes.actions


def _confine_discovery() -> list[Action]:
    try:
        changes = discovery_changes(os.environ)
    except ValueError as error:
        raise InputError(str(error)) from None
    return [
        UnsetEnvironmentVariable(name) if value is None else SetEnvironmentVariable(name, value)
        for name, value in changes.items()
    ]
