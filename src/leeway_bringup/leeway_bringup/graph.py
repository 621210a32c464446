"""The one description of the node graph. The supervisor and the launch files both start what it lists."""

import importlib.util
import json
from dataclasses import dataclass, replace
from pathlib import Path

from leeway_bringup.options import GraphOptions
from leeway_bringup.parameter_file import Parameter, ParameterFile
from leeway_client.names import absolute_namespace
from leeway_controller.controller import Controller
from leeway_controller.outputs.wiring import OUTPUTS, WATCHED, JointGroup, parse_controllers
from leeway_distance.distance import SKIN_TOPIC
from leeway_gazebo.simulation import Simulation, Wheels
from leeway_model.errors import InputError
from leeway_model.files.writing import check_new_folder
from leeway_model.robot import Robot, load_robot
from leeway_model.robot.placement import place
from leeway_model.scene import Scene, load_scene
from leeway_model.scene.scene import CAMERA_TOPIC, DEPTH_TOPIC
from leeway_model.sensing.depth import info_topic

IMAGE_TOPIC = "camera/image"
_EMPTY_SCENE = "empty"
_RECORDED = (
    *("joint_states", "/tf", "/tf_static", "robot_description", "skin/ranges", "skin/imu", "people", "held"),
    *(
        "skin/points",
        "clearances",
        "/diagnostics",
        "sim/truth",
        "odom",
        "cmd_vel",
        "scene_state",
        "sim/parts",
    ),
    *map("/".join, OUTPUTS.values()),
)
#: The nodes that each part leaves to the other host.
_ELSEWHERE = {
    "all": ("clock_watch", "clock_echo"),
    "sensing": (
        "simulator",
        "gazebo_gripper",
        "gazebo_pace",
        "gazebo_skin",
        "gazebo_truth",
        "controller",
        "watchdog",
        "base",
        "gaze",
        "moveit_scene",
        "goal_marker",
        "clock_watch",
    ),
    "control": ("skin", "distance", "toolpath", "markers", "clock_echo"),
}
#: The watchdog brakes and holds the arm by the controller's own settings.
_SHARED_BLOCKS = ("controller.", "safety.", "effort.")
#: These set the pace of /clock, so they do not follow it.
_TIMEKEEPERS = ("simulator", "gazebo_pace")
_PLACING = {"prefix", "origin", "from_driver"}


@dataclass(frozen=True)
class NodeSpec:
    """One node's process, with its parameters.

    `name` is the node's name and its executable's; the module is `package`.`module`.
    """

    name: str
    package: str
    parameters: dict[str, Parameter]
    module: str = "node"

    def write_parameters(self, folder: Path) -> Path:
        """Write a ROS parameter file. As JSON it quotes all text, so a robot folder named 12 stays text."""
        given = {name: value for name, value in self.parameters.items() if value != ()}  # ROS cannot type [].
        path = folder / f"{self.name}.yaml"
        path.write_text(json.dumps({"/**": {"ros__parameters": given}}, ensure_ascii=False), encoding="utf-8")
        return path


@dataclass(frozen=True)
class Graph:
    """The nodes to start, with the robot, the scene and the controllers that were checked for them."""

    options: GraphOptions
    robot: Robot
    scene: Scene | None
    nodes: tuple[NodeSpec, ...]
    groups: tuple[JointGroup, ...]

    def for_gazebo(self) -> Simulation:
        """What Gazebo must simulate for these nodes. The graph must have a scene."""
        assert self.scene is not None
        nodes, wheels = {node.name: node for node in self.nodes}, None
        if self.robot.settings.mobile:
            from leeway_base.settings import load_base

            base, stamped = (
                load_base(self.robot).dynamics,
                bool(nodes["base"].parameters.get("stamped", True)),
            )
            wheels = Wheels(base.wheel_radius, base.track, base.caster_length, base.caster_width, stamped)
        return Simulation(self.robot, self.scene, self.options.namespace, "gazebo_skin" in nodes, wheels)


