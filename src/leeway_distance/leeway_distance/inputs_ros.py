"""Hands cloud, depth image and people messages to the intake, from topics or from a bag."""

from typing import Any

import numpy as np

from leeway_distance.intake import Intake, Reading
from leeway_model.errors import InputError
from leeway_ros.messages import clouds, convert


class Inputs(Intake):
    """An `Intake` that takes ROS messages.

    A message's kind is told by its fields, so that any library's message objects will do.
    """

    def describe(self, topic: str, info: Any) -> None:
        """Take in the CameraInfo of a depth topic."""
        self.lenses.describe(topic, clouds.read_calibration(info))

    def receive(self, topic: str, message: Any) -> None:
        """Queue a message for `advance`, or refuse it if it is malformed."""
        frame, tracker = message.header.frame_id, getattr(message, "tracker", "")
        try:
            data = (
                [convert.detection(each, np.eye(4)) for each in message.skeletons]
                if hasattr(message, "skeletons")
                else clouds.read_frame(message)
            )
        except InputError as error:
            self._distance.refuse(topic, str(error), tracker or frame)
        else:
            self.offer(topic, Reading(convert.seconds(message.header.stamp), frame, data, tracker))
