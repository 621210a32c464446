"""Frame look-ups: through tf2_ros where it is installed, and otherwise from /tf and /tf_static directly."""

import contextlib
import importlib.util
import re
from typing import Protocol

import numpy as np
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.robot import SENSOR_PREFIX
from leeway_ros.listeners.frame_tree import FrameTree
from leeway_ros.messages import convert
from tf2_msgs.msg import TFMessage

#: Only a fixed transform is known this many seconds ahead. That finds the link that a frame is bolted to.
MUCH_LATER = 1000.0
_EDGE = re.compile(r"^Frame (.+) exists with parent (.+)\.$", re.MULTILINE)


class Frames(Protocol):
    """The frames published on tf."""

    def lookup(self, target: str, source: str, stamp: float | None) -> Array:
        """`target_from_source` at `stamp`, or the latest for None. Raises `InputError` if it is not known."""

    def names(self) -> set[str]:
        """Every frame heard of."""

    def clear(self) -> None:
        """Forget the moving frames, as when the clock jumps back."""


class Tf2Frames:
    """Looks up frames through tf2_ros."""

    def __init__(self, node: Node) -> None:
        import tf2_ros

        self._failure = tf2_ros.TransformException
        self._buffer = tf2_ros.Buffer()
        self._listener = tf2_ros.TransformListener(self._buffer, node)

    def lookup(self, target: str, source: str, stamp: float | None) -> Array:
        time = Time(nanoseconds=round((stamp or 0.0) * 1e9))
        try:
            return convert.pose_from_msg(self._buffer.lookup_transform_core(target, source, time).transform)
        except self._failure:
            raise InputError(f"tf has no transform from {source} to {target} at that time") from None

    def names(self) -> set[str]:
        edges = _EDGE.findall(self._buffer.all_frames_as_string())  # Its YAML takes 100 ms to parse.
        return {name for edge in edges for name in edge} - {"NO_PARENT"}

    def clear(self) -> None:
        self._buffer.clear()


class MessageFrames(FrameTree):
    """Looks up frames in the tf messages that it is given."""

    def take(self, message: TFMessage, *, static: bool) -> None:
        """Take in a message from /tf, or if `static` from /tf_static."""
        for each in message.transforms:
            turn = each.transform.rotation
            self.add(
                each.header.frame_id.lstrip("/"),
                each.child_frame_id.lstrip("/"),
                None if static else convert.seconds(each.header.stamp),
                convert.xyz(each.transform.translation),
                (turn.x, turn.y, turn.z, turn.w),
            )


class TopicFrames(MessageFrames):
    """Looks up frames by listening to tf's two topics itself."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(TFMessage, "/tf", lambda message: self.take(message, static=False), 100)
        node.create_subscription(
            TFMessage, "/tf_static", lambda message: self.take(message, static=True), latched
        )


def listen_to_frames(node: Node) -> Frames:
    """Start listening to tf."""
    return Tf2Frames(node) if importlib.util.find_spec("tf2_ros") else TopicFrames(node)


def world_from_frame(frames: Frames, robot: Robot, frame: str, stamp: float | None, q: Array) -> Array:
    """Any frame's pose. The arm's own links are placed at joint positions `q`, and need no tf."""
    frame = frame.lstrip("/")
    links = robot.chain.links
    if frame in ("", robot.world_frame):
        return np.eye(4)
    if frame in links:
        return _link_pose(frames, robot, frame, stamp, q)
    try:
        return frames.lookup(robot.world_frame, frame, stamp)
    except InputError:
        heard = frames.names()
        if frame not in heard:
            known = sorted(name for name in heard | {*links} if not name.startswith(SENSOR_PREFIX))
            raise unknown("frame", frame, known) from None
        # A camera may hang from a link whose own pose nobody publishes, or not as often.
        carriers = [link for link in reversed(links) if link in heard and not link.startswith(SENSOR_PREFIX)]
        for when in (stamp,) if stamp is None else (stamp + MUCH_LATER, stamp):
            for link in carriers:
                with contextlib.suppress(InputError):
                    link_from_frame = frames.lookup(link, frame, when)
                    return _link_pose(frames, robot, link, stamp, q) @ link_from_frame
        raise


def _link_pose(frames: Frames, robot: Robot, link: str, stamp: float | None, q: Array) -> Array:
    """The pose of one of the robot's links in the world.

    A link beside the arm may have joints that only tf knows of, as on a pan-tilt unit.
    """
    root = robot.branch_roots.get(link)
    if root is not None:
        try:
            return robot.chain.world_from_link(q, root) @ frames.lookup(root, link, stamp)
        except InputError:
            if link in robot.unplaced_links or _connected(frames, root, link):
                raise
    return robot.chain.world_from_link(q, link)


def _connected(frames: Frames, target: str, source: str) -> bool:
    try:
        frames.lookup(target, source, None)
    except InputError:
        return False
    return True
