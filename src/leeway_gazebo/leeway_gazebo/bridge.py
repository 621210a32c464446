"""The topics that ros_gz_bridge carries between Gazebo and ROS."""

from leeway_gazebo import camera, lidars, places, stepping, wheels, world
from leeway_gazebo.simulation import Simulation
from leeway_model.robot.skin_file import IMU_TOPIC
from leeway_model.scene.scene import CAMERA_TOPIC
from leeway_model.sensing import odometry

_CLOCK = ("rosgraph_msgs/msg/Clock", "gz.msgs.Clock")
_CLOUD = ("sensor_msgs/msg/PointCloud2", "gz.msgs.PointCloudPacked")
_IMU = ("sensor_msgs/msg/Imu", "gz.msgs.IMU")
_ODOMETRY = ("nav_msgs/msg/Odometry", "gz.msgs.Odometry")
_TF = ("tf2_msgs/msg/TFMessage", "gz.msgs.Pose_V")
_EMPTY = ("std_msgs/msg/Empty", "gz.msgs.Empty")

Row = dict[str, str | int]


def topics(simulation: Simulation) -> list[Row]:
    """The contents of the bridge's `config_file`. The ROS names are relative to its namespace."""
    robot, scene = simulation.robot, simulation.scene
    # Gazebo leaves out its plain /clock if it has just heard another on that topic, such as one that crashed.
    clock = _row("/clock", _CLOCK, gz_topic=f"/world/{world.NAME}/clock")
    rows = [clock, _row(stepping.TOPIC, _EMPTY, direction="ROS_TO_GZ")]
    if simulation.skin:
        rows.append(_row(f"{lidars.TOPIC}/points", _CLOUD, 2 * len(lidars.lidars(robot))))
    if scene.imus:
        rows.append(_row(IMU_TOPIC, _IMU, 1000))
    if moving := places.names(robot, scene):
        rows.append(_row(places.TOPIC, _ODOMETRY, 10 * len(moving)))
    if simulation.wheels:
        twist = (
            "geometry_msgs/msg/" + ("TwistStamped" if simulation.wheels.stamped else "Twist"),
            "gz.msgs.Twist",
        )
        rows.append(_row(wheels.COMMANDS, twist, direction="ROS_TO_GZ"))
        rows += [_row(odometry.TOPIC, _ODOMETRY, 10), _row("/tf", _TF, 100, gz_topic=wheels.TF)]
    if scene.camera:
        rows.append(_row(CAMERA_TOPIC, _CLOUD, gz_topic=f"{camera.IMAGE}/points"))
    return rows


def _row(
    topic: str, types: tuple[str, str], depth: int = 1, *, gz_topic: str = "", direction: str = "GZ_TO_ROS"
) -> Row:
    return {
        "ros_topic_name": topic,
        "gz_topic_name": gz_topic or "/" + topic.lstrip("/"),
        "ros_type_name": types[0],
        "gz_type_name": types[1],
        "direction": direction,
        "publisher_queue": depth,
    }
