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
CONTROLLER = "controller"
#: The nodes whose diagnostics the panel shows, in its order.
DIAGNOSED_NODES = (CONTROLLER, "base", "distance", "skin", "markers", "gaze")
JOINTS, SIMULATOR = "joint_states", "simulator"
#: After this many seconds without a message, a topic's drawings go and its status says so.
STALE_AFTER = 3.0
MAX_MARKERS = 500


class Topics:
    """Keeps the latest message of each topic that is drawn, and makes pictures of them.

    It listens only between `subscribe` and `unsubscribe`, so that no node builds markers for a view that
    has no page open.
    """

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        extra = parameters.names(node, "clouds", "More PointCloud2 topics to show")
        self._cloud_topics = list(dict.fromkeys([*picture.CLOUD_TOPICS, *extra]))
        self._frames: Frames | None = None
        self._subscriptions: list[Any] = []
        self._odometry = odometry_for(node.robot)
        self._clear()
        #: The stamp of the latest joint positions, in seconds.
        self.stamp = -math.inf

    def subscribe(self) -> None:
        """Start listening, unless that is done."""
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

    def unsubscribe(self) -> None:
        """Stop listening, and drop what was received."""
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())
        self._clear()

    def _clear(self) -> None:
        self._q: Array | None = None
        self._received_at: dict[str, float] = {}
        self._clouds: dict[str, PointCloud2] = {}
        self._drawings: dict[Key, Drawing] = {}
        self._statuses: dict[str, Status] = {}
        self._problems: dict[str, str] = {}

    def picture(self) -> Picture:
        """Make a picture of what there is to show now."""
        while self._clouds:
            topic, cloud = self._clouds.popitem()
            self._problems.pop(topic, None)
            self._draw(Key(topic), drawings_ros.from_cloud, cloud)
        self._drawings = {key: each for key, each in self._drawings.items() if self._is_fresh(key.topic)}

        statuses = [
            self._statuses[name] if self._is_fresh(name) else Status(name, panel.STALE, "No report")
            for name in (*DIAGNOSED_NODES, SIMULATOR)
            if name in self._statuses or name == CONTROLLER
        ]
        problems = [f"{topic}: {text}" for topic, text in self._problems.items() if self._is_fresh(topic)]
        if not self._is_fresh(JOINTS):
            problems.insert(0, f"Waiting for every joint of {self._node.robot.name} on {JOINTS}")
        if problems:
            statuses.append(Status("viewer", panel.WARNING, "; ".join(problems)))
        fingers = self._node.robot.finger_position
        return Picture(self._q, dict(self._drawings), tuple(statuses), self._fixed_from_root(0.0), fingers)

    def _is_fresh(self, source: str) -> bool:
        return time.monotonic() - self._received_at.get(source, -math.inf) < STALE_AFTER

    def _on_joints(self, stamp: float, q: Array) -> None:
        if np.isfinite(q).all():
            self.stamp, self._q, self._received_at[JOINTS] = stamp, q, time.monotonic()

    def _on_cloud(self, topic: str, message: PointCloud2) -> None:
        self._clouds[topic], self._received_at[topic] = message, time.monotonic()

    def _on_markers(self, topic: str, message: MarkerArray) -> None:
        self._received_at[topic] = time.monotonic()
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
            if status.name.startswith(prefix) and name in DIAGNOSED_NODES:
                values = tuple((each.key, each.value) for each in status.values)
                self._report(Status(name, ord(status.level), status.message, values))

    def _on_truth(self, truth: SimTruth) -> None:
        values = [("contacts", str(truth.contacts)), ("at fault", str(truth.at_fault_contacts))]
        if math.isfinite(truth.min_clearance):
            values.append(("least clearance", f"{truth.min_clearance:.3f} m"))
            values.append(("between", f"{truth.link} and {truth.obstacle}"))
        if truth.at_fault_contacts:
            level = panel.ERROR
        elif truth.contacts:
            level = panel.WARNING
        else:
            level = panel.OK
        self._report(
            Status(SIMULATOR, level, "Contact made" if truth.contacts else "No contact", tuple(values))
        )

    def _report(self, status: Status) -> None:
        self._statuses[status.name], self._received_at[status.name] = status, time.monotonic()
