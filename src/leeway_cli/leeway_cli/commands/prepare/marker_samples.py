"""Has a running robot show a marker to a camera, in many poses."""

import argparse
from collections import deque
from collections.abc import Callable

import numpy as np
from sensor_msgs.msg import CameraInfo, Image

from leeway_cell.camera_ros import Finder
from leeway_cell.markers.hand_eye import showing_poses
from leeway_cell.markers.layout import Layout, Marker
from leeway_client.arm import Arm
from leeway_client.connection import NEWEST, connect
from leeway_client.console import say
from leeway_client.errors import JobError
from leeway_client.names import absolute_namespace, check_name
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome
from leeway_model.robot import load_robot
from leeway_model.sensing.depth import info_topic

_TIMEOUT = 30.0  # s
#: After a move, so many images are passed over, since they may be older than they arrive.
_STALE_IMAGES = 2
_SPEED_SCALE = 0.5
#: One marker is seen less surely than a layout's, but the samples' errors average out. In metres.
_UNCERTAINTY = 0.02


def collect(
    options: argparse.Namespace, check: Callable[[], None]
) -> tuple[tuple[str, str], tuple[Array, Array]]:
    """Move the arm through poses, and find the marker in each.

    Returns the robot's frame and the camera's, and the tool's and the marker's poses in them.
    """
    if options.size is None:
        raise InputError("--image needs the marker's --size, in metres")
    check_name("topic", options.image)
    robot = load_robot(options.robot)
    marker = Marker(id=options.marker, size=options.size)
    finder = Finder(Layout(dictionary=options.dictionary, markers=(marker,), uncertainty=_UNCERTAINTY))
    images, samples = deque[Image](maxlen=_STALE_IMAGES + 1), []
    with connect(absolute_namespace(options.namespace), check) as connection:
        arm, node = Arm(connection, _TIMEOUT), connection.node
        node.create_subscription(Image, options.image, lambda image: images.append(image), NEWEST)
        node.create_subscription(
            CameraInfo, info_topic(options.image), lambda m: setattr(finder, "info", m), NEWEST
        )

        def next_image() -> Image:
            images.clear()
            if not connection.wait(lambda: len(images) > _STALE_IMAGES and finder.info is not None, _TIMEOUT):
                raise JobError(f"nothing came on {options.image} and its camera_info within {_TIMEOUT:g} s")
            return images[-1]

        def tool() -> Array:
            if missing := {*robot.joint_names} - (joints := arm.joints()).keys():
                raise InputError(f"joint_states has no {min(missing)}; check --robot")
            return robot.world_from_tool(np.array([joints[name] for name in robot.joint_names]))

        def go(pose: Array) -> None:
            result = arm.reach(pose[:3, 3].tolist(), poses.rpy_of(pose), speed_scale=_SPEED_SCALE)
            if result.outcome in (Outcome.BLOCKED, Outcome.UNREACHABLE):
                say(result.message)
            elif result.outcome != Outcome.REACHED:
                raise JobError(result.message)

        frame, start = next_image().header.frame_id, tool()
        for number, pose in enumerate(showing_poses(start, options.poses), 1):
            go(pose)
            try:
                seen = finder.find(next_image()).camera_from_work
                samples.append((tool(), seen))
                say(f"pose {number} of {options.poses}")
            except InputError as error:
                say(f"pose {number} of {options.poses} is of no use: {error}")
        go(start)
    both: Array = np.reshape(samples, (-1, 2, 4, 4))
    return (robot.world_frame, frame), (both[:, 0], both[:, 1])
