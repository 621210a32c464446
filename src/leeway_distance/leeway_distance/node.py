"""The distance node: clouds, depth images, people and known obstacles in, clearances out."""

import functools
import time
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from leeway_msgs import msg
from leeway_msgs.msg import ClearanceArray, SkeletonArray
from sensor_msgs.msg import CameraInfo, Image, PointCloud2
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker

from leeway_distance.distance import HEARTBEAT, SKIN_TOPIC, Distance
from leeway_distance.inputs_ros import Inputs
from leeway_model.faults import (
    describe,
)
from leeway_model.scene.state import SceneState
from leeway_model.sensing import skeleton
from leeway_model.sensing.clearances import (
    CLOUD_TOPIC,
    MEMORY_TOPIC,
    REMOVED_TOPIC,
    SENSED_PERIOD,
    SENSED_TOPIC,
    Clearances,
)
from leeway_model.sensing.depth import info_topic
from leeway_model.sensing.people import MAX_TRACKERS
from leeway_ros import parameters
from leeway_ros.listeners import scene
from leeway_ros.listeners.frames import listen_to_frames, world_from_frame
from leeway_ros.listeners.held import LATCHED, listen_to_held
from leeway_ros.listeners.joints import JointListener
from leeway_ros.listeners.odometry import listen_to_odometry
from leeway_ros.messages import clouds, markers
from leeway_ros.messages.clearances import clearances_to_msg
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

KNOWN_COLOUR = (0.5, 0.55, 0.65, 0.6)
REGION_COLOUR, PEOPLE_COLOUR = (0.2, 0.8, 0.5, 0.2), (0.3, 0.8, 0.95, 1.0)
#: A marker that has gone is deleted again and again for this long, since a viewer may miss a message. In
#: seconds.
DELETING_TIME = 5.0
#: Line colours from red to green, at these multiples of the margin.
COLOUR_STEPS = (1.0, 2.5, 6.0)
COLOURS = np.array([(0.9, 0.1, 0.1, 1.0), (0.95, 0.75, 0.1, 1.0), (0.15, 0.7, 0.3, 1.0)])


