"""Stands in for ros_gz_bridge, and speaks ROS for the drive's stand-in.

Usage: bridge.py FOLDER GAZEBO_PREFIX. The topics and their types are those of the folder's bridge.yaml.
"""

# ruff: noqa: E402

import ctypes
import sys
from pathlib import Path

FOLDER, PREFIX = map(Path, sys.argv[1:3])
TRANSPORT = ctypes.CDLL(str(next(PREFIX.glob("lib/**/libgz-transport13.so.13"))))  # First, for its libstdc++.

import array
import contextlib
import json
import socket
import struct
import threading
from functools import partial

import rclpy
from geometry_msgs.msg import TransformStamped
from google.protobuf import descriptor_pb2, message_factory
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState, PointCloud2, PointField
from std_msgs.msg import Float64MultiArray

from leeway_model.geometry import poses
from leeway_ros.messages import convert
from tf2_msgs.msg import TFMessage

CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_char_p, ctypes.c_void_p)


def seconds(time):
    return time.sec + 1e-9 * time.nsec


def named(message, key):
    return next(each.value[0] for each in message.header.data if each.key == key)


def header(message):
    return convert.header(seconds(message.header.stamp), named(message, "frame_id"))


def copy(source, target):
    """Copy a vector or a quaternion, either way."""
    for axis in "xyzw" if hasattr(target, "w") else "xyz":
        setattr(target, axis, getattr(source, axis))


def odometry(message):
    made = Odometry(header=header(message), child_frame_id=named(message, "child_frame_id"))
    copy(message.pose.position, made.pose.pose.position)
    copy(message.pose.orientation, made.pose.pose.orientation)
    copy(message.twist.linear, made.twist.twist.linear)
    copy(message.twist.angular, made.twist.twist.angular)
    return made


def transform(pose):
    made = TransformStamped(header=header(pose), child_frame_id=named(pose, "child_frame_id"))
    copy(pose.position, made.transform.translation)
    copy(pose.orientation, made.transform.rotation)
    return made


def cloud(message):
    # Gazebo counts its types of field from 0, and ROS from 1.
    fields = [
        PointField(name=f.name, offset=f.offset, datatype=f.datatype + 1, count=f.count)
        for f in message.field
    ]
    sizes = {name: getattr(message, name) for name in ("width", "height", "point_step", "row_step")}
    return PointCloud2(header=header(message), fields=fields, data=array.array("B", message.data), **sizes)


def without_zero_bytes(number):
    """Gazebo's C interface takes a message as a C string, which a zero byte would end."""
    while 0 in struct.pack("d", number):
        number -= 1.234567e-9
    return number


CONVERSIONS = {
    ("gz.msgs.Clock", "rosgraph_msgs/msg/Clock"): lambda message: Clock(
        clock=convert.stamp(seconds(message.sim))
    ),
    ("gz.msgs.PointCloudPacked", "sensor_msgs/msg/PointCloud2"): cloud,
    ("gz.msgs.Odometry", "nav_msgs/msg/Odometry"): odometry,
    ("gz.msgs.Pose_V", "tf2_msgs/msg/TFMessage"): lambda message: TFMessage(
        transforms=list(map(transform, message.pose))
    ),
    # Towards Gazebo, these give the fields.
    ("gz.msgs.Empty", "std_msgs/msg/Empty"): lambda _: {},
    ("gz.msgs.Twist", "geometry_msgs/msg/TwistStamped"): lambda message: {
        "linear": {"x": without_zero_bytes(message.twist.linear.x)},
        "angular": {"z": without_zero_bytes(message.twist.angular.z)},
    },
}


def carry(node, gazebo, row, classes):
    """Pass a row's topic on. Returns the callback, which must be kept."""
    kind, conversion = classes[row["gz_type_name"]], CONVERSIONS[row["gz_type_name"], row["ros_type_name"]]
    ros_kind = convert.message_class(row["ros_type_name"])
    topic, name = row["gz_topic_name"].encode(), row["gz_type_name"].encode()
    if row["direction"] == "ROS_TO_GZ":
        TRANSPORT.gzTransportAdvertise(gazebo, topic, name)
        return node.create_subscription(
            ros_kind,
            row["ros_topic_name"],
            lambda message: TRANSPORT.gzTransportPublish(
                gazebo, topic, kind(**conversion(message)).SerializeToString(), name
            ),
            10,
        )
    publisher = node.create_publisher(ros_kind, row["ros_topic_name"], row["publisher_queue"])
    callback = CALLBACK(
        lambda data, size, *_: publisher.publish(conversion(kind.FromString(ctypes.string_at(data, size))))
    )
    TRANSPORT.gzTransportSubscribe(gazebo, topic, callback, None)
    return callback


def main():
    rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node, settings = rclpy.create_node("stand_in"), json.loads((FOLDER / "drive.json").read_text())
    described = descriptor_pb2.FileDescriptorSet.FromString((FOLDER / "messages.desc").read_bytes())
    TRANSPORT.gzTransportNodeCreate.restype = ctypes.c_void_p
    gazebo, classes = (
        ctypes.c_void_p(TRANSPORT.gzTransportNodeCreate(None)),
        message_factory.GetMessages(described.file),
    )
    node.callbacks = [
        carry(node, gazebo, row, classes) for row in json.loads((FOLDER / "bridge.yaml").read_text())
    ]

    fixed = [
        convert.transform_to_msg(poses.from_xyz_rpy(*pose), 0.0, *frames)
        for frames, pose in settings["frames"]
    ]
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=fixed))

    link, states = (
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM),
        node.create_publisher(JointState, "joint_states", 10),
    )
    link.bind(settings["bridge"])

    def command(joints, message):
        data = json.dumps(dict(zip(joints, message.data, strict=True))).encode()
        with contextlib.suppress(OSError):
            link.sendto(data, socket.MSG_DONTWAIT, settings["drive"])

    for name, joints in settings["controllers"].items():
        node.create_subscription(Float64MultiArray, f"{name}/commands", partial(command, joints), 1)
    threading.Thread(target=rclpy.spin, args=(node,), daemon=True).start()
    while True:
        now, positions = json.loads(link.recv(65536))
        states.publish(
            JointState(header=convert.header(now, ""), name=list(settings["joints"]), position=positions)
        )


main()
