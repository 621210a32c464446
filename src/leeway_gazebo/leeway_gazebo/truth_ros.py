"""A node that publishes a Gazebo run's contacts and least clearance, and tracks its people."""

from dataclasses import asdict

import numpy as np
from leeway_msgs.msg import SimTruth, Skeleton, SkeletonArray

from leeway_gazebo.truth import Follower
from leeway_model.geometry.poses import Array
from leeway_model.scene import load_scene
from leeway_model.sensing import skeleton
from leeway_model.timing import Pacer
from leeway_ros import parameters
from leeway_ros.listeners.held import listen_to_held
from leeway_ros.listeners.joints import JointListener
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node
from leeway_sim.simulator import TRACKER_NOISE, TRACKER_RATE

TRUTH_RATE = 10.0


class GazeboTruth(RobotNode):
    """Does for Gazebo what Leeway's simulator does beside its physics."""

    def __init__(self) -> None:
        super().__init__("gazebo_truth")
        self._scene = load_scene(parameters.parameter(self, "scene", "empty", "Gazebo's scene"), self.robot)
        self._follower, self._random = (
            Follower(self.robot, self._scene),
            np.random.default_rng(self._scene.seed),
        )
        self._tracked = [person.name for person in self._scene.people if person.tracked]
        self._truth = self.create_publisher(SimTruth, "sim/truth", 1)
        self._people = self.create_publisher(SkeletonArray, skeleton.TOPIC, 2) if self._tracked else None
        self._truth_due, self._people_due = Pacer(TRUTH_RATE), Pacer(TRACKER_RATE)
        self._joints = JointListener(self, self._follow)
        listen_to_held(self, self._follower.monitor.hold)

    def _follow(self, stamp: float, q: Array) -> None:
        self._follower.follow(stamp, q)
        header = convert.header(stamp, self.robot.world_frame)
        if self._truth_due.on_data(stamp):
            self._truth.publish(SimTruth(header=header, **asdict(self._follower.monitor.truth)))
        if self._people and self._people_due.on_data(stamp):
            exact = [self._follower.people.tracked_joints(name, stamp) for name in self._tracked]
            seen = self._random.normal(exact, TRACKER_NOISE * self._scene.noise)
            found = [Skeleton(joint_names=skeleton.JOINTS, positions=convert.points(each)) for each in seen]
            self._people.publish(SkeletonArray(header=header, skeletons=found))


def main() -> None:
    """Run the node."""
    run_node(GazeboTruth)


if __name__ == "__main__":
    main()
