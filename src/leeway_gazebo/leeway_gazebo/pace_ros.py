"""A node that keeps Gazebo from running ahead of the others, so that a slow computer gives slow motion."""

import time
from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from leeway_msgs.msg import ClearanceArray, SimTruth
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState, PointCloud2
from std_msgs.msg import Empty, Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from leeway_gazebo import lidars, places, stepping
from leeway_model.scene import load_scene
from leeway_model.scene.scene import CAMERA_TOPIC
from leeway_ros import parameters
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node
from leeway_sim.ros.pace import LEAD, Pace
from leeway_sim.ros.truth import TRUTH_RATE, TRUTH_TOPIC

PERIOD = 0.005
#: A late node is waited for this long, in real seconds. The controller ends its goal once the clock has stood
#: for 2 s.
PATIENCE = 1.5
#: How far the simulation may run past the time of a sensor's next reading, in seconds.
SENSOR_LEAD = 0.04


class GazeboPace(RobotNode):
    """Lets Gazebo advance once the controller is up, for as long as no node and no sensor is late."""

    def __init__(self) -> None:
        super().__init__("gazebo_pace")
        scene = load_scene(parameters.parameter(self, "scene", "empty", "Gazebo's scene"), self.robot)
        commands = parameters.parameter(self, "commands", "", "The topic of the controller's commands")
        output = parameters.parameter(self, "output", "position", "The controller's output")
        self._controller = f"{self.get_namespace()}/controller".lstrip("/")
        self._controller_is_up = self._joints_are_up = False
        self.listen(DiagnosticArray, "/diagnostics", self._on_diagnostics, 20)
        self._pace, self._grants = Pace(PATIENCE), stepping.Grants()
        self._out = self.create_publisher(Empty, stepping.TOPIC, 10)
        self._polls: list[Callable[[], None]] = []
        self._watch(Clock, "/clock", self._on_clock)
        self._watch(JointState, "joint_states", self._on_joints)
        self._watch_stamps(ClearanceArray, "clearances", LEAD)
        self._watch_stamps(SimTruth, TRUTH_TOPIC, 1 / TRUTH_RATE + 1 / places.RATE + LEAD)
        skin_rate = min(self.robot.settings.skin.rate, lidars.MOST_RATE)
        self._watch_stamps(PointCloud2, "skin/points", 1 / skin_rate + SENSOR_LEAD)
        if scene.camera:
            self._watch_stamps(PointCloud2, CAMERA_TOPIC, 1 / scene.camera.rate + SENSOR_LEAD)
        if commands:
            kind = JointTrajectory if output == "trajectory" else Float64MultiArray
            self._watch(kind, commands, lambda _: self._pace.heard(commands, self._grants.clock))
        self.every(PERIOD, self._decide)

    def _watch(self, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
        self._polls.append(self.poll(self.listen(kind, topic, callback, raw=True)))

    def _watch_stamps(self, kind: type, topic: str, lead: float) -> None:
        self._watch(kind, topic, lambda data: self._pace.heard(topic, convert.stamp_in(data), lead))

    def _on_clock(self, data: bytes) -> None:
        self._grants.hear(convert.seconds(deserialize_message(data, Clock).clock))

    def _on_joints(self, _data: bytes) -> None:
        self._joints_are_up = True

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        self._controller_is_up |= any(status.name == self._controller for status in message.status)

    def _decide(self) -> None:
        for poll in self._polls:
            poll()
        while self._grants.is_due() and self._may_advance():
            self._out.publish(Empty())
            self._grants.grant()

    def _may_advance(self) -> bool:
        if (
            not self._joints_are_up
        ):  # ros2_control needs a few steps to start the controllers that it has loaded.
            return self.count_publishers("joint_states") > 0
        if not self._controller_is_up:
            self.get_logger().info("Gazebo stays paused until the controller has started", once=True)
            return False
        return self._pace.may_advance(self._grants.until + stepping.GRANT, time.monotonic())


def main() -> None:
    """Run the node."""
    run_node(GazeboPace, urgent=True)


if __name__ == "__main__":
    main()
