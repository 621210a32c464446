"""Between JointTrajectory and arrays."""

import array
from collections.abc import Sequence

import numpy as np
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array
from leeway_model.trajectory import MAX_POINTS, Trajectory
from leeway_ros.messages import convert


def point(time: float, q: Array, v: Array) -> JointTrajectoryPoint:
    """One point, `time` seconds from the start."""
    return JointTrajectoryPoint(
        positions=array.array("d", q.tobytes()),
        velocities=array.array("d", v.tobytes()),
        time_from_start=convert.duration(time),
    )


def trajectory_to_msg(trajectory: Trajectory, names: Sequence[str]) -> JointTrajectory:
    """A trajectory as a message. Its stamp is zero, which means "start now"."""
    points = list(map(point, trajectory.times.tolist(), trajectory.q, trajectory.v))
    return JointTrajectory(joint_names=names, points=points)


def joint_order(given: Sequence[str], names: Sequence[str]) -> list[int]:
    """Where each of `names` stands in `given`, which must hold each just once and no other."""
    for name in given:
        if name not in names:
            raise unknown("joint", name, names)
    for name in names:
        if given.count(name) != 1:
            raise InputError(f"{name} is {'named twice' if name in given else 'missing'}")
    return [given.index(name) for name in names]


def trajectory_from_msg(message: JointTrajectory, order: list[int]) -> Trajectory:
    """The trajectory in a message, with its joints in that order.

    Velocities are made up if no point has them.
    """
    points, count = message.points, len(order)
    if not 1 <= len(points) <= MAX_POINTS:
        raise InputError(f"expected 1 to {MAX_POINTS:,} points, got {len(points):,}")
    speeds = count if any(each.velocities for each in points) else 0
    for index, each in enumerate(points):
        if len(each.positions) != count or len(each.velocities) != speeds:
            raise InputError(
                f"point {index} has {len(each.positions)} positions and {len(each.velocities)} velocities; "
                f"expected {count} and {speeds}"
            )
    times = np.array([convert.seconds(each.time_from_start) for each in points])
    q = np.frombuffer(b"".join(each.positions for each in points)).reshape(-1, count).take(order, 1)
    if not speeds:
        return Trajectory.through(times, q)
    v = np.frombuffer(b"".join(each.velocities for each in points)).reshape(-1, count).take(order, 1)
    return Trajectory(times, q, v)
