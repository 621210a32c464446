"""The node graph as `ros2 launch` wants it. Needs upstream's launch and launch_ros."""

import os
import tempfile
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, SetEnvironmentVariable
from launch.event_handlers import OnShutdown
from launch.substitutions import LaunchConfiguration

from leeway_bringup.arguments import DEFAULT_PORT, DEFAULT_ROBOT, DEMO_SCENE, PARTS
from leeway_bringup.graph import demo_scene, plan
from leeway_bringup.launch_hardware import start_hardware
from leeway_bringup.launch_processes import Processes
from leeway_bringup.launcher.variables import tuning_variables
from leeway_bringup.options import HARDWARE, VIRTUAL, GraphOptions
from leeway_controller.wiring import OUTPUTS
from leeway_model.errors import InputError
from leeway_model.paths import share_dir

_SWITCH = ("true", "false")

# Name: default, description and choices.
_ARGUMENTS: dict[str, tuple[str, str, tuple[str, ...] | None]] = {
    "robot": (DEFAULT_ROBOT, "A shipped robot's name, or a robot folder.", None),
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
    "markers": ("", "A marker layout whose frame to publish.", None),
    "image": ("", "Their Image topic, in place of camera/image.", None),
    "gaze": ("", "Follow a gaze: topic, or OpenFace's FILE or live:FILE.", None),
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
_FOR_DEMO = (
    *("robot", "scene", "hardware", "gazebo_gui", "output", "law", "avoidance"),
    *("namespace", "params", "rviz", "viewer", "port"),
)


def describe_launch(demo: bool) -> LaunchDescription:
    """The arguments and the nodes. A `demo` always simulates, and sends its scene's goals."""
    defaults = {name: default for name, (default, _, _) in _ARGUMENTS.items()}
    defaults |= {"scene": DEMO_SCENE, "toolpath": "false"} if demo else {}
    offered = [name for name in _ARGUMENTS if name in _FOR_DEMO or not demo]

    def declare(name: str) -> Action:
        _, description, choices = _ARGUMENTS[name]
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


def _options(values: dict[str, str]) -> GraphOptions:
    def topics(name: str) -> tuple[str, ...]:
        return tuple(values[name].replace(",", " ").split())

    if not values["port"].isdecimal():
        raise InputError(f"the port must be a whole number; got {values['port']!r}")
    return GraphOptions(
        robot=values["robot"],
        scene=values["scene"],
        hardware=values["hardware"],
        output=values["output"],
        law=values["law"],
        clouds=topics("clouds"),
        depth_images=topics("depth_images"),
        people=values["people"] == "true",
        range_topics=topics("ranges"),
        scan_topics=topics("scans"),
        skin=values["skin"] == "true",
        avoidance=values["avoidance"] == "true",
        toolpath=values["toolpath"] == "true",
        viewer=values["viewer"] == "true",
        port=int(values["port"]),
        namespace=values["namespace"],
        controllers=tuple(values["controllers"].split()),
        plugin=values["plugin"],
        plugin_parameters=values["plugin_parameters"],
        joint_states=topics("joint_states"),
        from_driver=values["from_driver"] == "true",
        use_sim_time=values["use_sim_time"] == "true",
        prefix=values["prefix"],
        origin=values["origin"],
        params=values["params"],
        part=values["part"],
        markers=values["markers"],
        image=values["image"],
        gaze=values["gaze"],
    )


def _actions(values: dict[str, str], demo: bool) -> list[Action]:
    graph = plan(_options(values))
    options, folder = graph.options, tempfile.TemporaryDirectory(prefix="leeway-")
    processes = Processes(options.namespace, Path(folder.name))
    actions = [RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: folder.cleanup()))]
    for name, value in tuning_variables(share_dir()).items():
        actions.append(SetEnvironmentVariable(name, os.environ.get(name, value)))
    if options.virtual:  # Its commands must not reach a real arm on the network.
        reach = os.environ.get("LEEWAY_DISCOVERY_RANGE") or "LOCALHOST"
        actions.append(SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", reach))
    if options.managed and options.part != "sensing":
        start_hardware(processes, graph, gui=values["gazebo_gui"] == "true")
    for spec in graph.nodes:
        processes.add_spec(spec)
    if demo:
        demo_scene(graph)
        choices = [f"--robot={options.robot}", f"--scene={options.scene}", f"--hardware={options.hardware}"]
        processes.add("leeway_bringup", "send_goals", arguments=choices)
    if values["rviz"] == "true":
        layout = ["-d", str(share_dir() / "rviz" / "leeway.rviz"), "-f", graph.robot.fixed_frame]
        processes.add("rviz2", "rviz2", arguments=layout, parameters=[{"use_sim_time": options.sim_time}])
    return actions + processes.actions
