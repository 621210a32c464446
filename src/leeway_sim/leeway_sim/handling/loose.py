"""Joins the parts' physics to the arm's world, and judges where the parts end up."""

from typing import NamedTuple

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.held import Held
from leeway_model.scene import Scene
from leeway_sim.handling.gripper import GripperDrive
from leeway_sim.handling.physics import Physics
from leeway_sim.world import World

#: A part that nothing holds is falling at this speed, which it has after 13 mm, and at rest below that. In
#: m/s.
FALLING, AT_REST = 0.5, 0.01
GRAVITY = 9.81


class PartTruth(NamedTuple):
    """What has become of a part."""

    name: str
    #: How far its centre is from where it should go, in metres. NaN if it should go nowhere.
    error: float
    #: Whether it is let go, at rest and near enough to there; and whether it has ever fallen.
    placed: bool
    fell: bool


class LooseParts:
    """Steps the parts and the gripper, and shows both to the sensors.

    The arm feels the weight of the part that it carries, but not its inertia.
    """

    def __init__(self, world: World, robot: Robot, scene: Scene, period: float) -> None:
        self._world, self._robot, self._parts, self._period = world, robot, scene.parts, period
        self._physics = Physics(robot, scene, period, self._scene_from_grasp())
        self.drive = GripperDrive(robot.gripper, self._physics) if robot.gripper else None
        self._fell = np.zeros(len(scene.parts), bool)
        self._pads_back = 0.0
        #: The index of the part that the gripper truly holds.
        self.carried: int | None = None

    def step(self) -> None:
        """Advance by one period, to where the arm now is."""
        self._physics.step(self._scene_from_grasp(), self._pads_back)
        if self.drive:
            self.drive.update(self._period)

    def show(self) -> None:
        """Move the world's parts and fingers to where they are."""
        world, physics, before = self._world, self._physics, self.carried
        self.carried = physics.carried()
        falling = physics.twists[:, 2] < -FALLING
        if self.carried is not None:
            falling[self.carried] = False
            weight = min(max(physics.load, 0.0), self._parts[self.carried].mass * GRAVITY)
            world.push(
                poses.apply(world.root_from_scene, physics.places[self.carried, :3]), -weight * np.eye(6)[2]
            )
        elif before is not None:
            world.push(np.zeros(3), np.zeros(6))
        self._fell |= falling
        gripper = self._robot.gripper
        if self.drive and gripper and gripper.fingers and self.drive.position != world.finger_position:
            world.move_fingers(self.drive.position)
            reach = (gripper.grasp_from_palm @ gripper.fingers.palm_from_link[gripper.settings.pads[0]])[
                :, 2, 3
            ]
            self._pads_back = float(reach.max() - gripper.fingers.at(reach, self.drive.position))
        world.place_parts(physics.places)

    def held(self) -> Held | None:
        """The part that the gripper holds, as it truly lies in it."""
        if self.carried is None or not (gripper := self._robot.gripper):
            return None
        part, world = self._parts[self.carried], self._world
        pose = poses.inverse(self._scene_from_grasp() @ gripper.grasp_from_palm) @ world.pose(
            world.loose[self.carried]
        )
        link, xyz = gripper.settings.link, tuple(pose[:3, 3])
        return Held(
            name=part.name, link=link, shape=part.shape, size=part.size, xyz=xyz, rpy=poses.rpy_of(pose)
        )

    def truth(self) -> list[PartTruth]:
        """What has become of each part."""
        found = []
        for index, part in enumerate(self._parts):
            centre, speed = self._physics.places[index, :3], np.linalg.norm(self._physics.twists[index, :3])
            goal = part.destination
            error = np.nan if goal is None else float(np.linalg.norm(centre - goal[:3, 3]))
            placed = bool(error <= part.within and speed < AT_REST and index != self.carried)
            found.append(PartTruth(part.name, error, placed, bool(self._fell[index])))
        return found

    def _scene_from_grasp(self) -> Array:
        world, gripper = self._world, self._robot.gripper
        pose = self._robot.world_from_tool(world.data.qpos) @ (
            gripper.tool_from_grasp if gripper else np.eye(4)
        )
        return np.asarray(poses.inverse(world.root_from_scene) @ pose if world.mobile else pose)
