"""What the sensors show for one request: a frame from each, and what `distance` remembers out of sight."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from sensor_msgs.msg import CameraInfo, Image, PointCloud2

from leeway_model.errors import InputError
from leeway_model.faults import NOTHING_YET, Fault, FaultError, FaultKind
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.sensing.clearances import MEMORY_TOPIC
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import Lenses, info_topic
from leeway_model.sensing.joint_history import JointHistory
from leeway_model.sensing.range_image import Samples
from leeway_model.sensing.self_filter import SelfFilter
from leeway_model.settings import within
from leeway_model.timing import LONGEST_LEARNED_LIMIT, require_fresh
from leeway_ros.listeners.frames import Frames, world_from_frame
from leeway_ros.messages import clouds, convert
from leeway_ros.robot_node import RobotNode
from leeway_toolpath.kinematics.surroundings import without_robot


class Snapshot:
    """Gathers the sensed points for one request. It listens from when it is made until `close`."""

    def __init__(self, node: RobotNode, topics: Sequence[str], images: Sequence[str]) -> None:
        self._node, self._topics = node, [*topics, *images]
        self._lenses = Lenses(node.robot.settings)
        self._messages: dict[str, Any] = {}
        kinds = dict.fromkeys([*topics, MEMORY_TOPIC], PointCloud2) | dict.fromkeys(images, Image)
        self._subscriptions = [
            node.listen_as_offered(kind, topic, partial(self._messages.__setitem__, topic))
            for topic, kind in kinds.items()
        ]
        self._subscriptions += [
            node.listen(CameraInfo, info_topic(topic), partial(self._describe, topic)) for topic in images
        ]

    def close(self) -> None:
        """Stop listening."""
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())

    def points(self, history: JointHistory, frames: Frames) -> list[Array]:
        """Clouds (n, 3) of the world frame, without the robot. Raises `InputError` while one is missing."""
        found = [self._points(topic, history, frames) for topic in self._topics]
        if MEMORY_TOPIC in self._messages:
            found.append(clouds.read_cloud(self._messages[MEMORY_TOPIC]).points)
        elif self._node.count_publishers(MEMORY_TOPIC):
            raise FaultError(Fault(FaultKind.MISSING, MEMORY_TOPIC, NOTHING_YET))
        return found

    def _describe(self, topic: str, info: CameraInfo) -> None:
        self._lenses.describe(topic, clouds.read_calibration(info))

    def _points(self, topic: str, history: JointHistory, frames: Frames) -> Array:
        robot, message = self._node.robot, self._messages.get(topic)
        settings = robot.settings.source(topic)
        stamp = convert.seconds(message.header.stamp) if message else None
        limit = max(settings.stale_after or LONGEST_LEARNED_LIMIT, robot.settings.safety.stale_after)
        require_fresh(topic, stamp, self._node.now(), limit)
        assert message is not None and stamp is not None
        with within(topic):
            if not message.header.frame_id:
                raise InputError("the cloud has no frame_id")
            if (q := history.at(stamp)) is None:
                raise InputError("there is no joint state at the cloud's stamp")
            world_from_sensor = world_from_frame(frames, robot, message.header.frame_id, stamp, q)
            data = clouds.read_frame(message)
            frame = data if isinstance(data, Cloud) else self._lenses.image(topic, data)
            if (samples := Samples.of(frame)).organised and samples.blind(settings):
                raise InputError("blind: its pixels are invalid")
        points = None
        if message.header.frame_id != robot.fixed_frame:
            points = SelfFilter(robot, settings).obstacles(samples, q, world_from_sensor)
        if points is None:
            with np.errstate(invalid="ignore"):
                cloud = frame if isinstance(frame, Cloud) else frame.cloud()
                return without_robot(poses.apply(world_from_sensor, cloud.points), robot, q)
        return points
