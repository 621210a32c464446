"""What the user chooses for the node graph, from the command line or from launch arguments."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from leeway_bringup.defaults import DEFAULT_PORT, DEFAULT_ROBOT, PARTS
from leeway_client.names import absolute_namespace, check_name
from leeway_controller.outputs.wiring import OUTPUTS
from leeway_model.errors import InputError, unknown

#: For these, a launch starts ros2_control.
MANAGED = ("mock", "gazebo", "plugin")
HARDWARE = ("sim", "external", *MANAGED)
VIRTUAL = ("sim", "gazebo", "mock")


@dataclass(frozen=True, kw_only=True)
class GraphOptions:
    """The user's choices of robot, hardware, sensors and nodes, checked when built.

    An empty `scene` is the floor in a simulator, and none on other hardware.
    """

    robot: str = DEFAULT_ROBOT
    scene: str = ""
    hardware: str = "sim"
    #: The user's ros2_control system, and its parameters as NAME=VALUE words of a shell.
    plugin: str = ""
    plugin_parameters: str = ""
    output: str = "position"
    #: Each NAME or NAME=JOINT,JOINT... Empty for the output's usual controller, with every joint.
    controllers: tuple[str, ...] = ()
    #: Empty for the joint_states beside each controller.
    joint_states: tuple[str, ...] = ()
    from_driver: bool = False
    use_sim_time: bool = False
    law: str = ""
    clouds: tuple[str, ...] = ()
    depth_images: tuple[str, ...] = ()
    #: Whether it is a fault if no tracker of people is ever heard.
    people: bool = False
    ranges: tuple[str, ...] = ()
    scans: tuple[str, ...] = ()
    skin: bool = True
    avoidance: bool = True
    #: Whether to offer optimize_toolpath even if the scene has no toolpath.
    toolpath: bool = False
    #: A layout file for the markers node, and its Image topic.
    layout: str = ""
    image: str = ""
    #: For the gaze node: "topic", OpenFace's file, or that after "live:".
    gaze: str = ""
    #: Whether to follow MoveIt's planning scene.
    moveit: bool = False
    #: A new folder to record the run to.
    record: str = ""
    viewer: bool = False
    #: Whether to serve the marker with which RViz sends goals.
    rviz: bool = False
    port: int = DEFAULT_PORT
    namespace: str = ""
    prefix: str = ""
    #: X Y Z, or X Y Z ROLL PITCH YAW.
    origin: str = ""
    #: A ROS parameter file.
    params: str = ""
    part: str = "all"

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Build the options from those of a command's or a launch's values that have a field's name."""
        given: dict[str, Any] = {f.name: values[f.name] for f in fields(cls) if f.name in values}
        given |= {name: tuple(each) for name, each in given.items() if isinstance(each, list)}
        return cls(**given)

    def __post_init__(self) -> None:
        for kind, choices in (("hardware", HARDWARE), ("output", tuple(OUTPUTS)), ("part", PARTS)):
            if getattr(self, kind) not in choices:
                raise unknown(kind, getattr(self, kind), choices)
        self._check_hardware()
        if not self.skin and (self.ranges or self.scans):
            raise InputError("range and scan topics are read by the skin, which is switched off")
        if not 1 <= self.port <= 65535:
            raise InputError(f"the port must be from 1 to 65535; got {self.port}")
        for topic in (
            *self.clouds,
            *self.depth_images,
            *self.ranges,
            *self.scans,
            *self.joint_states,
            *filter(None, [self.image]),
        ):
            check_name("topic", topic)
        object.__setattr__(self, "namespace", absolute_namespace(self.namespace))

    def _check_hardware(self) -> None:
        if not self.avoidance and not self.virtual:
            raise InputError("avoidance can be switched off only in simulation")
        if self.hardware == "plugin" and not self.plugin:
            raise InputError("hardware:=plugin needs the plugin's name, as plugin:=vendor/Arm")
        if self.hardware != "plugin" and (self.plugin or self.plugin_parameters):
            raise InputError("plugin and plugin_parameters need hardware:=plugin")
        if self.hardware == "mock" and self.output == "effort":
            raise InputError("mock hardware has no dynamics, so it cannot take the effort output")
        if self.hardware != "external" and (self.from_driver or self.joint_states):
            raise InputError("only external hardware has a driver's description, or other joint state topics")
        if self.from_driver and self.origin:
            raise InputError(
                "the driver's description says where the base is, so give the origin to the driver"
            )
        if self.simulated and self.controllers:
            raise InputError("the simulator has only the usual controllers; others need ros2_control")

    @property
    def simulated(self) -> bool:
        """Whether the robot runs in Leeway's own simulator."""
        return self.hardware == "sim"

    @property
    def has_world(self) -> bool:
        """Whether the scene's obstacles and sensors are simulated."""
        return self.hardware in ("sim", "gazebo")

    @property
    def virtual(self) -> bool:
        """Whether it is certain that no real arm moves."""
        return self.hardware in VIRTUAL

    @property
    def managed(self) -> bool:
        """Whether a launch starts ros2_control."""
        return self.hardware in MANAGED

    @property
    def sim_time(self) -> bool:
        """Whether the nodes follow /clock."""
        return self.has_world or self.use_sim_time
