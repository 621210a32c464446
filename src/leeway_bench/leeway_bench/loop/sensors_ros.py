"""The loop benchmark's sensors: a clear skin, and a full depth frame in which a hand comes and goes."""

from pathlib import Path

import numpy as np
from builtin_interfaces.msg import Time
from leeway_msgs.msg import RangeArray
from sensor_msgs.msg import PointCloud2

from leeway_bench.distance import WORLD_FROM_CAMERA, full_frame, padded
from leeway_model.geometry import poses
from leeway_ros import parameters
from leeway_ros.messages import clouds, convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

#: The hand is there for the first `VISIT` seconds of every `CYCLE`.
CYCLE, VISIT = 1.5, 0.1


class Sensors(RobotNode):
    """Publishes the skin's sweeps and the depth frames.

    It says on `hand` when the first frame of each of the hand's visits was stamped.
    """

    def __init__(self) -> None:
        super().__init__("sensors")
        robot = self.robot
        file = parameters.parameter(self, "file", "", "A PCD file; empty for the default")
        points = poses.apply(WORLD_FROM_CAMERA, full_frame(Path(file) if file else None, robot)[1])
        points[:, 0] += 0.15  # Out of the way, so that only the hand moves the arm.
        self._clear = clouds.make_cloud(padded(points), 0.0, robot.world_frame)
        points[:8] = (
            0.002 * np.arange(8)[:, None]
            + robot.segments(robot.configuration("home"))[-1, 0]
            + (0, robot.body.radii[-1] + 0.06, 0)
        )
        self._with_hand = clouds.make_cloud(padded(points), 0.0, robot.world_frame)
        self._visiting = False
        self._sweep = RangeArray(frame_ids=robot.sensors, ranges=[np.inf] * len(robot.sensors), max_range=1.0)
        self._ranges = self.create_publisher(RangeArray, "skin/ranges", 2)
        self._points = self.create_publisher(PointCloud2, "camera/points", 1)
        self._hand = self.create_publisher(Time, "hand", 10)
        self.every(1 / 50, self._publish_sweep)
        self.every(1 / 30, self._publish_frame)

    def _publish_sweep(self) -> None:
        self._sweep.header.stamp = convert.stamp(self.now())
        self._ranges.publish(self._sweep)

    def _publish_frame(self) -> None:
        now, was_visiting = self.now(), self._visiting
        self._visiting = now % CYCLE < VISIT
        cloud = self._with_hand if self._visiting else self._clear
        cloud.header.stamp = convert.stamp(now)
        self._points.publish(cloud)
        if self._visiting and not was_visiting:
            self._hand.publish(cloud.header.stamp)


if __name__ == "__main__":
    run_node(Sensors)