def plan(options: GraphOptions) -> Graph:
    """List the nodes. Raises InputError for a bad robot or scene, so that nothing starts with one."""
    robot = place(load_robot(options.robot), options.prefix, options.origin)
    if options.law:
        robot = robot.with_settings(law=options.law)
    Controller(robot)  # Checks the tasks, the law and the safety settings.
    options = replace(options, scene=options.scene or (_EMPTY_SCENE if options.has_world else ""))
    scene = load_scene(options.scene, robot) if options.scene else None
    if not robot.sensors and (options.ranges or options.scans):
        raise InputError(f"range and scan topics need a skin, and robot {options.robot!r} has no sensors")
    if robot.settings.mobile:
        _check_base(options, robot)
    if options.hardware == "gazebo" and scene and scene.parts_to_move and not robot.fingers:
        raise InputError("parts: Gazebo has no suction; use the hardware sim")
    if options.moveit and not importlib.util.find_spec("moveit_msgs"):
        raise InputError("moveit: the package moveit_msgs is not installed")
    options = _with_cell(options, robot, scene)
    groups = parse_controllers(options.controllers, options.output, robot.joint_names)
    if options.managed and (nested := [group.name for group in groups if "/" in group.name]):
        raise InputError(
            f"controllers: {nested[0]} is under another controller manager; use external hardware"
        )
    nodes = [
        node for node in _nodes(options, robot, scene, groups) if node.name not in _ELSEWHERE[options.part]
    ]
    if options.params:
        file = ParameterFile(Path(options.params))
        nodes = [_with_users(node, file, options.namespace) for node in nodes]
    return Graph(options, robot, scene, tuple(nodes), tuple(groups))


def _check_base(options: GraphOptions, robot: Robot) -> None:
    from leeway_base.navigator import Navigator  # A fixed arm loads none of this.
    from leeway_base.settings import load_base

    if options.managed and options.hardware != "gazebo":
        raise InputError(
            "a mobile robot needs the hardware sim, gazebo or external: start its drivers yourself"
        )
    Navigator(robot, load_base(robot))


def _with_cell(options: GraphOptions, robot: Robot, scene: Scene | None) -> GraphOptions:
    """Check the cell's files. A simulated scene's tasks bring their own markers."""
    if options.simulated and scene and scene.cell:
        from leeway_cell.scene import Cell  # These are loaded only if they are used.

        if (cell := Cell(scene, robot)).problem:
            options = replace(options, layout=options.layout or str(cell.layout_file))
    if options.layout:
        from leeway_cell.markers import images, layout

        images.dictionary_of(layout.load_layout(Path(options.layout)))
    if options.gaze:
        from leeway_cell.gaze.openface import open_source

        open_source(options.gaze)
    return options


