"""Hands cloud, depth image and people messages to `Distance`, from topics or from a bag."""

from collections.abc import Callable
from typing import Any

import numpy as np

from leeway_distance.distance import Distance
from leeway_model import poses
from leeway_model.depth import Lens, info_topic
from leeway_model.errors import InputError
from leeway_model.poses import Array
from leeway_ros import clouds, convert

#: From a frame, a stamp and the joint positions then, to `world_from_frame`.
Locate = Callable[[str, float, Array], Array]


class Inputs:
    """A message's kind is told by its fields, so that any library's message objects will do."""

    def __init__(self, distance: Distance, locate: Locate) -> None:
        self._distance, self._locate = distance, locate
        self._infos: dict[str, tuple[Any, ...]] = {}
        self._lenses: dict[str, tuple[tuple[Any, ...], Lens]] = {}

    def describe(self, topic: str, info: Any) -> None:
        """Take in the CameraInfo of a depth topic."""
        self._infos[topic] = (info.width, info.height, tuple(info.k), info.distortion_model, tuple(info.d))

    def take(self, topic: str, message: Any, now: float, may_wait: bool) -> bool:
        """Use or refuse a message. False if `may_wait`, and its transform or CameraInfo has yet to come."""
        stamp, frame, ready = convert.seconds(message.header.stamp), message.header.frame_id, True
        try:
            if not frame:
                raise InputError("the message has no frame_id")
            q = self._distance.positions_at(stamp, now)
            ready = False
            world_from_frame = self._world_from(frame, stamp, q)
            if hasattr(message, "encoding") and topic not in self._infos:
                raise InputError(f"nothing received on {info_topic(topic)}")
            ready = True
            if hasattr(message, "skeletons"):
                fixed_from_frame = self._fixed_from_world(stamp) @ world_from_frame
                sightings = [convert.sighting(each, fixed_from_frame) for each in message.skeletons]
                self._distance.observe_people(message.tracker or frame, stamp, sightings)
            elif hasattr(message, "encoding"):
                image = (message.data, message.width, message.height, message.step, message.encoding)
                cloud = self._lens(topic).cloud(*image, bool(message.is_bigendian))
                self._distance.observe(topic, stamp, cloud, world_from_frame)
            else:
                self._distance.observe(topic, stamp, clouds.read_cloud(message), world_from_frame)
        except InputError as error:
            if may_wait and not ready:
                return False
            self._distance.refuse(topic, str(error), getattr(message, "tracker", "") or frame)
        return True

    def _fixed_from_world(self, stamp: float) -> Array:
        return self._distance.odometry.fixed_from_root(stamp) if self._distance.odometry else np.eye(4)

    def _world_from(self, frame: str, stamp: float, q: Array) -> Array:
        if frame == self._distance.fixed_frame:
            return poses.inverse(self._fixed_from_world(stamp))
        return self._locate(frame, stamp, q)

    def _lens(self, topic: str) -> Lens:
        if self._lenses.get(topic, (None,))[0] != (info := self._infos[topic]):
            self._lenses[topic] = (info, Lens(*info))
        return self._lenses[topic][1]