class DistanceNode(RobotNode):
    """Publishes clearances with every frame, and what they were measured from."""

    def __init__(self) -> None:
        super().__init__("distance", "distance", "people", "safety")
        topics = parameters.names(self, "clouds", "PointCloud2 topics")
        if parameters.parameter(self, "skin", True, f"Whether to listen to {SKIN_TOPIC}"):
            topics = list(dict.fromkeys([SKIN_TOPIC, *topics]))
        images = parameters.names(self, "depth_images", "Depth Image topics, each beside its camera_info")
        people = parameters.parameter(
            self, "people", False, "Whether it is a fault if no tracker is ever heard"
        )
        known, self._regions = parameters.scene(self, self.robot)
        self._sensing = bool(topics or images or people)
        self.robot = parameters.with_sources(self, self.robot, [*topics, *images, skeleton.TOPIC])
        self._distance = Distance(self.robot, topics + images, known, self._regions, people)
        self._distance.compile()
        self._frames = listen_to_frames(self)
        self._inputs = Inputs(self._distance, functools.partial(world_from_frame, self._frames, self.robot))
        self._latest = Clearances(0.0)
        self._published_at = -np.inf
        # It is made first, so that a controller which hears the clearances has heard of it too.
        self._scene_copy = self.create_publisher(msg.SceneState, scene.COPY_TOPIC, LATCHED)
        self._scene_copy.publish(msg.SceneState())
        #: When each marker was last drawn.
        self._drawn: dict[tuple[str, int], float] = {}
        self._out = self.create_publisher(ClearanceArray, "clearances", 1)
        self._cloud, self._sensed, self._memory, self._removed = (
            self.create_publisher(PointCloud2, topic, 1)
            for topic in (CLOUD_TOPIC, SENSED_TOPIC, MEMORY_TOPIC, REMOVED_TOPIC)
        )
        self._joints = JointListener(self, self._distance.joints.add, polled=True)
        for topic in topics:
            listen = self.listen if topic == SKIN_TOPIC else self.listen_to_large
            listen(PointCloud2, topic, functools.partial(self._on_message, topic))
        for topic in images:
            self.listen_to_large(Image, topic, functools.partial(self._on_message, topic))
            self.listen(CameraInfo, info_topic(topic), functools.partial(self._inputs.describe, topic))
        # Taken one a turn, skeletons would queue up behind the clouds on a busy computer, and go stale.
        receive = functools.partial(self._inputs.receive, skeleton.TOPIC)
        self._fetch_skeletons = self.poll(
            self.listen(SkeletonArray, skeleton.TOPIC, receive, 2 * MAX_TRACKERS)
        )
        self.create_service(Trigger, "clear_memory", self._clear_memory)
        listen_to_odometry(self, self._distance.odometry)
        listen_to_held(self, self.robot.hold)
        scene.listen_to_scene(self, self._rearrange)
        self.on_time_reset(self._reset)
        self.every(HEARTBEAT / 3, self._on_timer)
        self.every(SENSED_PERIOD, self._publish_sensed)
        self.draw("distance/markers", self._markers)

    def _rearrange(self, state: SceneState) -> None:
        self._distance.rearrange(state)
        self._scene_copy.publish(scene.scene_to_msg(state))
        self._publish()

    def _reset(self) -> None:
        self._inputs.reset()
        self._frames.clear()

    def _clear_memory(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = True
        response.message = f"forgot {self._distance.clear_memory()} points that are not in view"
        self.get_logger().info(response.message)
        self._publish()
        self._publish_sensed()
        return response

    def _on_message(self, topic: str, message: Any) -> None:
        self._inputs.receive(topic, message)
        self._take_waiting()

    def _on_timer(self) -> None:
        self._take_waiting()
        now = self.now()
        if abs(now - self._published_at) > HEARTBEAT or self._distance.faults(now) != self._latest.faults:
            self._publish()

    def _take_waiting(self) -> None:
        self._fetch_skeletons()
        self._joints.catch_up()
        if self._inputs.advance(self.now()):
            self._publish()

    def _publish(self) -> None:
        self._joints.catch_up()
        self._published_at = self.now()
        self._latest = latest = self._distance.clearances(self._published_at)
        if len(latest.cloud):
            self._cloud.publish(clouds.make_cloud(latest.cloud, latest.stamp, self.robot.world_frame))
        self._out.publish(clearances_to_msg(latest, self.robot.world_frame))
        if latest.faults:
            self.report(DiagnosticStatus.ERROR, describe(latest.faults), faults=latest.faults)
        elif warnings := self._distance.warnings(self._published_at):
            self.report(DiagnosticStatus.WARN, "; ".join(warnings))
        elif not (self._sensing or self._distance.known or self._distance.people.stamps):
            self.report(
                DiagnosticStatus.WARN,
                "there is no skin, cloud, tracker or known obstacle, so nothing is avoided",
            )
        elif latest.links:
            self.report(
                DiagnosticStatus.OK,
                f"{latest.sources[0]} is {latest.distances[0]:.3f} m from {latest.links[0]}",
            )
        else:
            self.report(DiagnosticStatus.OK, "nothing in range")

    def _publish_sensed(self) -> None:
        now, frame, distance = self.now(), self.robot.world_frame, self._distance
        self._sensed.publish(clouds.make_cloud(distance.sensed(now), now, frame))
        self._memory.publish(clouds.make_cloud(distance.out_of_sight(now), now, frame, "age"))
        if self._removed.get_subscription_count():
            self._removed.publish(clouds.make_cloud(distance.removed(now), now, frame))

    def _markers(self) -> list[Marker]:
        latest, reach = self._latest, self.robot.size
        rows = np.unique(latest.links, return_index=True)[1]  # Each link's nearest.
        steps = latest.distances[rows] / self.robot.settings.safety.margin
        colours = np.column_stack([np.interp(steps, COLOUR_STEPS, channel) for channel in COLOURS.T])
        bones = self._distance.people.parts(latest.stamp).segments
        still = [
            markers.lines("people", bones[:, 0], bones[:, 1], 0.008 * reach, PEOPLE_COLOUR),
            *(
                markers.solid(each.box, each.box.world_from_obstacle, REGION_COLOUR, 0.0)
                for each in self._regions
            ),
            *(
                markers.solid(each, each.world_from_obstacle, KNOWN_COLOUR, 2 * reach)
                for each in self._distance.known
            ),
        ]
        ends = latest.robot_points[rows], latest.obstacle_points[rows]
        now, still = time.monotonic(), markers.in_frame(self.robot.fixed_frame, still)
        self._drawn = {key: then for key, then in self._drawn.items() if now - then < DELETING_TIME}
        self._drawn |= {(marker.ns, marker.id): now for marker in still}
        gone = [key for key, then in self._drawn.items() if then < now]
        return [
            *still,
            *(Marker(ns=name, id=number, action=Marker.DELETE) for name, number in gone),
            markers.lines("clearances", *ends, 0.005 * reach, colours),
        ]


def main() -> None:
    """Run the node."""
    run_node(DistanceNode)


if __name__ == "__main__":
    main()
