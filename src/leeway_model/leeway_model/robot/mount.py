"""What the arm is mounted on, and the flat surfaces that it must stay on one side of."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot.settings import MountSettings, RobotSettings

FLOOR, MOUNT = "the floor", "the mounting surface"
#: A direction counts as straight up from this height on, which is within a quarter of a degree.
LEVEL = 1.0 - 1e-5
#: A foot this near the floor stands on it, in metres.
ON_THE_FLOOR = 0.03


class Surface(NamedTuple):
    """An endless plane. The arm stays on the side that its frame's z axis points to."""

    name: str
    world_from_surface: Array

    @property
    def plane(self) -> Array:
        """(4,): the normal, and what to add to a point's product with it to get the point's height."""
        normal, point = self.world_from_surface[:3, 2], self.world_from_surface[:3, 3]
        return np.append(normal, -normal @ point)

    @property
    def level(self) -> bool:
        """Whether it faces up."""
        return bool(self.world_from_surface[2, 2] > LEVEL)

    def heights(self, points: Array) -> Array:
        """How far (..., 3) points are in front of it, in metres."""
        return points @ self.plane[:3] + self.plane[3]


def world_from_mount(settings: RobotSettings) -> Array:
    """The frame at the arm's foot, whose z axis points away from what carries it."""
    return poses.from_xyz_rpy(settings.mount.xyz, settings.mount.rpy) if settings.mount else np.eye(4)


def surfaces(settings: RobotSettings) -> tuple[Surface, ...]:
    """The floor and the mounting surface, as far as there are any. Of two level ones, only the higher."""
    found = [] if settings.floor is None else [Surface(FLOOR, poses.from_xyz_rpy((0, 0, settings.floor)))]
    if settings.mount and settings.mount.surface:
        mount = Surface(MOUNT, world_from_mount(settings))
        if not mount.level:
            return (*found, mount)
        if settings.floor is None or settings.mount.xyz[2] > settings.floor + 1e-6:
            return (mount,)
    return tuple(found)


def carried(settings: RobotSettings, first_joint: Array, new_from_old: Array) -> RobotSettings:
    """The settings of an arm that has been moved. `first_joint` is where that joint was.

    With no `mount`, a floor under the first joint is the mounting surface, and goes with the arm. The floor
    itself stays, unless the arm's foot would then be below it.
    """
    mount, floor = settings.mount, settings.floor
    if mount is None:
        stands = floor is not None and -ON_THE_FLOOR < floor <= float(first_joint[2]) + ON_THE_FLOOR
        x, y, _ = first_joint.tolist()
        mount = MountSettings(xyz=(x, y, floor if floor and stands else 0.0), surface=stands)
        if floor is not None and floor <= -ON_THE_FLOOR:  # It is on a pedestal, which may have been raised.
            floor += max(float(new_from_old[2, 3]), 0.0)
    pose = new_from_old @ poses.from_xyz_rpy(mount.xyz, mount.rpy)
    foot = float(pose[2, 3])
    if floor is not None and pose[2, 2] > LEVEL:
        floor = min(floor, foot) if foot < floor - ON_THE_FLOOR or mount.surface else floor
    elif floor is not None and foot < floor + ON_THE_FLOOR:
        floor = None
    return replace(
        settings, floor=floor, mount=replace(mount, xyz=tuple(pose[:3, 3].tolist()), rpy=poses.rpy_of(pose))
    )


def describe(settings: RobotSettings, carriers: Array) -> str:
    """The mount and the floor in words. `carriers` (k, 3) are the directions in which the arm is carried."""
    pose, floor = world_from_mount(settings), settings.floor
    upward, height = pose[2, 2], pose[2, 3]
    if len(carriers):
        lifts = np.abs(carriers[:, 2]) > 0.7
        kinds = [kind for kind, there in (("a rail", (~lifts).any()), ("a lift", lifts.any())) if there]
        where = f"rides {' and '.join(kinds)}"
    elif settings.mount is None or (upward > LEVEL and floor is not None and height < floor + ON_THE_FLOOR):
        where = "has no mounting surface" if floor is None else "stands on the floor"
    elif upward > LEVEL:
        where = f"stands on a {'table' if settings.mount.surface else 'pedestal'} at z = {height:.3g}"
    else:
        kind = "ceiling" if upward < -0.9 else "wall" if abs(upward) < 0.1 else "slope"
        where = f"is mounted on a {kind} at z = {height:.3g}"
    if any(surface.name == MOUNT for surface in surfaces(settings)):
        where += ", and stays clear of that whole plane"
    return f"the arm {where}; " + (
        "there is no floor" if floor is None else f"the floor is at z = {floor:.3g}"
    )
