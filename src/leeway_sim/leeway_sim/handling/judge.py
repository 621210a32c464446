"""Judges where a scene's loose parts end up, whichever physics moves them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.held import Held
from leeway_model.scene.parts import Part
from leeway_sim.world import World

#: A part that nothing holds is falling at this speed, which it has after 13 mm, and at rest below that. In
#: m/s.
FALLING, AT_REST = 0.5, 0.01


class PartTruth(NamedTuple):
    """What has become of a part."""

    name: str
    #: How far its centre is from where it should go, in metres. NaN if it should go nowhere.
    error: float
    #: Whether it is let go, at rest and near enough to there; and whether it has ever fallen.
    placed: bool
    fell: bool


class PartJudge:
    """Keeps what has become of the parts, which `world` has where they now are."""

    def __init__(self, world: World, robot: Robot, parts: Sequence[Part]) -> None:
        self._world, self._robot, self._parts = world, robot, parts
        self._fell, self._speeds = np.zeros(len(parts), bool), np.zeros(len(parts))
        #: The index of the part that the gripper truly holds.
        self.carried: int | None = None

    def note(self, velocities: Array, carried: int | None) -> None:
        """Take in the velocities (parts, 3) of the parts' centres, and which of them is held."""
        falling = velocities[:, 2] < -FALLING
        if carried is not None:
            falling[carried] = False
        self._fell |= falling
        self.carried, self._speeds = carried, np.linalg.norm(velocities, axis=1)

    def held(self) -> Held | None:
        """The part that the gripper holds, as it truly lies in it."""
        if self.carried is None or not (gripper := self._robot.gripper):
            return None
        part, world, link = self._parts[self.carried], self._world, gripper.settings.link
        palm_from_root = poses.inverse(self._robot.chain.world_from_link(world.data.qpos, link))
        pose = palm_from_root @ world.root_from_scene @ world.pose(world.loose[self.carried])
        xyz, rpy = tuple(pose[:3, 3]), poses.rpy_of(pose)
        return Held(name=part.name, link=link, shape=part.shape, size=part.size, xyz=xyz, rpy=rpy)

    def truth(self) -> list[PartTruth]:
        """What has become of each part."""
        found = []
        for index, part in enumerate(self._parts):
            centre, goal = self._world.position(self._world.loose[index]), part.destination
            error = np.nan if goal is None else float(np.linalg.norm(centre - goal[:3, 3]))
            placed = bool(error <= part.within and self._speeds[index] < AT_REST and index != self.carried)
            found.append(PartTruth(part.name, error, placed, bool(self._fell[index])))
        return found
