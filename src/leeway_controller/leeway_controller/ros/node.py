"""The controller's node: joint states, clearances and goals in, commands out."""

import contextlib
import math
import sys
import textwrap
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Point, Vector3
from leeway_msgs.msg import ClearanceArray
from sensor_msgs.msg import PointCloud2
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker

from leeway_controller.controller import Controller
from leeway_controller.guidance.guide import Guide
from leeway_controller.guidance.planner import Planner
from leeway_controller.outputs.wiring import OUTPUTS, WATCHED
from leeway_controller.ros.commanders import OtherCommanders
from leeway_controller.ros.follow import FollowServer
from leeway_controller.ros.gripper import GripperClient
from leeway_controller.ros.handling import ACTIONS, HandlingServer
from leeway_controller.ros.outputs import WatchdogLink, controllers_of, make_output
from leeway_controller.ros.preview import PreviewServer
from leeway_controller.ros.reach import ReachServer
from leeway_controller.ros.scene import SceneServer
from leeway_controller.ros.streams import StreamListener
from leeway_controller.ros.tuning import BLOCKS, Tuner
from leeway_model.errors import InputError
from leeway_model.faults import (
    CLOCK_JUMPED,
    CLOCK_STOPPED,
    Fault,
    FaultKind,
    describe,
    invalid,
)
from leeway_model.geometry.poses import Array
from leeway_model.sensing.clearances import CLOUD_TOPIC, MEMORY_TOPIC, SENSED_TOPIC
from leeway_model.timing import Pacer
from leeway_ros import parameters
from leeway_ros.actions import MissionServer
from leeway_ros.listeners.frames import listen_to_frames
from leeway_ros.listeners.joints import JointListener
from leeway_ros.listeners.odometry import HALT_TOPIC, listen_to_odometry
from leeway_ros.messages import clouds, convert, markers
from leeway_ros.messages.clearances import clearances_in
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import give_up_priority, run_node
from tf2_msgs.msg import TFMessage

REPORT_PERIOD = 0.1
#: The actions appear once the inputs are there, or after this many seconds, to answer with what is missing.
STARTUP_WAIT = 10.0
#: ROS time that stands still for this many real seconds is a fault.
CLOCK_PATIENCE = 2.0
#: A cloud serves for later clearances for this long, in case the next one is lost. In seconds.
CLOUD_LIFE = 0.1
#: A tick waits no longer than this for the planner's Python, in seconds.
SWITCH_INTERVAL = 0.0003
SHUTTING_DOWN = "the controller is shutting down"
TAKEN_OVER = Fault(FaultKind.OVERRUN, "the watchdog", "has the arm")
PATH_COLOUR = (0.1, 0.95, 0.85, 1.0)
AXIS_COLOURS = np.array([(0.9, 0.1, 0.1, 1.0), (0.1, 0.7, 0.1, 1.0), (0.1, 0.3, 0.9, 1.0)])


