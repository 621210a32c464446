"""The base of every node."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType, JumpHandle, JumpThreshold
from rclpy.duration import Duration
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from visualization_msgs.msg import Marker, MarkerArray

from leeway_model.errors import InputError
from leeway_model.faults import (
    Fault,
)
from leeway_model.robot import Robot, load_robot
from leeway_model.robot.placement import place
from leeway_model.timing import FUTURE_TOLERANCE
from leeway_ros import parameters
from leeway_ros.adoption import adopt
from leeway_ros.driver import await_description
from leeway_ros.messages import convert
from leeway_ros.status_log import StatusLog

MARKER_RATE = 15.0
#: In seconds.
MARKER_LIFETIME = 1.0
DIAGNOSTICS_PERIOD = 0.5


class RobotNode(Node):
    """A node that knows its robot, with the timers, subscriptions and diagnostics that all share.

    It loads `robot` from its parameter. Each of `blocks` of robot.yaml may be overridden by parameters.
    """

    def __init__(self, name: str, *blocks: str) -> None:
        self._polled: list[Subscription] = []
        super().__init__(name)
        robot = self._load_robot()
        changes = {
            block: parameters.overridden(self, block, getattr(robot.settings, block)) for block in blocks
        }
        self.robot = robot.with_settings(**changes)
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._jumps: list[JumpHandle] = []
        self._diagnostics: Any = None
        self._reported = (DiagnosticStatus.OK, "", 0.0)
        self._status_log = StatusLog()

    def _load_robot(self) -> Robot:
        robot = place(
            load_robot(parameters.parameter(self, "robot", "panda", "A shipped robot, or a robot folder")),
            parameters.parameter(self, "prefix", "", "Goes before the names of its links and joints"),
            parameters.parameter(self, "origin", "", "Its base in the world: X Y Z [ROLL PITCH YAW]"),
        )
        if parameters.parameter(self, "from_driver", False, "Take the kinematics from robot_description"):
            return adopt(robot, await_description(self))
        return robot

    def now(self) -> float:
        """ROS time, in seconds."""
        return self.get_clock().handle.get_now().nanoseconds * 1e-9  # Clock.now takes ten times as long.

    @property
    def subscriptions(self) -> Iterator[Subscription]:
        """The subscriptions that an executor serves, which leaves out the polled ones."""
        return (each for each in super().subscriptions if each not in self._polled)

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """A timer on the steady clock, which goes on if simulated time stops."""
        self.create_timer(period, callback, clock=self._steady)

    def on_time_reset(self, callback: Callable[[], None]) -> None:
        """Call back when ROS time jumps back, as when a simulator restarts."""
        threshold = JumpThreshold(min_forward=None, min_backward=Duration(seconds=-FUTURE_TOLERANCE))
        self._jumps.append(
            self.get_clock().create_jump_callback(threshold, post_callback=lambda _: callback())
        )

    def listen(
        self, kind: type, topic: str, callback: Callable[[Any], None], depth: int = 1, raw: bool = False
    ) -> Subscription:
        """Subscribe best-effort, which matches publishers of either reliability."""
        try:
            qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
            return self.create_subscription(kind, topic, callback, qos, raw=raw)
        except InvalidTopicNameException as error:
            raise InputError(f"{topic!r} is not a valid topic: {str(error).splitlines()[0]}") from None

    def poll(self, subscription: Subscription) -> Callable[[], None]:
        """Keep a subscription from waking the node. The function returned delivers its waiting messages."""
        self._polled.append(subscription)
        take, kind, raw = subscription.handle.take_message, subscription.msg_type, subscription.raw
        most = 2 * subscription.qos_profile.depth

        def deliver() -> None:
            for _ in range(most):
                if (taken := take(kind, raw)) is None:
                    return
                subscription.callback(taken[0])

        return deliver

    def listen_as_offered(self, kind: type, topic: str, callback: Callable[[Any], None]) -> Subscription:
        """Subscribe reliably if every publisher now allows it: one lost fragment loses a message."""
        subscription = self.listen(kind, topic, callback)
        if not self._offers_reliably(subscription):
            return subscription
        self.destroy_subscription(subscription)
        return self.create_subscription(kind, topic, callback, 1)

    def listen_to_large(self, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
        """Subscribe as `listen_as_offered` does, and again whenever the publishers' offer changes."""
        subscription = self.listen_as_offered(kind, topic, callback)

        def match() -> None:
            nonlocal subscription
            reliable = subscription.qos_profile.reliability == ReliabilityPolicy.RELIABLE
            if self._offers_reliably(subscription) not in (None, reliable):
                self.destroy_subscription(subscription)
                subscription = self.listen_as_offered(kind, topic, callback)

        self.every(0.25, match)

    def _offers_reliably(self, subscription: Subscription) -> bool | None:
        """Whether every publisher on its topic is reliable. None if there is no publisher."""
        publishers = self.get_publishers_info_by_topic(subscription.topic_name)
        offers = {info.qos_profile.reliability for info in publishers}
        return offers == {ReliabilityPolicy.RELIABLE} if offers else None

    def draw(self, topic: str, markers: Callable[[], list[Marker]], rate: float = MARKER_RATE) -> None:
        """Publish markers at a steady rate, while anyone listens. Their frame is by default the world.

        They expire, so that RViz does not go on showing the clearances of a node that has died.
        """
        lifetime = convert.duration(max(MARKER_LIFETIME, 3 / rate))
        publisher = self.create_publisher(MarkerArray, topic, 1)

        def publish() -> None:
            if publisher.get_subscription_count():
                drawn = markers()
                for marker in drawn:
                    marker.header.frame_id = marker.header.frame_id or self.robot.world_frame
                    marker.lifetime = lifetime
                publisher.publish(MarkerArray(markers=drawn))

        self.every(1.0 / rate, publish)

    def report(
        self,
        level: bytes,
        message: str,
        values: Callable[[], Mapping[str, str]] = dict,
        faults: Sequence[Fault] = (),
    ) -> None:
        """Publish on /diagnostics when the level or an error changes, and otherwise now and then.

        A change is logged too, as `StatusLog` decides from the `faults` behind it.
        """
        last_level, last_message, last_time = self._reported
        time = monotonic()
        changed = level != last_level or (level == DiagnosticStatus.ERROR and message != last_message)
        if not changed and time - last_time < DIAGNOSTICS_PERIOD:
            return
        self._reported = (level, message, time)
        if self._status_log.is_news(time, level, message if level == DiagnosticStatus.ERROR else "", faults):
            if level == DiagnosticStatus.OK:
                self.get_logger().info(message)
            else:
                self.get_logger().warning(message)
        self._diagnostics = self._diagnostics or self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        status = DiagnosticStatus(
            level=level,
            name=self.get_fully_qualified_name().lstrip("/"),
            message=message,
            hardware_id=self.robot.name,
            values=[KeyValue(key=key, value=value) for key, value in values().items()],
        )
        self._diagnostics.publish(DiagnosticArray(header=convert.header(self.now(), ""), status=[status]))

    def wind_down(self) -> bool:
        """Get ready to end, and say whether the node may.

        After a signal, it is called again and again until it says so.
        """
        return True
