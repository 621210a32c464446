"""The simulated base's topics, as diff_drive_controller has them."""

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.sensing import odometry
from leeway_ros import parameters
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_sim.platform import Platform
from leeway_sim.ros.pace import Pace
from tf2_msgs.msg import TFMessage

TOPIC = "cmd_vel"


class PlatformTopics:
    """Connects the simulated base to ROS: cmd_vel in; odom and its transform out."""

    def __init__(self, node: RobotNode, platform: Platform, pace: Pace) -> None:
        self._node, self._platform, self._pace = node, platform, pace
        self._time = 0.0
        self._odometry = node.create_publisher(Odometry, odometry.TOPIC, 10)
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        if parameters.parameter(node, "stamped", True, f"Whether {TOPIC} is a TwistStamped, or else a Twist"):
            node.listen(TwistStamped, TOPIC, lambda message: self._on_command(message.twist))
        else:
            node.listen(Twist, TOPIC, self._on_command)

    def publish(self, time: float, report: Array) -> None:
        """Publish the place and the twist in `report`, on odom and tf."""
        robot = self._node.robot
        pose = odometry.pose_of(report[:3])
        self._time = time
        message = Odometry(header=convert.header(time, robot.fixed_frame), child_frame_id=robot.world_frame)
        message.pose.pose = convert.pose_to_msg(pose)
        twist = message.twist.twist
        twist.linear.x, twist.linear.y, twist.angular.z = report[3:].tolist()
        self._odometry.publish(message)
        transform = convert.transform_to_msg(pose, time, robot.fixed_frame, robot.world_frame)
        self._tf.publish(TFMessage(transforms=[transform]))

    def _on_command(self, twist: Twist) -> None:
        try:
            self._platform.command(twist.linear.x, twist.angular.z)
        except InputError as error:
            self._node.get_logger().warning(f"ignored {TOPIC}: {error}", throttle_duration_sec=2.0)
        # The base's node falls silent once it has stopped, and is then not waited for.
        self._pace.heard(TOPIC, self._time if twist.linear.x or twist.angular.z else np.inf)
