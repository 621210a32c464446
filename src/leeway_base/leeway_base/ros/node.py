"""The base's node: odometry, people, the cloud and clearances in, cmd_vel out."""

import contextlib
import time
from dataclasses import replace

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Twist, TwistStamped
from leeway_msgs.msg import ClearanceArray, SkeletonArray
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import Marker

from leeway_base.navigator import Navigator
from leeway_base.ros import field_markers
from leeway_base.ros.drive import DriveSequencer, DriveServer
from leeway_base.settings import load_base
from leeway_model.errors import InputError
from leeway_model.faults import (
    CLOCK_JUMPED,
    CLOCK_STOPPED,
    NOTHING_YET,
    Fault,
    FaultKind,
    read_faults,
)
from leeway_model.sensing import skeleton
from leeway_model.sensing.clearances import SENSED_TOPIC
from leeway_model.sensing.people import MAX_TRACKERS
from leeway_model.timing import Pacer
from leeway_ros import parameters
from leeway_ros.listeners.frames import listen_to_frames
from leeway_ros.listeners.odometry import HALT_TOPIC, listen_to_odometry
from leeway_ros.listeners.scene import listen_to_scene
from leeway_ros.messages import clouds, convert, markers
from leeway_ros.messages.clearances import clearances_in
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

REPORT_PERIOD, MARKER_RATE = 0.1, 8.0
#: The action appears once the inputs are there, or after this many seconds, to answer with what is missing.
STARTUP_WAIT = 10.0
#: The arm's controller may be silent for this long, and ROS time may stand still for this long, in seconds.
ARM_PATIENCE, CLOCK_PATIENCE = 0.5, 2.0
ARM = "the arm's controller"
SHUTTING_DOWN = "the base is shutting down"


