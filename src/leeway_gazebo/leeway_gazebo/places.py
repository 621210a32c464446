"""The true poses of what Gazebo's physics moves freely: the loose parts, and a mobile base."""

import xml.etree.ElementTree as ET
from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from leeway_gazebo import sdf
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene

#: All publish Odometry on this topic, this often in Hz, with their name as its child frame.
TOPIC, RATE = "gazebo/places", 50.0
BASE = "base"
#: A track keeps this many poses.
HISTORY = 100


def part_name(index: int) -> str:
    """What a loose part is called in Gazebo."""
    return f"part_{index}"


def names(robot: Robot, scene: Scene) -> list[str]:
    """All that have a place: the parts in order, and then any base."""
    return [*map(part_name, range(len(scene.parts))), *([BASE] if robot.settings.mobile else [])]


def add_publisher(model: ET.Element, name: str) -> None:
    """Have a model publish its true pose."""
    sdf.add_system(
        model,
        "OdometryPublisher",
        {
            "odom_topic": f"/{TOPIC}",
            "odom_frame": "scene",
            "robot_base_frame": name,
            "odom_publish_frequency": RATE,
            "dimensions": 3,
        },
    )


class Place(NamedTuple):
    """A pose (4, 4), with its velocity and its angular velocity, all in the scene's frame."""

    pose: Array
    velocity: Array
    spin: Array


class Track:
    """One thing's latest poses, so that it can be placed at the time of a joint state."""

    def __init__(self) -> None:
        self._poses: deque[tuple[float, Array]] = deque(maxlen=HISTORY)

    def add(self, time: float, pose: Array) -> None:
        """Take in a pose. One that is not the newest means that the clock was reset."""
        if self._poses and time <= self._poses[-1][0]:
            self._poses.clear()
        self._poses.append((time, pose))

    def covers(self, time: float) -> bool:
        """Whether `at` can be asked for that time."""
        return len(self._poses) > 1 and self._poses[-1][0] >= time

    def at(self, time: float) -> Place:
        """Its place between two poses. Before the oldest one, it is there."""
        after = len(self._poses) - 1
        while after > 1 and self._poses[after - 1][0] >= time:
            after -= 1
        (start, first), (end, second) = self._poses[after - 1], self._poses[after]
        velocity = (second[:3, 3] - first[:3, 3]) / (end - start)
        spin = Rotation.from_matrix(second[:3, :3] @ first[:3, :3].T).as_rotvec() / (end - start)
        pose, elapsed = np.eye(4), max(time - start, 0.0)
        pose[:3, :3] = Rotation.from_rotvec(spin * elapsed).as_matrix() @ first[:3, :3]
        pose[:3, 3] = first[:3, 3] + velocity * elapsed
        return Place(pose, velocity, spin)