class ControllerNode(RobotNode):
    """Connects a `Controller` to its topics, services and actions.

    It ticks when a joint state arrives, and from a timer when none does.
    """

    tunable = True

    def __init__(self) -> None:
        super().__init__("controller", *BLOCKS)
        output = parameters.parameter(self, "output", "position", ", ".join(OUTPUTS))
        avoidance = parameters.parameter(self, "avoidance", True, "False ignores all obstacles")
        if law := parameters.parameter(self, "law", "", "An avoidance law in place of robot.yaml's"):
            self.robot = self.robot.with_settings(law=law)
        groups = controllers_of(self, output)
        self._send = make_output(self, output, groups)
        self._others = OtherCommanders(self, groups, output == "trajectory")
        self._watchdog = WatchdogLink(self) if output in WATCHED else None
        planning = ThreadPoolExecutor(1, initializer=give_up_priority)
        # A thread that holds Python's lock must not be kept waiting, so the frequent checks keep their
        # priority.
        checking = ThreadPoolExecutor(1)
        sys.setswitchinterval(SWITCH_INTERVAL)
        planner = Planner(self.robot, *parameters.scene(self, self.robot), planning.submit, checking.submit)
        self._controller = Controller(self.robot, avoidance=avoidance, output=output, planner=planner)
        self._controller.compile()
        if self.robot.settings.mount:
            self.get_logger().info(self.robot.describe_mount())
        if not avoidance:
            self.get_logger().warning("avoidance is off: the robot ignores all obstacles")
        self._pacer = Pacer(self.robot.settings.controller.rate)
        self._started = self._ticked = time.monotonic()
        self._actions: list[MissionServer] = []
        self._stopped_for_shutdown = False
        self._world_from_goal: Array | None = None
        self._goal_frame = f"{self.get_namespace()}/goal".lstrip("/")
        self._tf = self.create_publisher(TFMessage, "/tf", 10)
        self._frames = listen_to_frames(self)
        self._joints = JointListener(self, self._on_joints)
        self.listen(ClearanceArray, "clearances", self._on_clearances)
        self._cloud = (-math.inf, np.empty((0, 3)))
        self._fetch_cloud = self.poll(self.listen(PointCloud2, CLOUD_TOPIC, self._on_cloud))
        self.listen(PointCloud2, SENSED_TOPIC, self._on_sensed)
        self.listen(PointCloud2, MEMORY_TOPIC, self._on_memory)
        listen_to_odometry(self, planner.odometry)
        self._to_base = self.create_publisher(DiagnosticStatus, HALT_TOPIC, 1) if planner.odometry else None
        self._streams = StreamListener(self, self._controller, self._frames)
        self._offer("stop", self._controller.stop)
        self._offer("resume", self._controller.resume)
        self._scene = SceneServer(self, self._controller, self._frames)
        if (grip := self._controller.handler.grip) and self.robot.settings.gripper:
            grip.send = GripperClient(self, self.robot.settings.gripper).send
        self._preview: PreviewServer | None = None
        self.on_time_reset(self._on_time_reset)
        self.every(self._pacer.period, lambda: self._tick(self._pacer.on_timer, self.now()))
        self.every(REPORT_PERIOD, self._report)
        self.draw("controller/markers", lambda: self._markers() + self._scene.markers())
        self._tuner = Tuner(self, self._controller)

    def wind_down(self) -> bool:
        """Brake to rest, and answer the goal in progress."""
        self._controller.stop(SHUTTING_DOWN)
        self._stopped_for_shutdown = True
        ticking = time.monotonic() - self._ticked < 2 * REPORT_PERIOD
        return not (ticking and self._controller.setpoint.moving) and all(each.idle for each in self._actions)

    def _offer(self, name: str, action: Callable[[], None]) -> None:
        def serve(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            action()
            self._stopped_for_shutdown = False  # Both stop and resume replace the reason.
            self._report()
            response.success = True
            response.message = self._controller.status()
            return response

        self.create_service(Trigger, name, serve)

    def _on_time_reset(self) -> None:
        self._frames.clear()
        self._controller.reset(CLOCK_JUMPED)

    def _on_joints(self, stamp: float, q: Array) -> None:
        self._controller.observe_joints(stamp, q)
        now = self.now()
        # /clock may follow the joint state of the same instant. If it is far behind, the timer will tick.
        if stamp - now < 3 * self._pacer.period:
            self._tick(self._pacer.on_data, max(stamp, now))

    def _on_clearances(self, message: ClearanceArray) -> None:
        if not self._scene.begin():  # Without clearances the arm stays still, until it knows what it holds.
            return
        self._fetch_cloud()
        clearances, (stamp, cloud) = clearances_in(self.robot.world_frame, message), self._cloud
        if abs(clearances.stamp - stamp) < CLOUD_LIFE:
            clearances = replace(clearances, cloud=cloud)
        self._controller.observe_clearances(clearances)

    def _on_cloud(self, message: PointCloud2) -> None:
        with contextlib.suppress(InputError):  # The clearances' own points are still kept clear of.
            if message.header.frame_id == self.robot.world_frame:
                points = np.array(clouds.read_cloud(message).points, float)
                self._cloud = (convert.seconds(message.header.stamp), points[np.isfinite(points).all(axis=1)])

    def _on_sensed(self, message: PointCloud2) -> None:
        with contextlib.suppress(InputError):  # The planner can do with the clearances alone.
            self._controller.planner.sensed = clouds.read_cloud(message).points

    def _on_memory(self, message: PointCloud2) -> None:
        with contextlib.suppress(InputError):
            stamp = convert.seconds(message.header.stamp)
            self._controller.planner.viewpoints.remember(stamp, clouds.read_memory(message))

    def _watchdog_in_charge(self, now: float) -> bool:
        if self._watchdog is None:
            return False
        self._controller.external_fault = self._watchdog.fault(now)
        if in_charge := self._watchdog.in_charge(now):
            self._controller.reset(self._controller.external_fault or TAKEN_OVER)
        return in_charge

    def _tick(self, due: Callable[[float], bool], now: float) -> None:
        if not due(now):
            return
        self._ticked = time.monotonic()
        faults = self._controller.faults
        while not self._watchdog_in_charge(now):
            command = self._controller.tick(now)
            safety = self.robot.settings.safety
            if self.now() - now > (safety.watchdog if self._watchdog else safety.stale_after):
                break  # Held up within the tick: the arm has begun to stop, and the command is too old.
            if command:
                self._send(command)
                if self._watchdog:
                    self._watchdog.beat(now, command)
            if not self._pacer.on_timer(now):
                break
        self._scene.publish_changes()
        if self._controller.faults != faults:
            self._report()
        for action in self._actions:
            action.finish_ended()

    def _report(self) -> None:
        controller = self._controller
        if time.monotonic() - self._ticked > CLOCK_PATIENCE:
            controller.interrupt(CLOCK_STOPPED)
        if not self._actions and (not controller.faults or time.monotonic() - self._started > STARTUP_WAIT):
            self._scene.begin()
            self._preview = PreviewServer(self, controller, self._frames)
            self._actions = [
                self._preview,
                FollowServer(self, controller),
                *(
                    HandlingServer(self, controller, self._frames, name)
                    for name in ACTIONS
                    if self.robot.gripper
                ),
                ReachServer(self, controller, self._frames),
            ]
        for action in self._actions:
            action.finish_ended()
            action.give_feedback()
        if controller.mission:
            self._world_from_goal = controller.mission.world_from_goal
            if self._preview:
                self._preview.tool_path = Guide.tool_path
        if self._world_from_goal is not None:
            goal = convert.transform_to_msg(
                self._world_from_goal, self.now(), self.robot.world_frame, self._goal_frame
            )
            self._tf.publish(TFMessage(transforms=[goal]))

        level = DiagnosticStatus.OK
        status = controller.status()
        if controller.faults or controller.stopped or controller.stranded:
            level = DiagnosticStatus.ERROR if controller.faults else DiagnosticStatus.WARN
        if self._to_base:
            self._to_base.publish(DiagnosticStatus(level=level, message=status))
        if self._stopped_for_shutdown:
            return
        warning = self._others.warning() or self._streams.warning() or controller.rate.warning()
        if level == DiagnosticStatus.OK and warning:
            level, status = DiagnosticStatus.WARN, f"{status}; {warning}"
        faults = controller.faults
        if 0 < len(missing := self._joints.missing()) < len(self.robot.joint_names):
            faults = (invalid("joint_states", f"no position for {', '.join(missing)}"),)
            status = describe(faults)
        values = {"clearance (m)": f"{controller.clearance:.3f}", "rate (Hz)": f"{controller.rate.hertz:.0f}"}
        self.report(level, status, lambda: values, faults)

    def _markers(self) -> list[Marker]:
        reach, status = self.robot.size, textwrap.fill(self._controller.status(), 50)
        text = Marker(ns="status", type=Marker.TEXT_VIEW_FACING, text=status)
        x, y, z = self.robot.world_from_mount[:3] @ (0, 0, reach, 1)
        text.pose.position = Point(x=x, y=y, z=z)
        text.scale = Vector3(x=0.015 * reach, z=0.04 * reach)  # To RViz, x is the width of a space.
        text.color = markers.colour((0.9, 0.2, 0.2, 1.0) if self._controller.faults else (0.8, 0.8, 0.8, 1.0))
        mission = self._controller.mission
        tool_path = (mission.guide if mission else self._preview or Guide).tool_path
        way = markers.lines("way round", tool_path[:-1], tool_path[1:], 0.008 * reach, PATH_COLOUR)
        if self._world_from_goal is None:
            return [text, way] if len(tool_path) else [text]
        axes = markers.lines("goal", np.zeros((3, 3)), 0.08 * reach * np.eye(3), 0.006 * reach, AXIS_COLOURS)
        axes.pose = convert.pose_to_msg(self._world_from_goal)
        return [text, axes, way]


def main() -> None:
    """Run the node."""
    run_node(ControllerNode, urgent=True)


if __name__ == "__main__":
    main()
