"""The contacts and the least clearance of a run in Gazebo, and what becomes of its loose parts.

They are measured on the links' collision shapes, at Gazebo's joint positions. Parts and a mobile base are
where Gazebo's physics has them, and obstacles and people where their scripts do.
"""

import mujoco
import numpy as np

from leeway_gazebo import places
from leeway_gazebo.people import People
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.sensing import odometry
from leeway_sim.ground_truth import gaps
from leeway_sim.ground_truth.monitor import ContactMonitor
from leeway_sim.handling.judge import PartJudge
from leeway_sim.movers.motion import Motion
from leeway_sim.simulator import CONTACT_RATE
from leeway_sim.world import World

#: A part is held once both pads are this near to it, in metres, and until their gap changes by as much.
PAD_RANGE = 0.002


class Follower:
    """Poses Leeway's own model of the scene as Gazebo's is, for the `monitor` and the `judge` to measure.

    `tracks` must be given the poses of what moves freely.
    """

    def __init__(self, robot: Robot, scene: Scene) -> None:
        self.world, self.people = World(robot, scene, 1 / CONTACT_RATE), People(robot, scene)
        self.tracks = {name: places.Track() for name in places.names(robot, scene)}
        self._motions = [Motion(obstacle) for obstacle in scene.obstacles]
        self._place_people(0.0)
        self.monitor = ContactMonitor(self.world, robot, None)
        self.judge = PartJudge(self.world, robot, scene.parts)
        self._gripper, self._gap = robot.gripper, 0.0
        self._pads = [
            np.array([geom for geom, link in self.world.links.items() if link == pad], int)
            for pad in (robot.gripper.settings.pads if robot.gripper else ())
        ]

    def can_follow(self, time: float) -> bool:
        """Whether everything that moves freely has been heard of up to that time."""
        return all(track.covers(time) for track in self.tracks.values())

    def follow(self, time: float, q: Array, fingers: float | None = None) -> None:
        """Take in the joint positions at a time of the simulation, which may have been reset."""
        world, elapsed = self.world, time - self.world.data.time
        if abs(elapsed) < 1 / CONTACT_RATE - 1e-6:
            return
        for index, motion in enumerate(self._motions):
            if motion.moves:
                motion.advance(world.position(index), elapsed)
        self._place_people(time)
        world.data.qvel[:] = (q - world.data.qpos) / elapsed if elapsed > 0 else 0.0
        world.data.qpos[:], world.data.time = q, time
        if self._pads and fingers is not None and fingers != world.finger_position:
            world.move_fingers(fingers)
        if world.mobile:
            pose, velocity, spin = self.tracks[places.BASE].at(time)
            twist = np.append((velocity @ pose[:3, :3])[:2], spin[2])
            world.stand_at(odometry.pose_of(odometry.place_of(pose)), twist)
        if world.loose:
            self._place_parts(time)
        mujoco.mj_kinematics(world.model, world.data)
        mujoco.mj_comPos(world.model, world.data)
        self.monitor.measure()

    def _place_people(self, time: float) -> None:
        for name, joints in self.people.joints(time).items():
            self.world.place_person(name, joints)

    def _place_parts(self, time: float) -> None:
        world = self.world
        found = [self.tracks[places.part_name(index)].at(time) for index in range(len(world.loose))]
        world.place_parts(
            np.array([[*each.pose[:3, 3], *np.roll(poses.quaternion_of(each.pose), 1)] for each in found])
        )
        self.judge.note(np.array([each.velocity for each in found]), self._carried())
        self.monitor.carry(self.judge.held())

    def _carried(self) -> int | None:
        """The index of the part between the pads.

        ros2_control stamps the joints by the bridged clock, which lags. So a part that is carried along can
        seem to be a few millimetres out of the pads.
        """
        if not (self._gripper and self._pads):
            return None
        world, gap = self.world, self._gripper.width(self.world.finger_position)
        for index, solid in enumerate(world.loose):
            if all(any(gaps.to_geom(world, pad, world.solid_geoms[solid], PAD_RANGE)) for pad in self._pads):
                self._gap = gap
                return index
        return self.judge.carried if abs(gap - self._gap) < PAD_RANGE else None
