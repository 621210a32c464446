"""Listens to a running system, and fills the log. It publishes nothing."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from leeway_check.log import Offer
from leeway_check.ros.collector import Collector
from leeway_client.connection import connect
from leeway_ros.bags import decode, typestore
from leeway_ros.messages import convert

#: In seconds: the time for discovery, and how often the graph is looked at and messages are fetched.
DISCOVERY, LOOK_PERIOD, FETCH_PERIOD = 2.0, 0.5, 0.005
#: How many messages may wait: of images and clouds, and of the others.
LARGE_DEPTH, DEPTH = 30, 1000


class Listener:
    """Subscribes to each topic that the collector wants, with the QoS that its publishers offer.

    A message's arrival is when DDS got it, so it does not count against a sensor if this process is slow.
    """

    def __init__(self, node: Node, collector: Collector) -> None:
        self._node, self._collector, self._types = node, collector, typestore()
        self._subscriptions: dict[str, tuple[Subscription, str]] = {}

    def look(self) -> None:
        """Take in the topics and publishers that there are now."""
        log = self._collector.log
        for topic, (kind, *_) in self._node.get_topic_names_and_types():
            if not (publishers := self._node.get_publishers_info_by_topic(topic)):
                continue
            log.offers[topic] = offers = list(map(_offer, publishers))
            if topic not in log.types and self._collector.announce(topic, kind.rpartition("/")[2]):
                qos = QoSProfile(depth=LARGE_DEPTH if log.types[topic] in ("Image", "PointCloud2") else DEPTH)
                if not all(each.reliable for each in offers):
                    qos.reliability = ReliabilityPolicy.BEST_EFFORT
                # What was sent earlier on any other topic would seem late.
                if all(each.latched for each in offers) and topic.endswith(
                    ("/tf_static", "/robot_description", "/held", "/camera_info")
                ):
                    qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
                subscription = self._node.create_subscription(
                    convert.message_class(kind), topic, lambda _: None, qos, raw=True
                )
                self._subscriptions[topic] = subscription, kind

    def fetch(self) -> None:
        """Give the collector the messages that are waiting."""
        for topic, (subscription, kind) in list(self._subscriptions.items()):
            for _ in range(DEPTH):
                if not self._collector.wants(topic):
                    self._node.destroy_subscription(self._subscriptions.pop(topic)[0])
                    break
                if (taken := subscription.handle.take_message(subscription.msg_type, True)) is None:
                    break
                data, info = taken
                arrival = 1e-9 * info["received_timestamp"] or time.time()  # Not every DDS says.
                self._collector.take(topic, arrival, decode(self._types, data, kind))


def listen(seconds: float, collector: Collector, check: Callable[[], None]) -> None:
    """Give the collector that many seconds of messages. `check` raises to end it."""
    with connect("/", check) as connection:
        connection.wait(lambda: False, DISCOVERY)
        listener, start, looked = Listener(connection.node, collector), time.monotonic(), -LOOK_PERIOD
        while (elapsed := time.monotonic() - start) < seconds and not collector.full:
            check()
            if elapsed - looked >= LOOK_PERIOD:
                looked = elapsed
                listener.look()
            listener.fetch()
            time.sleep(FETCH_PERIOD)


def _offer(publisher: Any) -> Offer:
    qos = publisher.qos_profile
    return Offer(
        qos.reliability != ReliabilityPolicy.BEST_EFFORT,
        qos.durability == DurabilityPolicy.TRANSIENT_LOCAL,
        f"{publisher.node_namespace.rstrip('/')}/{publisher.node_name}",
    )
