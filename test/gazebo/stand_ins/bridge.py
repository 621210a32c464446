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
import threading

import rclpy
from google.protobuf import descriptor_pb2, message_factory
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


def cloud(message):
    frame = next(each.value[0] for each in message.header.data if each.key == "frame_id")
    # Gazebo counts its types of field from 0, and ROS from 1.
    fields = [
        PointField(name=f.name, offset=f.offset, datatype=f.datatype + 1, count=f.count)
        for f in message.field
    ]
    sizes = {name: getattr(message, name) for name in ("width", "height", "point_step", "row_step")}
    header = convert.header(seconds(message.header.stamp), frame)
    return PointCloud2(header=header, fields=fields, data=array.array("B", message.data), **sizes)


CONVERSIONS = {
    ("gz.msgs.Clock", "rosgraph_msgs/msg/Clock"): lambda message: Clock(
        clock=convert.stamp(seconds(message.sim))
    ),
    ("gz.msgs.PointCloudPacked", "sensor_msgs/msg/PointCloud2"): cloud,
}


def carry(node, gazebo, row, classes):
    """Pass a row's topic on to ROS. Returns the callback, which must be kept."""
    kind, conversion = classes[row["gz_type_name"]], CONVERSIONS[row["gz_type_name"], row["ros_type_name"]]
    ros_kind = convert.message_class(row["ros_type_name"])
    publisher = node.create_publisher(ros_kind, row["ros_topic_name"], row["publisher_queue"])
    callback = CALLBACK(
        lambda data, size, *_: publisher.publish(conversion(kind.FromString(ctypes.string_at(data, size))))
    )
    TRANSPORT.gzTransportSubscribe(gazebo, row["gz_topic_name"].encode(), callback, None)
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

    def command(message):
        with contextlib.suppress(OSError):
            link.sendto(json.dumps(list(message.data)).encode(), socket.MSG_DONTWAIT, settings["drive"])

    node.create_subscription(Float64MultiArray, settings["commands"], command, 1)
    threading.Thread(target=rclpy.spin, args=(node,), daemon=True).start()
    while True:
        now, positions = json.loads(link.recv(65536))
        states.publish(
            JointState(header=convert.header(now, ""), name=list(settings["joints"]), position=positions)
        )


main()
