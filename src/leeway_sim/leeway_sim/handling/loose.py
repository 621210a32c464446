"""Joins the parts' physics to the arm's world."""

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_sim.handling.gripper import FingerDrive, GripperDrive, SuctionDrive
from leeway_sim.handling.judge import PartJudge
from leeway_sim.handling.physics import Physics
from leeway_sim.world import World

GRAVITY = 9.81


class LooseParts:
    """Steps the parts and the gripper, and shows both to the sensors.

    The arm feels the weight of the part that it carries, but not its inertia.
    """

    def __init__(self, world: World, robot: Robot, scene: Scene, period: float) -> None:
        self._world, self._robot, self._parts, self._period = world, robot, scene.parts, period
        self._physics = Physics(robot, scene, period, self._scene_from_grasp())
        self.drive: GripperDrive | None = None
        if robot.gripper:
            self.drive = (FingerDrive if robot.gripper.fingers else SuctionDrive)(
                robot.gripper, self._physics
            )
        self.judge = PartJudge(world, robot, scene.parts)
        self._pads_back = 0.0

    def step(self) -> None:
        """Advance by one period, to where the arm now is."""
        self._physics.step(self._scene_from_grasp(), self._pads_back)
        if self.drive:
            self.drive.update(self._period)

    def show(self) -> None:
        """Move the world's parts and fingers to where they are."""
        world, physics, before = self._world, self._physics, self.judge.carried
        self.judge.note(physics.twists[:, :3], carried := physics.carried())
        if carried is not None:
            weight = min(max(physics.load, 0.0), self._parts[carried].mass * GRAVITY)
            world.push(
                poses.apply(world.root_from_scene, physics.places[carried, :3]), -weight * np.eye(6)[2]
            )
        elif before is not None:
            world.push(np.zeros(3), np.zeros(6))
        gripper = self._robot.gripper
        if self.drive and gripper and gripper.fingers and self.drive.position != world.finger_position:
            world.move_fingers(self.drive.position)
            reach = (gripper.grasp_from_palm @ gripper.fingers.palm_from_link[gripper.settings.pads[0]])[
                :, 2, 3
            ]
            self._pads_back = float(reach.max() - gripper.fingers.at(reach, self.drive.position))
        world.place_parts(physics.places)

    def _scene_from_grasp(self) -> Array:
        world, gripper = self._world, self._robot.gripper
        pose = self._robot.world_from_tool(world.data.qpos) @ (
            gripper.tool_from_grasp if gripper else np.eye(4)
        )
        return np.asarray(poses.inverse(world.root_from_scene) @ pose if world.mobile else pose)
