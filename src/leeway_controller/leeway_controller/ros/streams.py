"""The target_pose, twist and joint_jog topics."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped, TwistStamped

from control_msgs.msg import JointJog
from leeway_controller.controller import Controller
from leeway_controller.missions.streaming import JogStream, PoseStream, Stream, TwistStream
from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array
from leeway_model.timing import require_fresh
from leeway_ros.listeners.frames import Frames, world_from_frame
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode

#: An ignored message is reported for this long, in seconds.
WARNING_TIME = 1.0


class StreamListener:
    """Passes streamed poses, twists and joint velocities on to the controller.

    A message that cannot be used is ignored, so a stream of them times out.
    """

    def __init__(self, node: RobotNode, controller: Controller, frames: Frames) -> None:
        self._node, self._controller, self._frames = node, controller, frames
        self._warning = (-np.inf, "")
        for kind, stream, read in (
            (PoseStamped, PoseStream, self._pose),
            (TwistStamped, TwistStream, self._twist),
            (JointJog, JogStream, self._jog),
        ):
            node.listen(kind, stream.topic, functools.partial(self._take, stream, read))

    def warning(self) -> str:
        """Why a recent message was ignored, or an empty string."""
        time, text = self._warning
        return text if abs(self._node.now() - time) < WARNING_TIME else ""

    def _take(self, stream: type[Stream], read: Callable[[Any], Array], message: Any) -> None:
        now = self._node.now()
        timeout = self._node.robot.settings.controller.stream_timeout
        try:
            require_fresh("its stamp", convert.seconds(message.header.stamp) or now, now, timeout)
            self._controller.stream(stream, read(message))
        except InputError as error:
            self._warning = (now, f"ignored {stream.topic}: {error}")

    def _world_from(self, frame: str) -> Array:
        return world_from_frame(
            self._frames, self._node.robot, frame, None, self._controller.setpoint.measured
        )

    def _pose(self, message: PoseStamped) -> Array:
        return self._world_from(message.header.frame_id) @ convert.pose_from_msg(message.pose)

    def _twist(self, message: TwistStamped) -> Array:
        parts = np.array([convert.xyz(message.twist.linear), convert.xyz(message.twist.angular)])
        with np.errstate(all="ignore"):
            return (parts @ self._world_from(message.header.frame_id)[:3, :3].T).ravel()

    def _jog(self, message: JointJog) -> Array:
        names, given = self._node.robot.joint_names, message.joint_names
        if any(message.displacements):
            raise InputError("it takes velocities, not displacements")
        if not len(set(given)) == len(given) == len(message.velocities):
            raise InputError("each joint needs naming once, with one velocity")
        velocities = np.zeros(len(names))
        for name, velocity in zip(given, message.velocities, strict=True):
            if name not in names:
                raise unknown("joint", name, names)
            velocities[names.index(name)] = velocity
        return velocities
