"""A mobile base's odometry."""

from collections.abc import Callable
from typing import Any

import numpy as np
from nav_msgs.msg import Odometry as OdometryMessage

from leeway_model.errors import InputError
from leeway_model.faults import (
    invalid,
)
from leeway_model.robot import Robot
from leeway_model.sensing import odometry
from leeway_model.sensing.odometry import Odometry
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode

#: The arm's controller tells the base here, at 10 Hz, whether it is stopped (WARN) or at fault (ERROR).
HALT_TOPIC = "controller/status"


def take_odometry(history: Odometry, robot: Robot, message: Any) -> None:
    """Add a message. One about other frames is a fault until a good one comes."""
    frame, child = message.header.frame_id.lstrip("/"), message.child_frame_id.lstrip("/")
    body, root_from_child = robot.chain.links.get(child, (1, np.eye(4)))
    try:
        if frame != robot.fixed_frame or body or np.abs(odometry.place_of(root_from_child)).max() > 1e-6:
            raise InputError(
                f"expected {robot.world_frame}, or a link straight above it, in {robot.fixed_frame}; "
                f"got {child!r} in {frame!r}"
            )
        twist = message.twist.twist
        place = odometry.place_of(convert.pose_from_msg(message.pose.pose))
        speeds = np.array([twist.linear.x, twist.linear.y, twist.angular.z])
        history.add(convert.seconds(message.header.stamp), place, speeds)
    except InputError as error:
        history.problem = invalid(odometry.TOPIC, error)


def listen_to_odometry(
    node: RobotNode, history: Odometry | None, then: Callable[[], None] | None = None
) -> None:
    """Keep `history` up to date, and call `then` after each message. A fixed arm has None."""

    def take(message: OdometryMessage) -> None:
        assert history is not None
        take_odometry(history, node.robot, message)
        if then:
            then()

    if history:
        node.listen(OdometryMessage, odometry.TOPIC, take, 4)
