"""The loop benchmark's hardware: ideal actuators that note when each state left and each command came."""

import array
import gc
import time
from dataclasses import dataclass, field
from typing import Self

import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from leeway_model.robot import Robot
from leeway_ros.messages import convert
from leeway_ros.running import make_executor


@dataclass
class Log:
    """What the hardware sent and received, and when. Times are seconds of the system clock."""

    sent: list[float] = field(default_factory=list)
    received: list[float] = field(default_factory=list)
    commands: list[list[float]] = field(default_factory=list)
    hand_stamps: list[float] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


class Hardware:
    """A node that publishes joint_states at `rate` and takes commands on `topic`, within a with block."""

    def __init__(self, robot: Robot, topic: str, rate: float) -> None:
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        self._node = node = rclpy.create_node("hardware")
        self._log, self.healthy = Log(), False
        self._state = JointState(
            name=robot.joint_names, position=array.array("d", robot.configuration("home"))
        )
        self._out = node.create_publisher(JointState, "joint_states", 10)
        node.create_subscription(Float64MultiArray, topic, self._on_command, 10)
        node.create_subscription(
            Time, "hand", lambda stamp: self._log.hand_stamps.append(convert.seconds(stamp)), 10
        )
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)
        node.create_timer(1 / rate, self._publish)
        self._executor = make_executor()
        self._executor.add_node(node)
        gc.freeze()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.remove_node(self._node)
        self._node.destroy_node()
        rclpy.shutdown()

    def run(self, seconds: float, log: Log | None = None) -> Log:
        """Run for `seconds` and return what happened, added to `log` if one is given."""
        self._log = log or Log()
        self._executor.spin_until_future_complete(Future(), seconds)
        return self._log

    def _publish(self) -> None:
        self._state.header.stamp = convert.stamp(time.time())
        self._log.sent.append(time.time())
        self._out.publish(self._state)

    def _on_command(self, message: Float64MultiArray) -> None:
        self._log.received.append(time.time())
        self._log.commands.append(message.data)
        self._state.position = message.data

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name == "controller":
                self.healthy = status.level != DiagnosticStatus.ERROR
                if not self.healthy:
                    self._log.faults.append(status.message)
