"""The contacts and the least clearance of a run in Gazebo.

They are measured on the links' collision shapes, at Gazebo's joint positions, against the obstacles and the
people where their scripts have them then.
"""

import mujoco

from leeway_gazebo.people import People
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_sim.ground_truth.monitor import ContactMonitor
from leeway_sim.movers.motion import Motion
from leeway_sim.simulator import CONTACT_RATE
from leeway_sim.world import World


class Follower:
    """Poses Leeway's own model of the scene as Gazebo's is, and has the `monitor` measure it."""

    def __init__(self, robot: Robot, scene: Scene) -> None:
        self.world, self.people = World(robot, scene, 1 / CONTACT_RATE), People(robot, scene)
        self._motions = [Motion(obstacle) for obstacle in scene.obstacles]
        self._place_people(0.0)
        self.monitor = ContactMonitor(self.world, robot, None)

    def follow(self, time: float, q: Array) -> None:
        """Take in the joint positions at a time of the simulation."""
        world, elapsed = self.world, time - self.world.data.time
        if elapsed < 1 / CONTACT_RATE - 1e-6:
            return
        for index, motion in enumerate(self._motions):
            if motion.moves:
                motion.advance(world.position(index), elapsed)
        self._place_people(time)
        world.data.qvel[:], world.data.qpos[:], world.data.time = (q - world.data.qpos) / elapsed, q, time
        mujoco.mj_kinematics(world.model, world.data)
        mujoco.mj_comPos(world.model, world.data)
        self.monitor.measure()

    def _place_people(self, time: float) -> None:
        for name, joints in self.people.joints(time).items():
            self.world.place_person(name, joints)
