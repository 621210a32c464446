"""Starts ros2_control, by itself or inside Gazebo. Needs upstream's launch and launch_ros."""

import os
import shlex
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

from launch import Action, LaunchContext
from launch.actions import IncludeLaunchDescription, LogInfo, SetEnvironmentVariable, Shutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare

from leeway_bringup.graph import Graph, NodeSpec
from leeway_bringup.ros_launch import ros2_control
from leeway_bringup.ros_launch.processes import Processes
from leeway_gazebo import bridge, camera, model, world
from leeway_model.geometry import poses

#: How long the spawner waits for the controller manager, and for its first cycle, in seconds.
SPAWNER_TIMEOUT = "120"


def start_hardware(processes: Processes, graph: Graph, gui: bool, speed: float) -> None:
    """Add robot_state_publisher, the controller manager and the controllers to the launch.

    The launch ends if the manager or the controllers fail. `gui` and `speed` are for Gazebo.
    """
    options, urdf = graph.options, ros2_control.describe(graph)
    files = [processes.write("controllers.yaml", ros2_control.controller_parameters(graph))]
    files += [Path(options.params).absolute()] if options.params else []
    if options.hardware == "gazebo":
        model.equip(urdf, graph.for_gazebo(), files)
        _start_gazebo(processes, graph, gui, speed)
    else:
        processes.add(
            "controller_manager",
            "ros2_control_node",
            parameters=files,
            on_exit=_end_launch(only_on_failure=False),
        )
    name, text = "robot_state_publisher", ET.tostring(urdf, encoding="unicode")
    processes.add_spec(NodeSpec(name, name, {"robot_description": text, "use_sim_time": options.sim_time}))
    # As a group, so that there are no joint states, and so no goals, until the commands are taken.
    arguments = [*ros2_control.controller_names(graph), "--activate-as-group"]
    arguments += [
        f"--{wait}-timeout={SPAWNER_TIMEOUT}" for wait in ("controller-manager", "switch", "service-call")
    ]
    arguments += [f"--param-file={file}" for file in files]
    processes.add(
        "controller_manager", "spawner", arguments=arguments, on_exit=_end_launch(only_on_failure=True)
    )


def _end_launch(*, only_on_failure: bool) -> Any:
    """For `on_exit`: end the launch once the process has ended, or only if it has failed."""
    when = "failed" if only_on_failure else "ended"

    def on_exit(event: Any, context: LaunchContext) -> list[Action]:
        if context.is_shutdown or (only_on_failure and not event.returncode):
            return []
        return [Shutdown(reason=f"{event.process_name} {when}")]

    return on_exit


def _start_gazebo(processes: Processes, graph: Graph, gui: bool, speed: float) -> None:
    robot, scene = graph.robot, graph.scene
    assert scene is not None
    # Gazebo has a transport of its own, which would otherwise announce itself to the whole network.
    processes.actions.append(SetEnvironmentVariable("GZ_IP", os.environ.get("GZ_IP", "127.0.0.1")))
    if graph.options.output == "effort":
        processes.actions.append(
            LogInfo(msg="the effort output is not known to work in Gazebo; use position")
        )
    for missing in world.left_out(scene):
        processes.actions.append(LogInfo(msg=f"Gazebo's world is without the scene's {missing}"))
    file = processes.write("world.sdf", ET.tostring(world.describe(robot, scene, speed), encoding="unicode"))
    words = [*(() if gui else ("-s", "--headless-rendering")), str(file)]  # Paused, for gazebo_pace to step.
    source = PathJoinSubstitution([FindPackageShare("ros_gz_sim"), "launch", "gz_sim.launch.py"])
    processes.actions.append(
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(source),
            launch_arguments={"gz_args": shlex.join(words), "on_exit_shutdown": "true"}.items(),
        )
    )
    spawn = ["-world", world.NAME, "-topic", "robot_description", "-name", world.ROBOT]
    processes.add("ros_gz_sim", "create", arguments=spawn, on_exit=_end_launch(only_on_failure=True))
    topics = processes.write("bridge.yaml", bridge.topics(graph.for_gazebo()))
    processes.add_spec(NodeSpec("parameter_bridge", "ros_gz_bridge", {"config_file": str(topics)}))
    if scene.camera:
        parent, pose = camera.mount(robot, scene.camera)
        numbers = zip(
            ("x", "y", "z", "roll", "pitch", "yaw"), (*pose[:3, 3], *poses.rpy_of(pose)), strict=True
        )
        arguments = [word for name, number in numbers for word in (f"--{name}", f"{number:.9f}")]
        arguments += ["--frame-id", parent, "--child-frame-id", camera.FRAME]
        processes.add("tf2_ros", "static_transform_publisher", arguments=arguments)
