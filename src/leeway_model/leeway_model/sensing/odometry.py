"""Where a mobile robot's root link is in the frame that stands still."""

import math
from dataclasses import replace

import numpy as np

from leeway_model.errors import InputError
from leeway_model.faults import (
    Fault,
    invalid,
)
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.sensing.clearances import Clearances
from leeway_model.sensing.joint_history import JointHistory
from leeway_model.timing import FUTURE_TOLERANCE, age_fault

TOPIC = "odom"


def pose_of(place: Array) -> Array:
    """The transform of (x, y, yaw)."""
    x, y, cosine, sine = place[0], place[1], math.cos(place[2]), math.sin(place[2])
    return np.array([[cosine, -sine, 0, x], [sine, cosine, 0, y], [0, 0, 1, 0], [0, 0, 0, 1]], float)


def place_of(pose: Array) -> Array:
    """(x, y, yaw) of a transform, seen from above."""
    return np.array([pose[0, 3], pose[1, 3], math.atan2(pose[1, 0], pose[0, 0])])


def wrapped(angle: float) -> float:
    """The same angle, from -pi to pi."""
    return math.remainder(angle, math.tau)


def carried(twist: Array, points: Array) -> Array:
    """The velocities (n, 3) of points fixed to the base, all in its own axes."""
    return np.column_stack(
        [twist[0] - twist[2] * points[:, 1], twist[1] + twist[2] * points[:, 0], np.zeros(len(points))]
    )


class Odometry:
    """Keeps a mobile base's recent odometry, to look it up by stamp.

    A place is (x, y, yaw) in the fixed frame. A twist is the base's (forward, leftward, turning).
    """

    def __init__(self, stale_after: float) -> None:
        self._stale_after = stale_after
        #: Its `q` is the place and then the twist.
        self._history = JointHistory(stale_after)
        #: Why the last message could not be used.
        self.problem: Fault | None = None

    def add(self, stamp: float, place: Array, twist: Array) -> None:
        """Record a sample."""
        row = np.concatenate([place, twist])
        usable = np.abs(row).max() < 1e7
        self.problem = None if usable else invalid(TOPIC, "a number in it is huge or not finite")
        if usable:
            if newest := self._history.newest():
                row[2] = newest.q[2] + wrapped(row[2] - newest.q[2])
            self._history.add(stamp, row)

    def fault(self, now: float) -> Fault | None:
        """Why it cannot be trusted, or None."""
        newest = self._history.newest()
        return self.problem or age_fault(TOPIC, newest.stamp if newest else None, now, self._stale_after)

    def at(self, stamp: float | None) -> tuple[Array, Array]:
        """The place and the twist then, or the newest. Raises `InputError` if they are not known."""
        newest = self._history.newest()
        ahead = stamp - newest.stamp if newest and stamp is not None else 0.0
        if newest and 0 <= ahead <= self._stale_after:
            place, twist = newest.q[:3], newest.q[3:]
            halfway = pose_of(np.array([0, 0, place[2] + ahead * twist[2] / 2]))[:3, :3]
            return place + ahead * halfway @ twist, twist
        if stamp is None or (row := self._history.at(stamp)) is None:
            if newest and -FUTURE_TOLERANCE <= ahead < 0:  # The first sample may come a moment late.
                return newest.q[:3], newest.q[3:]
            raise InputError(str(self.problem or f"there is no {TOPIC} at its stamp"))
        return row[:3], row[3:]

    def fixed_from_root(self, stamp: float | None) -> Array:
        """The root link's pose in the fixed frame at `stamp`, or the newest for None."""
        return pose_of(self.at(stamp)[0])

    def as_seen_from_root(self, clearances: Clearances) -> Clearances:
        """Clearances of the fixed frame in the root's, where whatever stands still moves against the base."""
        place, twist = self.at(clearances.stamp)
        root_from_fixed = poses.inverse(pose_of(place))
        points = poses.apply(root_from_fixed, clearances.obstacle_points)
        own = clearances.obstacle_velocities @ root_from_fixed[:3, :3].T
        return replace(
            clearances,
            robot_points=poses.apply(root_from_fixed, clearances.robot_points),
            obstacle_points=points,
            cloud=poses.apply(root_from_fixed, clearances.cloud),
            obstacle_velocities=own - carried(twist, points),
        )


def odometry_for(robot: Robot) -> Odometry | None:
    """An empty history of where the robot's base is. None for a fixed arm."""
    return Odometry(robot.settings.safety.stale_after) if robot.settings.mobile else None
