"""The straight way to a goal, as the tasks would take it with nothing near."""

from typing import NamedTuple

import numpy as np

from leeway_controller.guidance import space_kernels
from leeway_controller.guidance.space import FAR, LEAST_INSET, Space
from leeway_controller.state import row_kernels
from leeway_controller.state.observer import Target
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: The way is checked at this many poses for each resolution that the tool or a link moves.
FINE = 2


class Straight(NamedTuple):
    """The joint positions (k, n) along the straight way, as far as the tool can follow it."""

    poses: Array
    #: Whether that is all the way to the goal.
    whole: bool


def straight_way(robot: Robot, space: Space, goal: Target) -> Straight:
    """Follow the tool's straight line to a pose, or the joints' to a configuration."""
    start, limits = space.start, robot.limits
    if goal.world_from_target is None:
        assert goal.configuration is not None
        length = float(np.linalg.norm((goal.configuration - start) * space.reaches))
        return Straight(np.linspace(start, goal.configuration, _count(space, length) + 1), True)
    space = space._replace(
        lower=np.minimum(limits.lower + LEAST_INSET, start).clip(-FAR),
        upper=np.maximum(limits.upper - LEAST_INSET, start).clip(None, FAR),
    )
    targets = _line(space, robot.world_from_tool(start), goal.world_from_target, int(goal.free_axes))
    poses = space_kernels.track(space, targets, int(goal.free_axes))
    return Straight(poses, len(poses) > len(targets))


def _count(space: Space, length: float) -> int:
    return 2 + int(FINE * min(length, 100 * space.size) / space.resolution)


def _line(space: Space, start: Array, end: Array, free_axes: int) -> Array:
    """Poses (k, 4, 4) after `start`, which move and turn evenly to `end`."""
    error, distance, angle = row_kernels.pose_error(start, end, free_axes)
    count = _count(space, max(distance, angle * space.size / 3))
    shares = np.arange(1, count + 1)[:, None, None] / count
    cross = np.cross(np.eye(3), error[3:] / max(angle, 1e-12))
    turns = np.eye(3) + np.sin(shares * angle) * cross + (1 - np.cos(shares * angle)) * (cross @ cross)
    poses = np.tile(start, (count, 1, 1))
    poses[:, :3, :3] = turns @ start[:3, :3]
    poses[:, :3, 3] += shares[:, 0] * error[:3]
    return poses
