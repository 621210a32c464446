"""A node that publishes a Gazebo run's ground truth, and tracks its people."""

from collections import deque

import numpy as np
from nav_msgs.msg import Odometry
from visualization_msgs.msg import Marker

from leeway_gazebo import places
from leeway_gazebo.truth import Follower
from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array
from leeway_model.scene import load_scene
from leeway_model.timing import Pacer
from leeway_ros import parameters
from leeway_ros.listeners.held import listen_to_held
from leeway_ros.listeners.joints import JointListener
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node
from leeway_sim.ros.truth import TRUTH_RATE, TruthTopics, true_shapes
from leeway_sim.simulator import TRACKER_NOISE, TRACKER_RATE

#: At most this many joint states wait for the places of their time.
BACKLOG = 250


class GazeboTruth(RobotNode):
    """Does for Gazebo what Leeway's simulator does beside its physics."""

    def __init__(self) -> None:
        super().__init__("gazebo_truth")
        self._scene = scene = load_scene(
            parameters.parameter(self, "scene", "empty", "Gazebo's scene"), self.robot
        )
        self._follower, self._random = Follower(self.robot, scene), np.random.default_rng(scene.seed)
        self._tracked = [person.name for person in scene.people if person.tracked]
        self._topics = TruthTopics(self, scene)
        self._truth_due, self._people_due = Pacer(TRUTH_RATE), Pacer(TRACKER_RATE)
        self._waiting: deque[tuple[float, Array, float | None]] = deque(maxlen=BACKLOG)
        self._joints = JointListener(self, self._on_joints)
        if tracks := self._follower.tracks:
            self.listen(Odometry, places.TOPIC, self._on_place, 10 * len(tracks))
        listen_to_held(self, self._follower.monitor.hold)
        self.on_time_reset(self._waiting.clear)
        self.draw("sim/markers", self._markers)

    def _on_place(self, message: Odometry) -> None:
        tracks = self._follower.tracks
        try:
            if (track := tracks.get(message.child_frame_id)) is None:
                raise unknown("model", message.child_frame_id, tracks)
            track.add(convert.seconds(message.header.stamp), convert.pose_from_msg(message.pose.pose))
        except InputError as error:
            self.get_logger().warning(f"ignored a place: {error}", throttle_duration_sec=2.0)
        self._measure()

    def _on_joints(self, stamp: float, q: Array) -> None:
        if self._tracked and self._people_due.on_data(stamp):
            exact = [self._follower.people.tracked_joints(name, stamp) for name in self._tracked]
            self._topics.publish_people(stamp, self._random.normal(exact, TRACKER_NOISE * self._scene.noise))
        self._waiting.append((stamp, q, self.robot.finger_position))
        self._measure()

    def _measure(self) -> None:
        follower = self._follower
        while self._waiting and follower.can_follow(self._waiting[0][0]):
            stamp, q, fingers = self._waiting.popleft()
            follower.follow(stamp, q, fingers)
            if self._truth_due.on_data(stamp):
                self._topics.publish_truth(stamp, follower.monitor.truth, follower.judge.truth())

    def _markers(self) -> list[Marker]:
        world = self._follower.world
        return true_shapes(self.robot, world, self._follower.people.joints(world.data.time), np.eye(4))


def main() -> None:
    """Run the node."""
    run_node(GazeboTruth)


if __name__ == "__main__":
    main()