class BaseNode(RobotNode):
    """Connects a `Navigator` to its topics and to the drive action.

    It ticks when odometry arrives, and from a timer when none does. The arm's stop and faults are its own.
    """

    def __init__(self) -> None:
        super().__init__("base", "distance", "people", "safety")
        settings = load_base(self.robot)
        settings = replace(
            settings,
            driving=parameters.overridden(self, "driving", settings.driving),
            passing=parameters.overridden(self, "passing", settings.passing),
        )
        known, _ = parameters.scene(self, self.robot)
        self._navigator = navigator = Navigator(self.robot, settings, known)
        self._stamped = parameters.parameter(
            self, "stamped", True, "Whether cmd_vel is a TwistStamped, or a Twist"
        )
        self._out = self.create_publisher(TwistStamped if self._stamped else Twist, "cmd_vel", 1)
        self._frames = listen_to_frames(self)
        self._sequencer = DriveSequencer(self, navigator, self._frames)
        self._pacer = Pacer(settings.driving.rate)
        self._server: DriveServer | None = None
        self._arm: tuple[float, DiagnosticStatus] | None = None
        self._started = self._ticked = time.monotonic()
        self._leaving = False
        #: The ROS time that was last seen, and the real time at which it had changed to that.
        self._ros_time, self._ros_time_changed = 0.0, self._started
        listen_to_odometry(self, navigator.odometry, lambda: self._tick(self._pacer.on_data(self.now())))
        self.listen(ClearanceArray, "clearances", self._on_clearances)
        self.listen(PointCloud2, SENSED_TOPIC, self._on_cloud)
        self.listen(SkeletonArray, skeleton.TOPIC, self._on_people, MAX_TRACKERS)
        self.listen(DiagnosticStatus, HALT_TOPIC, self._on_arm)
        listen_to_scene(self, navigator.rearrange)
        self.on_time_reset(self._on_time_reset)
        self.every(navigator.dt / 2, lambda: self._tick(self._pacer.on_timer(self.now())))
        self.every(REPORT_PERIOD, self._report)
        self.draw("base/markers", self._markers, MARKER_RATE)

    def wind_down(self) -> bool:
        """Brake to rest, and answer the goal in progress."""
        self._leaving = True
        if time.monotonic() - self._ticked > 2 * REPORT_PERIOD:  # The simulator has gone.
            self._tick(True)
            return self._server is None or self._server.idle
        return not self._navigator.command.any() and (self._server is None or self._server.idle)

    def _on_time_reset(self) -> None:
        self._frames.clear()
        self._navigator.reset(CLOCK_JUMPED)

    def _on_arm(self, status: DiagnosticStatus) -> None:
        self._arm = (self.now(), status)

    def _on_clearances(self, message: ClearanceArray) -> None:
        self._navigator.clearances = clearances_in(self.robot.world_frame, message)

    # These two only shape the field. If one is unusable, `distance` finds that too, and makes it a fault.
    def _on_cloud(self, message: PointCloud2) -> None:
        with contextlib.suppress(InputError):
            self._navigator.observe_cloud(
                convert.seconds(message.header.stamp), clouds.read_cloud(message).points
            )

    def _on_people(self, message: SkeletonArray) -> None:
        stamp = convert.seconds(message.header.stamp)
        frame = message.header.frame_id
        with contextlib.suppress(InputError):
            fixed_from_frame = self._sequencer.fixed_from(frame, stamp)
            detections = [convert.detection(each, fixed_from_frame) for each in message.skeletons]
            self._navigator.people.observe(message.tracker or frame, stamp, detections)

    def _follow_arm(self, now: float) -> None:
        """Pass on to the navigator whether the arm is stopped, at fault or silent."""
        navigator = self._navigator
        navigator.stopped = SHUTTING_DOWN if self._leaving else ""
        navigator.arm_faults = ()
        if self._arm is None:
            navigator.arm_faults = (Fault(FaultKind.MISSING, ARM, NOTHING_YET),)
            return
        heard, status = self._arm
        if abs(now - heard) > ARM_PATIENCE:
            navigator.arm_faults = (Fault(FaultKind.STALE, ARM, "it has gone silent"),)
        elif status.level == DiagnosticStatus.WARN:
            navigator.stopped = status.message
        elif status.level != DiagnosticStatus.OK:
            navigator.arm_faults = read_faults(ARM, [status.message])

    def _tick(self, due: bool) -> None:
        if not due:
            return
        navigator = self._navigator
        now = self.now()
        self._ticked = time.monotonic()
        self._follow_arm(now)
        if (command := navigator.tick(now)) is not None:
            twist = Twist()
            twist.linear.x, twist.angular.z = command.tolist()
            header = convert.header(now, self.robot.world_frame)
            self._out.publish(TwistStamped(header=header, twist=twist) if self._stamped else twist)
        self._sequencer.advance()
        if self._server:
            self._server.finish_ended()

    def _report(self) -> None:
        navigator = self._navigator
        if self.now() != self._ros_time:
            self._ros_time = self.now()
            self._ros_time_changed = time.monotonic()
        elif time.monotonic() - self._ros_time_changed > CLOCK_PATIENCE:
            navigator.reset(CLOCK_STOPPED)
            self._sequencer.advance()
        if self._server is None and (not navigator.faults or time.monotonic() - self._started > STARTUP_WAIT):
            self._server = DriveServer(self, self._sequencer)
        if self._server:
            self._server.finish_ended()
            self._server.give_feedback()
        if not self._leaving:
            level = DiagnosticStatus.WARN if navigator.stopped else DiagnosticStatus.OK
            values = {"speed (m/s)": f"{navigator.command[0]:.2f}"}
            self.report(
                DiagnosticStatus.ERROR if navigator.faults else level,
                navigator.status(),
                lambda: values,
                navigator.faults,
            )

    def _markers(self) -> list[Marker]:
        navigator = self._navigator
        if navigator.faults:
            return []
        place, _ = navigator.odometry.at(None)
        x, floor = place[:2], self.robot.settings.floor or 0.0
        return markers.in_frame(self.robot.fixed_frame, field_markers.draw(navigator.mission, x, floor))


def main() -> None:
    """Run the node."""
    run_node(BaseNode, urgent=True)


if __name__ == "__main__":
    main()
