"""The whole cloud, on its way from the distance node to the controller's check of the way to a stop."""

from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("rclpy")

from leeway_msgs.action import Reach
from leeway_msgs.msg import ClearanceArray
from sensor_msgs.msg import JointState, PointCloud2
from std_msgs.msg import Float64MultiArray

from leeway_model.sensing.clearances import CLOUD_TOPIC
from leeway_ros.messages import clouds, convert
from support.probe import Cell, goal_message
from support.truth import least_gap


def test_a_point_that_is_only_in_the_cloud_keeps_its_margin(tmp_path):
    with closing(Cell(tmp_path, only=["controller"], hardware="external")) as cell:
        robot, node = cell.robot, cell.node
        path = [robot.configuration("home")]
        point = robot.world_from_tool(path[0])[:3, 3] + np.array([0, 0.25, 0])
        kinds = {"joint_states": JointState, CLOUD_TOPIC: PointCloud2, "clearances": ClearanceArray}
        joints, cloud, clearances = (node.create_publisher(kind, topic, 1) for topic, kind in kinds.items())

        def publish():
            now = node.get_clock().now().nanoseconds * 1e-9
            header = convert.header(now, "world")
            joints.publish(JointState(header=header, name=robot.joint_names, position=path[-1].tolist()))
            cloud.publish(clouds.make_cloud(point[None], now, "world"))
            clearances.publish(ClearanceArray(header=header))

        node.create_timer(0.02, publish)
        commands = "forward_position_controller/commands"
        node.create_subscription(
            Float64MultiArray, commands, lambda sent: path.append(np.array(sent.data)), 1
        )
        result = cell.ready().reach(goal_message(point, timeout=3.0))
    assert result.outcome == Reach.Result.TIMED_OUT and "a sensed point" in result.message
    assert 0.048 < min(least_gap(robot, q, point) for q in path) < 0.06
