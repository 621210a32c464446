"""Sends commands to ros2_control's controllers."""

import array
import math
from collections.abc import Callable, Sequence

from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from leeway_controller.outputs.pieces import Pieces
from leeway_controller.outputs.setpoint import Command
from leeway_controller.outputs.steady_clock import SteadyClock
from leeway_controller.outputs.wiring import JointGroup, parse_controllers
from leeway_model.faults import (
    Fault,
)
from leeway_model.timing import age_fault
from leeway_ros import parameters
from leeway_ros.messages import convert, trajectories
from leeway_ros.robot_node import RobotNode

Output = Callable[[Command], None]
#: The velocities that the controller commands, and those with which the watchdog brakes.
HEARTBEAT_TOPIC, WATCHDOG_TOPIC = "controller/heartbeat", "watchdog/state"
#: A watchdog that is silent for this long is a fault, in seconds.
WATCHDOG_SILENCE = 1.0
_FIELDS = {"position": "q", "velocity": "v", "effort": "effort"}


def controllers_of(node: RobotNode, output: str) -> list[JointGroup]:
    """The ros2_control controllers in the node's parameter."""
    entries = parameters.names(
        node, "controllers", "The ros2_control controllers, each NAME or NAME=JOINT,JOINT"
    )
    return parse_controllers(entries, output, node.robot.joint_names)


def make_output(node: RobotNode, output: str, groups: Sequence[JointGroup]) -> Output:
    """The sender for an output's name, to those controllers."""
    kind = JointTrajectory if output == "trajectory" else Float64MultiArray
    ends = [(group, node.create_publisher(kind, group.topic, 10), kind()) for group in groups]
    pieces, clock = Pieces(node.robot), SteadyClock(node.now)
    simulated = node.get_parameter("use_sim_time").value

    def send_values(command: Command) -> None:
        for group, publisher, message in ends:
            message.data = array.array("d", getattr(command, _FIELDS[output])[group.indices].tobytes())
            publisher.publish(message)

    def send_piece(command: Command) -> None:
        now, offset = (node.now(), 0.0) if simulated else clock.read()
        stamp, piece = pieces.add(now, command)
        for group, publisher, message in ends:
            q, v = piece.q[:, group.indices], piece.v[:, group.indices]
            message.header.stamp = convert.stamp(stamp + offset)
            message.joint_names = group.joints
            message.points = list(map(trajectories.point, piece.times.tolist(), q, v))
            publisher.publish(message)

    return send_piece if output == "trajectory" else send_values


class WatchdogLink:
    """Sends the controller's heartbeat to the watchdog, and tells when the watchdog has the arm.

    Only one of the two commands the arm at a time.
    """

    def __init__(self, node: RobotNode) -> None:
        self._timeout = node.robot.settings.safety.watchdog
        self._out = node.create_publisher(JointState, HEARTBEAT_TOPIC, 1)
        self._beat = JointState()
        self._heard: float | None = None
        self._braking = False
        self._ticked = -math.inf
        self._resumed = -math.inf
        node.listen(JointState, WATCHDOG_TOPIC, self._on_state)

    def beat(self, now: float, command: Command) -> None:
        """Tell the watchdog of a command."""
        self._beat.header.stamp = convert.stamp(now)
        self._beat.velocity = array.array("d", command.v.tobytes())
        self._out.publish(self._beat)

    def fault(self, now: float) -> Fault | None:
        """Why there is no watchdog to rely on, or None."""
        return age_fault(WATCHDOG_TOPIC, self._heard, now, WATCHDOG_SILENCE)

    def in_charge(self, now: float) -> bool:
        """Whether the watchdog is braking, or may be and has yet to say. Call it before every tick."""
        if abs(now - self._ticked) > self._timeout:
            self._resumed = now
        self._ticked = now
        alive = not self.fault(now) or 0 <= now - self._resumed < WATCHDOG_SILENCE
        return alive and (self._braking or self._heard is None or self._heard < self._resumed)

    def _on_state(self, message: JointState) -> None:
        self._heard = convert.seconds(message.header.stamp)
        self._braking = any(message.velocity)
