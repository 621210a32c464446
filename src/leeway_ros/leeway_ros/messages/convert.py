"""Between messages and plain values."""

import importlib
from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Point, Pose, Quaternion, Transform, TransformStamped, Vector3
from rclpy.serialization import deserialize_message
from std_msgs.msg import Header

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.sensing import skeleton


def message_class(kind: str) -> Any:
    """The class of a type such as sensor_msgs/msg/Image."""
    module, _, name = kind.replace("/", ".").rpartition(".")
    return getattr(importlib.import_module(module), name)


def seconds(time: Time | Duration) -> float:
    """A stamp or duration in seconds."""
    return time.sec + time.nanosec * 1e-9


def stamp_in(data: bytes) -> float:
    """The stamp of a serialised message that begins with a header, in seconds. The rest is not decoded."""
    return seconds(deserialize_message(data, Header).stamp)


def _split(time: float) -> dict[str, int]:
    sec, nanosec = divmod(round(time * 1e9), 10**9)
    return {"sec": sec, "nanosec": nanosec}


def stamp(time: float) -> Time:
    """Seconds as a stamp."""
    return Time(**_split(time))


def duration(time: float) -> Duration:
    """Seconds as a duration."""
    return Duration(**_split(time))


def header(time: float, frame: str) -> Header:
    """A header with that time, in seconds, and frame."""
    return Header(stamp=stamp(time), frame_id=frame)


def xyz(message: Point | Vector3) -> tuple[float, float, float]:
    """A point or vector as a tuple."""
    return (message.x, message.y, message.z)


def points(rows: Array) -> list[Point]:
    """Rows (n, 3) as Point messages."""
    return [Point(x=x, y=y, z=z) for x, y, z in rows.tolist()]


def pose_to_msg(pose: Array) -> Pose:
    """A 4x4 transform as a pose."""
    x, y, z, w = poses.quaternion_of(pose).tolist()
    return Pose(position=points(pose[None, :3, 3])[0], orientation=Quaternion(x=x, y=y, z=z, w=w))


def pose_from_msg(message: Pose | Transform) -> Array:
    """A pose or transform as 4x4. Raises `InputError` if it is not finite or its quaternion is not unit."""
    place, turn = (
        (message.position, message.orientation)
        if hasattr(message, "position")
        else (message.translation, message.rotation)
    )
    return poses.from_xyz_quaternion(xyz(place), (turn.x, turn.y, turn.z, turn.w))


def transform_to_msg(parent_from_child: Array, time: float, parent: str, child: str) -> TransformStamped:
    """A 4x4 transform for tf."""
    pose = pose_to_msg(parent_from_child)
    translation = Vector3(x=pose.position.x, y=pose.position.y, z=pose.position.z)
    transform = Transform(translation=translation, rotation=pose.orientation)
    return TransformStamped(header=header(time, parent), child_frame_id=child, transform=transform)


def detection(message: Any, wanted_from_frame: Array) -> skeleton.Detection:
    """A Skeleton in another frame. Raises `InputError` if it is malformed."""
    positions = np.array([xyz(point) for point in message.positions]).reshape(-1, 3)
    with np.errstate(invalid="ignore"):
        return skeleton.detection(
            message.joint_names, poses.apply(wanted_from_frame, positions), list(message.confidences)
        )
