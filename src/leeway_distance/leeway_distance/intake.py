"""The one way in for sensors' data, whether it comes from a topic, a recording or the simulator."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from leeway_distance.distance import Distance
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.sensing import skeleton
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import Lenses, RawImage
from leeway_model.sensing.people import MAX_TRACKERS
from leeway_model.timing import FUTURE_TOLERANCE

#: From a frame, a stamp and the joint positions then, to `world_from_frame`. Raises `InputError` if unknown.
Locate = Callable[[str, float, Array], Array]
#: A topic's oldest reading waits no longer once it has this many.
MAX_WAITING = 8


class Reading(NamedTuple):
    """One message's cloud, depth image or people, in its own `frame`."""

    stamp: float
    frame: str
    data: Cloud | RawImage | Sequence[skeleton.Detection]
    #: Who saw the people. Empty to go by the frame.
    tracker: str = ""


class Intake:
    """Queues sensors' readings, and hands each to `Distance` once it can be placed.

    A reading waits a moment for the joint state, the transform and the camera_info that it needs.
    """

    def __init__(self, distance: Distance, locate: Locate) -> None:
        self._distance, self._locate = distance, locate
        #: Is given each depth topic's camera_info.
        self.lenses = Lenses(distance.robot.settings)
        self._waiting: dict[str, deque[Reading]] = {}

    def offer(self, topic: str, reading: Reading) -> None:
        """Queue a reading for `advance`."""
        size = 2 * MAX_TRACKERS if topic == skeleton.TOPIC else MAX_WAITING
        self._waiting.setdefault(topic, deque(maxlen=size)).append(reading)

    def reset(self) -> None:
        """Forget everything, as when the clock jumps back."""
        self._waiting.clear()
        self._distance.reset()

    def advance(self, now: float) -> bool:
        """Use or refuse the readings that need wait no longer, and say whether there were any."""
        taken = False
        for topic, waiting in self._waiting.items():
            while waiting and self._take(topic, waiting[0], now, patient=len(waiting) != waiting.maxlen):
                waiting.popleft()
                taken = True
        return taken

    def _take(self, topic: str, reading: Reading, now: float, *, patient: bool) -> bool:
        distance = self._distance
        stamp, frame, data, tracker = reading
        age = now - stamp
        limit = distance.time_limit(topic)
        newest = distance.joints.newest()
        if -FUTURE_TOLERANCE < age < limit and (newest is None or newest.stamp < stamp - 1e-6):
            return False
        may_come = False
        try:
            if not frame:
                raise InputError("the message has no frame_id")
            q = distance.positions_at(stamp, now)
            may_come = patient and age < max(limit / 2, limit - FUTURE_TOLERANCE)
            world_from_frame = self._world_from(frame, stamp, q)
            if isinstance(data, RawImage):
                self.lenses.require(topic)
            may_come = False
            if isinstance(data, RawImage):
                distance.observe(topic, stamp, self.lenses.image(topic, data), world_from_frame)
            elif isinstance(data, Cloud):
                distance.observe(topic, stamp, data, world_from_frame)
            else:
                pose = distance.fixed_from_world(stamp) @ world_from_frame
                placed = [each._replace(positions=poses.apply(pose, each.positions)) for each in data]
                distance.observe_people(tracker or frame, stamp, placed)
        except InputError as error:
            if may_come:
                return False
            distance.refuse(topic, str(error), tracker or frame)
        return True

    def _world_from(self, frame: str, stamp: float, q: Array) -> Array:
        robot = self._distance.robot
        if frame == robot.world_frame:
            return np.eye(4)
        if frame == robot.fixed_frame:
            return poses.inverse(self._distance.fixed_from_world(stamp))
        return self._locate(frame, stamp, q)
