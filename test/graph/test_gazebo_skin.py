from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("rclpy")

from leeway_msgs.msg import RangeArray
from sensor_msgs.msg import PointCloud2

from leeway_gazebo import lidars
from leeway_ros.messages import clouds, convert
from support.probe import Cell


def test_a_sweep_is_published_once_every_lidar_is_heard(tmp_path):
    with closing(Cell(tmp_path, only=["gazebo_skin"], hardware="gazebo", prefix="a_")) as cell:
        sweeps = cell.collect(RangeArray, "skin/ranges", 10)
        out = cell.node.create_publisher(PointCloud2, f"{lidars.TOPIC}/points", 100)
        cell.until(out.get_subscription_count)
        first, *others = lidars.lidars(cell.robot)

        def sweep():
            out.publish(clouds.make_cloud(np.zeros((1, 3)), 1.0, "a stranger"))
            for lidar in others:
                out.publish(clouds.make_cloud(np.full((1, 3), np.inf), 2.0, lidar.frame))
            out.publish(clouds.make_cloud(first.origins[:1] + 0.3 * first.beams[:1], 2.5, first.frame))

        cell.node.create_timer(0.1, sweep)
        message = cell.until(lambda: sweeps)[0]
    assert tuple(message.frame_ids) == cell.robot.sensors and convert.seconds(message.header.stamp) == 2.0
    assert (
        message.ranges[first.sensors[0]] == pytest.approx(0.3)
        and message.time_offsets[first.sensors[0]] == 0.5
    )
    assert np.isposinf(np.delete(message.ranges, first.sensors)).all()
