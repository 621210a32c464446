"""Moves the geoms of a gripper's fingers, which the arm's model has fixed to its last body."""

from collections.abc import Mapping

import mujoco
import numpy as np

from leeway_model.geometry import poses
from leeway_model.robot import Robot


class FingerGeoms:
    """The geoms among `links` that the gripper's joint moves, with their poses at its positions."""

    def __init__(self, model: mujoco.MjModel, robot: Robot, links: Mapping[int, str]) -> None:
        gripper, fingers = robot.gripper, robot.fingers
        assert gripper is not None
        assert fingers is not None
        self._model, self._fingers = model, fingers
        self._geoms = [geom for geom, link in links.items() if link in fingers.palm_from_link]
        self._table = np.empty((len(fingers.positions), len(self._geoms), 4, 4))
        data = mujoco.MjData(model)
        mujoco.mj_kinematics(model, data)
        for column, geom in enumerate(self._geoms):
            body, link = model.geom_bodyid[geom], links[geom]
            world_from_body, world_from_geom = np.eye(4), np.eye(4)
            world_from_body[:3] = np.column_stack([data.xmat[body].reshape(3, 3), data.xpos[body]])
            world_from_geom[:3] = np.column_stack([data.geom_xmat[geom].reshape(3, 3), data.geom_xpos[geom]])
            world_from_palm = robot.chain.world_from_link(data.qpos, gripper.settings.link)
            link_from_geom = poses.inverse(robot.chain.world_from_link(data.qpos, link)) @ world_from_geom
            body_from_palm = poses.inverse(world_from_body) @ world_from_palm
            self._table[:, column] = body_from_palm @ fingers.palm_from_link[link] @ link_from_geom
        model.geom_sameframe[self._geoms] = 0

    def move(self, position: float) -> None:
        """Put them at a position of the joint."""
        for geom, pose in zip(self._geoms, self._fingers.at(self._table, position), strict=True):
            self._model.geom_pos[geom] = pose[:3, 3]
            mujoco.mju_mat2Quat(self._model.geom_quat[geom], pose[:3, :3].ravel())