def _nodes(
    options: GraphOptions, robot: Robot, scene: Scene | None, groups: list[JointGroup]
) -> list[NodeSpec]:
    own_skin = options.hardware != "mock" or options.ranges or options.scans
    skin = bool(options.skin and robot.sensors and own_skin)
    clouds = options.clouds
    people = options.people
    depth_images = options.depth_images
    if scene and options.has_world:
        skin &= scene.skin
        if options.simulated and scene.camera and scene.camera.kind == "realistic":
            depth_images = tuple(dict.fromkeys((*depth_images, DEPTH_TOPIC)))
        elif scene.camera or (options.simulated and scene.recording):
            clouds += (CAMERA_TOPIC,)
        people |= any(person.tracked for person in scene.people)
    joint_topics = options.joint_states or _joint_topics(groups)
    chosen: dict[str, Parameter] = {
        "prefix": options.prefix,
        "origin": options.origin,
        "from_driver": options.from_driver,
        "joint_states": joint_topics,
    }
    common = {"robot": options.robot} | {name: value for name, value in chosen.items() if value}
    nodes = []

    def add(name: str, package: str, module: str = "node", **parameters: Parameter) -> None:
        clock = {"use_sim_time": options.sim_time and name not in _TIMEKEEPERS}
        nodes.append(NodeSpec(name, f"leeway_{package}", common | clock | parameters, module))

    if options.record:
        check_new_folder(options.record)
        images = (*depth_images, *map(info_topic, depth_images))
        sensors = (*clouds, *images, *options.ranges, *options.scans)
        gripper = robot.settings.gripper
        fingers = [gripper.joint_states] if gripper and gripper.joint_states else []
        topics = dict.fromkeys(
            (*_RECORDED, *sensors, *joint_topics, *fingers, *(group.topic for group in groups))
        )
        add("recorder", "bringup", "nodes.recorder", folder=options.record, topics=tuple(topics))
    if options.simulated and (robot.settings.mobile or (scene and scene.cell)):
        add("simulator", "bringup", "nodes.simulator", scene=options.scene)
    elif options.simulated:
        add("simulator", "sim", "ros.node", scene=options.scene)
    if options.hardware == "gazebo":
        add(
            "gazebo_pace",
            "gazebo",
            "pace_ros",
            scene=options.scene,
            output=options.output,
            commands=groups[0].topic,
        )
        add("gazebo_truth", "gazebo", "truth_ros", scene=options.scene)
        if skin:
            add("gazebo_skin", "gazebo", "skin_ros")
        if robot.fingers:
            add("gazebo_gripper", "gazebo", "gripper_ros")
    if skin:
        add("skin", "skin", ranges=options.ranges, scans=options.scans, scene=options.scene)
    add(
        "distance",
        "distance",
        scene=options.scene,
        clouds=tuple(dict.fromkeys(clouds)),
        depth_images=depth_images,
        people=people,
        skin=skin,
    )
    add(
        "controller",
        "controller",
        "ros.node",
        output=options.output,
        controllers=options.controllers,
        scene=options.scene,
        law=options.law,
        avoidance=options.avoidance,
    )
    if robot.settings.mobile:
        add("base", "base", "ros.node", scene=options.scene)
    if options.output in WATCHED:
        add("watchdog", "controller", "ros.watchdog", output=options.output, controllers=options.controllers)
    if options.toolpath or (scene is not None and scene.toolpath):
        sensed = tuple(dict.fromkeys((SKIN_TOPIC, *clouds) if skin else clouds))
        add("toolpath", "toolpath", "ros.node", scene=options.scene, clouds=sensed, depth_images=depth_images)
    if options.layout:
        add("markers", "cell", "markers_ros", layout=options.layout, image=options.image or IMAGE_TOPIC)
    if options.gaze:
        add("gaze", "cell", "gaze_ros", source=options.gaze)
    if options.moveit:
        add("moveit_scene", "bringup", "nodes.moveit_scene")
    if options.rviz:
        add("goal_marker", "viewer", "goal_marker_ros", simulated=options.virtual)
    if options.viewer:
        add("viewer", "viewer", simulated=options.simulated, port=options.port, skin=skin)
    for name in ("clock_watch", "clock_echo"):  # These compare the computers' own clocks.
        nodes.append(
            NodeSpec(name, "leeway_bringup", {"robot": options.robot, "use_sim_time": False}, f"nodes.{name}")
        )
    return nodes


def _joint_topics(groups: list[JointGroup]) -> tuple[str, ...]:
    """The joint_states beside each controller. Empty if that is only the usual one."""
    topics = tuple(
        dict.fromkeys("".join(group.name.rpartition("/")[:2]) + "joint_states" for group in groups)
    )
    return () if topics == ("joint_states",) else topics


def _with_users(node: NodeSpec, file: ParameterFile, namespace: str) -> NodeSpec:
    def given_to(name: str) -> dict[str, Parameter]:
        return file.of(absolute_namespace(f"{namespace}/{name}"))

    given = given_to(node.name)
    if node.name == "watchdog":
        shared = {
            key: value for key, value in given_to("controller").items() if key.startswith(_SHARED_BLOCKS)
        }
        given = shared | given
    if node.name in (*_TIMEKEEPERS, *_ELSEWHERE["all"]):
        given.pop("use_sim_time", None)
    for name, value in given.items():  # The nodes must agree on these, so a file may not change them for one.
        if node.parameters.get(name, value) != value or name in _PLACING - node.parameters.keys():
            raise InputError(f"{file.path}: {name} of {node.name} is set by an option or a launch argument")
    return replace(node, parameters=node.parameters | given)


def demo_scene(graph: Graph) -> Scene:
    """The graph's scene, which must have goals or a toolpath."""
    scene = graph.scene
    if scene is None or not (
        scene.goals or scene.parts_to_move or scene.toolpath or scene.journeys or graph.options.layout
    ):
        raise InputError(
            f"scene {graph.options.scene!r} has no goals to send; `leeway up --scene` can show it"
        )
    return scene
