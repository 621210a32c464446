"""`leeway replay`: a recording through the skin and distance stages, as fast as they go."""

import argparse
import csv
import io
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from leeway_client.names import absolute_namespace
from leeway_client.stopping import StopRequest
from leeway_distance.distance import HEARTBEAT, SKIN_TOPIC, Distance
from leeway_distance.inputs_ros import Inputs
from leeway_model.errors import InputError
from leeway_model.faults import (
    FaultError,
    describe,
)
from leeway_model.files.tables import as_text
from leeway_model.files.writing import check_writable, write_whole
from leeway_model.robot import Robot, load_robot
from leeway_model.scene import Scene, load_scene
from leeway_model.sensing import skeleton
from leeway_model.sensing.clearances import MEMORY_TOPIC, REMOVED_TOPIC, SENSED_TOPIC, Clearances
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import info_topic
from leeway_ros.bags import Bag
from leeway_ros.listeners import held
from leeway_ros.listeners.frames import MessageFrames, world_from_frame
from leeway_ros.listeners.odometry import take_odometry
from leeway_ros.messages import convert
from leeway_skin import readings_ros
from leeway_skin.skin import Skin


class Replay:
    """Feeds a bag's messages to the skin and distance stages, and keeps the least clearances.

    Its clock is the joint states' stamps. It uses every sensor's topic in the namespace.
    """

    def __init__(self, bag: Bag, robot: Robot, scene: Scene, namespace: str) -> None:
        self._robot, self._types, self._frames = robot, bag.types, MessageFrames()
        self._ranges = [topic for kind in readings_ros.READERS for topic in bag.topics(kind, namespace)]
        own = tuple(f"/{topic}" for topic in (SKIN_TOPIC, SENSED_TOPIC, MEMORY_TOPIC, REMOVED_TOPIC))
        clouds = [t for t in bag.topics("PointCloud2", namespace) if not t.endswith(own)]
        images = [t for t in bag.topics("Image", namespace) if "depth" in t]
        self._infos = {info_topic(topic): topic for topic in images}
        people = bag.topics("SkeletonArray", namespace)
        if not (self._ranges or clouds or images or people):
            raise InputError(f"the bag has no range, cloud, depth or people topic in {namespace}")
        self._skin = Skin(robot, self._ranges, bag.topics("RangeArray", namespace), scene.known)
        skin_topics = [SKIN_TOPIC] if self._ranges else []
        self._distance = Distance(robot, skin_topics + clouds + images, scene.known, scene.regions)
        self._inputs = Inputs(self._distance, lambda *where: world_from_frame(self._frames, robot, *where))
        self._positions = dict.fromkeys(robot.joint_names, np.nan)
        self._measured_at = -np.inf
        kinds = ["JointState", "HeldShapeArray"]
        if robot.settings.mobile:
            kinds.append("Odometry")
        others = [topic for kind in kinds for topic in bag.topics(kind, namespace)]
        self.topics = {*self._ranges, *clouds, *images, *self._infos, *people, *others, "/tf", "/tf_static"}
        self.results: list[Clearances] = []

    def take(self, topic: str, message: Any) -> None:
        """Pass one message to the stage that reads it."""
        kind = self._types[topic]
        if kind == "JointState":
            self._positions |= {
                n: p for n, p in zip(message.name, message.position, strict=False) if n in self._positions
            }
            self._advance(convert.seconds(message.header.stamp))
        elif kind == "Odometry":
            for history in filter(None, (self._skin.odometry, self._distance.odometry)):
                take_odometry(history, self._robot, message)
        elif kind == "TFMessage":
            self._frames.take(message, static=topic == "/tf_static")
        elif kind == "HeldShapeArray":
            self._skin.hold(
                [held.held_from_msg(shape, self._robot.settings.tool) for shape in message.shapes]
            )
        elif kind == "CameraInfo":
            self._inputs.describe(self._infos[topic], message)
        elif kind in readings_ros.READERS:
            try:
                self._skin.observe(topic, readings_ros.READERS[kind](message))
            except InputError as error:
                self._skin.refuse(topic, str(error))
        else:
            self._inputs.receive(skeleton.TOPIC if kind == "SkeletonArray" else topic, message)

    def _advance(self, now: float) -> None:
        q = np.array(list(self._positions.values()))
        skin = self._skin
        distance = self._distance
        if now < self._measured_at - 1.0:  # The clock was set back.
            skin.reset()
            self._inputs.reset()
        skin.joints.add(now, q)
        distance.joints.add(now, q)
        if abs(now - self._measured_at) < HEARTBEAT or not np.isfinite(q).all():
            return
        self._measured_at = now
        skin.update(now)
        if self._ranges:
            try:
                if faults := skin.faults(now):
                    raise FaultError(faults[0])
                stamp, points, _ = skin.cloud()
                distance.observe(SKIN_TOPIC, stamp, Cloud.of(points), np.eye(4))
            except InputError as error:
                distance.refuse(SKIN_TOPIC, str(error))
        self._inputs.advance(now)
        found = distance.clearances(now)
        self.results.append(
            Clearances(
                now, found.links[:1], found.distances[:1], sources=found.sources[:1], faults=found.faults
            )
        )


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Replay a bag, and print the least clearance and the faults."""
    if options.out:
        check_writable(options.out)
    robot, bag = load_robot(options.robot), Bag(Path(options.bag))
    replay = Replay(bag, robot, load_scene(options.scene, robot), absolute_namespace(options.namespace))
    for topic, message in bag.messages(replay.topics):
        stop.check()
        replay.take(topic, message)
    if not (results := replay.results):
        raise InputError(f"{options.bag} has no joint state with all of {', '.join(robot.joint_names)}")
    print(f"replayed {results[-1].stamp - results[0].stamp:.1f} s")
    if near := min(
        (each for each in results if each.links), key=lambda each: each.distances[0], default=None
    ):
        print(
            f"least clearance: {1000 * near.distances[0]:.0f} mm, "
            f"{near.links[0]} to {near.sources[0]}, at {near.stamp:.2f} s"
        )
    for fault, count in Counter(fault for each in results for fault in each.faults).most_common(5):
        print(f"fault in {count} of {len(results)} samples: {fault}")
    if options.out:
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(["time", "clearance", "link", "source", "faults"])
        for each in results:
            nearest = (
                [f"{each.distances[0]:.5f}", as_text(each.links[0]), as_text(each.sources[0])]
                if each.links
                else [""] * 3
            )
            writer.writerow([f"{each.stamp:.4f}", *nearest, as_text(describe(each.faults))])
        write_whole(options.out, text.getvalue())
    return 0
