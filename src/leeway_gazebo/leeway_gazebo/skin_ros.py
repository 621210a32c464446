"""A node that turns the clouds of Gazebo's lidars into the skin's ranges."""

import array

import numpy as np
from leeway_msgs.msg import RangeArray
from sensor_msgs.msg import PointCloud2

from leeway_gazebo import lidars
from leeway_model.errors import InputError, unknown
from leeway_ros.messages import clouds, convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node


class GazeboSkin(RobotNode):
    """Publishes the skin's ranges from the lidars' clouds.

    A sweep goes out once every lidar has been heard since the last, so a silent one stops the robot.
    """

    def __init__(self) -> None:
        super().__init__("gazebo_skin")
        self._lidars = {lidar.frame: lidar for lidar in lidars.lidars(self.robot)}
        self._awaited = set(self._lidars)
        self._stamps, self._ranges = np.zeros((2, len(self.robot.sensors)))
        self._out = self.create_publisher(RangeArray, "skin/ranges", 2)
        self.create_subscription(
            PointCloud2, f"{lidars.TOPIC}/points", self._take, 2 * len(self._lidars) or 1
        )

    def _take(self, message: PointCloud2) -> None:
        try:
            if (lidar := self._lidars.get(message.header.frame_id)) is None:
                raise unknown("lidar", message.header.frame_id, self._lidars)
            self._ranges[lidar.sensors] = lidars.ranges(self.robot, lidar, clouds.read_cloud(message).points)
        except InputError as error:
            self.get_logger().warning(f"ignored a cloud: {error}", throttle_duration_sec=2.0)
            return
        self._stamps[lidar.sensors] = convert.seconds(message.header.stamp)
        self._awaited.discard(lidar.frame)
        if not self._awaited:
            self._awaited = set(self._lidars)
            self._publish()

    def _publish(self) -> None:
        skin, first = self.robot.settings.skin, float(self._stamps.min())
        self._out.publish(
            RangeArray(
                header=convert.header(first, ""),
                frame_ids=self.robot.sensors,
                ranges=array.array("f", self._ranges),
                time_offsets=array.array("f", self._stamps - first),
                field_of_view=skin.field_of_view,
                min_range=skin.min_range,
                max_range=skin.max_range,
            )
        )


def main() -> None:
    """Run the node."""
    run_node(GazeboSkin)


if __name__ == "__main__":
    main()
