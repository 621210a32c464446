"""The topics that ros_gz_bridge carries from Gazebo to ROS."""

from leeway_gazebo import lidars, world
from leeway_gazebo.simulation import Simulation
from leeway_model.robot.skin_file import IMU_TOPIC
from leeway_model.scene.scene import CAMERA_TOPIC

_CLOCK = ("rosgraph_msgs/msg/Clock", "gz.msgs.Clock")
_CLOUD = ("sensor_msgs/msg/PointCloud2", "gz.msgs.PointCloudPacked")
_IMU = ("sensor_msgs/msg/Imu", "gz.msgs.IMU")


def topics(simulation: Simulation) -> list[dict[str, str | int]]:
    """The contents of the bridge's `config_file`. The ROS names are relative to its namespace."""
    scene, rows = simulation.scene, [("/clock", "/clock", _CLOCK, 1)]
    if simulation.skin:
        topic = f"{lidars.TOPIC}/points"
        rows.append((topic, f"/{topic}", _CLOUD, 2 * len(lidars.lidars(simulation.robot))))
    if scene.imus:
        rows.append((IMU_TOPIC, f"/{IMU_TOPIC}", _IMU, 1000))
    if scene.camera:
        rows.append((CAMERA_TOPIC, f"{world.CAMERA_IMAGE}/points", _CLOUD, 1))
    return [
        {
            "ros_topic_name": ros_topic,
            "gz_topic_name": gz_topic,
            "ros_type_name": ros_type,
            "gz_type_name": gz_type,
            "direction": "GZ_TO_ROS",
            "publisher_queue": depth,
        }
        for ros_topic, gz_topic, (ros_type, gz_type), depth in rows
    ]
