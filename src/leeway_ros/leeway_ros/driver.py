"""Hears the description that a running driver publishes."""

import time

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

#: How often a node says that it is still waiting, in seconds.
REMINDER = 10.0


def await_description(node: Node) -> str:
    """Wait for robot_description, for as long as it takes. The node need not be spinning."""
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    subscription = node.create_subscription(String, "robot_description", lambda _: None, latched)
    said = time.monotonic()
    while (taken := subscription.handle.take_message(String, False)) is None:
        if time.monotonic() - said > REMINDER:
            node.get_logger().warning(f"waiting for the driver to publish {subscription.topic_name}")
            said = time.monotonic()
        time.sleep(0.05)
    node.destroy_subscription(subscription)
    return taken[0].data
