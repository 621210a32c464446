"""Listens to the topics that RViz would, and keeps the latest of each."""

import contextlib
import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from leeway_msgs.msg import SimTruth
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import Marker, MarkerArray

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.sensing.odometry import odometry_for
from leeway_ros import parameters
from leeway_ros.listeners.frames import Frames, listen_to_frames, world_from_frame
from leeway_ros.listeners.joints import JointListener
from leeway_ros.listeners.odometry import listen_to_odometry
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_viewer import drawings_ros, panel, picture
from leeway_viewer.picture import Drawing, Key, Picture, Status

MARKER_TOPICS = (
    picture.SKIN_MARKERS,
    picture.DISTANCE_MARKERS,
    picture.CONTROLLER_MARKERS,
    picture.TOOLPATH_MARKERS,
    picture.BASE_MARKERS,
    picture.SIM_MARKERS,
)
REPORTERS = ("controller", "base", "distance", "skin", "markers", "gaze")
JOINTS, TRUTH = "joint_states", "simulator"
#: After this many seconds without a message, a topic's drawings go and its status says so.
SILENCE = 3.0
MAX_MARKERS = 500


class Topics:
    """Subscribes only between `open` and `close`, so that nobody builds markers for a view without a page."""

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        extra = parameters.names(node, "clouds", "More PointCloud2 topics to show")
        self._cloud_topics = list(dict.fromkeys([*picture.CLOUD_TOPICS, *extra]))
        self._frames: Frames | None = None
        self._subscriptions: list[Any] = []
        self._odometry = odometry_for(node.robot)
        self._forget()
        #: The stamp of the latest joint positions, in seconds.
        self.stamp = -math.inf

    def open(self) -> None:
        """Subscribe, unless that is done."""
        if self._subscriptions:
            return
        node, others = self._node, list(self._node.subscriptions)
        JointListener(node, self._on_joints)
        listen_to_odometry(node, self._odometry)
        for topic in self._cloud_topics:
            node.listen(PointCloud2, topic, partial(self._on_cloud, topic))
        for topic in MARKER_TOPICS:
            node.listen(MarkerArray, topic, partial(self._on_markers, topic))
        node.listen(DiagnosticArray, "/diagnostics", self._on_diagnostics, depth=20)
        node.listen(SimTruth, "sim/truth", self._on_truth)
        self._subscriptions = [each for each in node.subscriptions if each not in others]

    def close(self) -> None:
        """Unsubscribe, and forget what was heard."""
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())
        self._forget()

    def _forget(self) -> None:
        self._q: Array | None = None
        self._heard: dict[str, float] = {}
        self._clouds: dict[str, PointCloud2] = {}
        self._drawings: dict[Key, Drawing] = {}
        self._statuses: dict[str, Status] = {}
        self._problems: dict[str, str] = {}

    def picture(self) -> Picture:
        """What there is to show now."""
        while self._clouds:
            topic, cloud = self._clouds.popitem()
            self._problems.pop(topic, None)
            self._draw(Key(topic), drawings_ros.from_cloud, cloud)
        self._drawings = {key: each for key, each in self._drawings.items() if self._alive(key.topic)}

        statuses = [
            self._statuses[name] if self._alive(name) else Status(name, panel.STALE, "No report")
            for name in (*REPORTERS, TRUTH)
            if name in self._statuses or name == REPORTERS[0]
        ]
        problems = [f"{topic}: {text}" for topic, text in self._problems.items() if self._alive(topic)]
        if not self._alive(JOINTS):
            problems.insert(0, f"Waiting for every joint of {self._node.robot.name} on {JOINTS}")
        if problems:
            statuses.append(Status("viewer", panel.WARNING, "; ".join(problems)))
        return Picture(self._q, dict(self._drawings), tuple(statuses), self._fixed_from_root(0.0))

    def _alive(self, source: str) -> bool:
        return time.monotonic() - self._heard.get(source, -math.inf) < SILENCE

    def _on_joints(self, stamp: float, q: Array) -> None:
        if np.isfinite(q).all():
            self.stamp, self._q, self._heard[JOINTS] = stamp, q, time.monotonic()

    def _on_cloud(self, topic: str, message: PointCloud2) -> None:
        self._clouds[topic], self._heard[topic] = message, time.monotonic()

    def _on_markers(self, topic: str, message: MarkerArray) -> None:
        self._heard[topic] = time.monotonic()
        self._problems.pop(topic, None)
        for marker in message.markers[:MAX_MARKERS]:
            key = Key(topic, marker.ns, marker.id)
            if marker.action == Marker.DELETEALL:
                self._drawings = {old: each for old, each in self._drawings.items() if old.topic != topic}
            elif marker.action == Marker.DELETE:
                self._drawings.pop(key, None)
            elif key in self._drawings or len(self._drawings) < MAX_MARKERS:
                self._draw(key, drawings_ros.from_marker, marker)
            else:
                self._problems[topic] = f"only {MAX_MARKERS} markers are shown"

    def _draw(self, key: Key, read: Callable[[Any, Array], Drawing | None], message: Any) -> None:
        self._drawings.pop(key, None)
        try:
            if drawing := read(message, self._fixed_from(message.header)):
                self._drawings[key] = drawing
        except InputError as error:
            self._problems[key.topic] = str(error)

    def _fixed_from_root(self, stamp: float) -> Array:
        if self._odometry:
            for when in (stamp or None, None):
                with contextlib.suppress(InputError):
                    return self._odometry.fixed_from_root(when)
        return np.eye(4)

    def _fixed_from(self, header: Any) -> Array:
        if header.frame_id == self._node.robot.fixed_frame:
            return np.eye(4)
        return self._fixed_from_root(convert.seconds(header.stamp)) @ self._world_from(header.frame_id)

    def _world_from(self, frame: str) -> Array:
        robot = self._node.robot
        if frame in ("", robot.world_frame):
            return np.eye(4)
        # /tf is busy, so it is left alone until something needs it.
        self._frames = self._frames or listen_to_frames(self._node)
        q = robot.configuration("home") if self._q is None else self._q
        return world_from_frame(self._frames, robot, frame, None, q)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        prefix = f"{self._node.get_namespace()}/".lstrip("/")
        for status in message.status:
            name = status.name.removeprefix(prefix)
            if status.name.startswith(prefix) and name in REPORTERS:
                values = tuple((each.key, each.value) for each in status.values)
                self._report(Status(name, ord(status.level), status.message, values))

    def _on_truth(self, truth: SimTruth) -> None:
        values = [("contacts", str(truth.contacts)), ("at fault", str(truth.at_fault_contacts))]
        if math.isfinite(truth.min_clearance):
            values.append(("least clearance", f"{truth.min_clearance:.3f} m"))
            values.append(("between", f"{truth.link} and {truth.obstacle}"))
        level = panel.ERROR if truth.at_fault_contacts else panel.WARNING if truth.contacts else panel.OK
        self._report(Status(TRUTH, level, "Contact made" if truth.contacts else "No contact", tuple(values)))

    def _report(self, status: Status) -> None:
        self._statuses[status.name], self._heard[status.name] = status, time.monotonic()
