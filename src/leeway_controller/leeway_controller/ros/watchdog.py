"""The watchdog's node. It listens beside the commands, so it adds no delay, and its death jams none."""

import array
from collections.abc import Callable

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import JointState

from leeway_controller.outputs.watchdog import Watchdog
from leeway_controller.outputs.wiring import WATCHED
from leeway_controller.ros.outputs import HEARTBEAT_TOPIC, WATCHDOG_TOPIC, controllers_of, make_output
from leeway_model.errors import unknown
from leeway_model.geometry.poses import Array
from leeway_model.timing import Pacer
from leeway_ros import parameters
from leeway_ros.listeners.joints import JointListener
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

STATE_PERIOD = 0.05


class WatchdogNode(RobotNode):
    """Connects a `Watchdog` to the heartbeat, the joint states and the drives.

    It ticks when a joint state arrives, and from a timer when none does.
    """

    def __init__(self) -> None:
        super().__init__("watchdog", "controller", "safety", "effort")
        if (output := parameters.parameter(self, "output", "velocity", "velocity or effort")) not in WATCHED:
            raise unknown("output", output, WATCHED)
        self._watchdog = Watchdog(self.robot, output)
        self._send = make_output(self, output, controllers_of(self, output))
        self._watchdog.compile()
        self._pacer = Pacer(self.robot.settings.controller.rate)
        self._state = self.create_publisher(JointState, WATCHDOG_TOPIC, 1)
        self._listen = self.poll(self.listen(JointState, HEARTBEAT_TOPIC, self._on_heartbeat))
        self._joints = JointListener(self, self._on_joints)
        self.every(self._pacer.period, lambda: self._tick(self._pacer.on_timer, self.now()))
        self.every(STATE_PERIOD, self._publish_state)

    def wind_down(self) -> bool:
        """Stay until the controller has gone and the arm is at rest."""
        return not self.count_publishers(HEARTBEAT_TOPIC) and not self._watchdog.braking

    def _on_heartbeat(self, message: JointState) -> None:
        self._watchdog.hear(self.now(), convert.seconds(message.header.stamp), np.array(message.velocity))

    def _on_joints(self, stamp: float, q: Array) -> None:
        self._watchdog.observe_joints(stamp, q)
        self._tick(self._pacer.on_data, self.now())

    def _tick(self, due: Callable[[float], bool], now: float) -> None:
        if due(now):
            self._listen()
            braking = self._watchdog.braking
            if command := self._watchdog.tick(now):
                self._send(command)
            if self._watchdog.braking != braking:
                self._publish_state()

    def _publish_state(self) -> None:
        if not self.now():  # Until /clock is heard it can time nothing, so the controller must wait for it.
            return
        watchdog = self._watchdog
        v = watchdog.setpoint.command.v * watchdog.braking
        self._state.publish(JointState(header=convert.header(self.now(), ""), velocity=array.array("d", v)))
        if watchdog.active:
            self.report(
                DiagnosticStatus.WARN, "the controller is silent, so the watchdog stops and holds the arm"
            )
        else:
            self.report(DiagnosticStatus.OK, "watching")


def main() -> None:
    """Run the node."""
    run_node(WatchdogNode, urgent=True)


if __name__ == "__main__":
    main()
