"""Puts messages into the log. A message is told by its fields, so that any library's objects will do."""

import functools
import math
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from action_msgs.msg import GoalStatus

from leeway_check.log import (
    FRAME_POINTS,
    MAX_CAMERAS,
    MAX_MESSAGES,
    MAX_TOPICS,
    Commands,
    Edge,
    Frame,
    Kind,
    Log,
    Stream,
    Table,
)
from leeway_check.ros import topics
from leeway_check.ros.topics import Role
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_ros.listeners.held import held_from_msg
from leeway_ros.messages import clouds, convert
from leeway_skin import readings_ros

#: The most names that are kept of one topic, and the most frames of tf.
MOST_NAMES = 10_000
#: Of a range sensor's messages, one in this many is read through.
RANGES_STEP = 10
#: A position command has leapt if it moves by this much in one message, in radians or metres.
LEAP = 0.05
#: The most numbers that are kept of a frame that moves on tf: 9,000 poses.
TF_NUMBERS = 81_000


class Collector:
    """Takes the messages of every topic in a namespace that Leeway might use. `tool` is the robot's.

    If there are any `sensors`, it leaves out the other sensors' topics.
    """

    def __init__(self, log: Log, namespace: str, tool: str, sensors: Collection[str] = ()) -> None:
        self.log, self._namespace, self._tool, self._sensors = log, namespace, tool, sensors
        self._roles: dict[str, Role] = {}
        self._streams: dict[tuple[str, frozenset[str]], Stream] = {}
        self._readers: dict[Role, Callable[[str, float, Any], None]] = {
            Role.JOINTS: self._joints,
            Role.IMAGE: self._image,
            Role.CLOUD: self._cloud,
            Role.CAMERA_INFO: self._camera_info,
            Role.RANGES: self._ranges,
            Role.PEOPLE: self._people,
            Role.TF: self._transforms,
            Role.CLOCK: self._clock,
            Role.DESCRIPTION: self._description,
            Role.HELD: self._held,
            Role.COMMANDS: self._commands,
            Role.TRAJECTORY: self._trajectory,
            Role.GOALS: self._goals,
        }

    @property
    def full(self) -> bool:
        """Whether it has had as many messages as are judged."""
        return self.log.messages >= MAX_MESSAGES

    def announce(self, topic: str, kind: str) -> bool:
        """Note a topic of a type such as Image, and say whether its messages are wanted."""
        self.log.types[topic] = kind
        role = topics.role_of(topic, kind, "/" if topic in self._sensors else self._namespace)
        left_out = self._sensors and role in topics.SENSORS and topic not in self._sensors
        if role and not left_out:
            self._roles[topic] = role
        if role in (Role.COMMANDS, Role.TRAJECTORY):
            self.log.command_topics.append(topic)
        return self.wants(topic)

    def wants(self, topic: str) -> bool:
        """Whether it still does. A colour image is known only by its first message."""
        return topic in self._roles

    def take(self, topic: str, arrival: float, message: Any) -> None:
        """Take in a message that came at that time."""
        self.log.messages += 1
        self._readers[self._roles[topic]](topic, arrival, message)

    def _stream(self, topic: str, kind: Kind, arrival: float, message: Any) -> Stream:
        """The message's stream, with its times added."""
        key = (topic, frozenset(message.name if kind == Kind.JOINTS else ()))
        if key not in self._streams:
            self._streams[key] = Stream(topic, kind)
            self.log.streams.append(self._streams[key])
            if len(self._streams) > MAX_TOPICS:
                raise InputError(f"over the limit of {MAX_TOPICS} sensors' topics and sets of joints")
            if len(self.log.of_kind(Kind.DEPTH, Kind.CLOUD)) > MAX_CAMERAS:
                raise InputError(f"over the limit of {MAX_CAMERAS} depth images and clouds; give --sensor")
        stream = self._streams[key]
        stream.arrivals.append(arrival)
        stream.stamps.append(convert.seconds(message.header.stamp))
        if kind not in (Kind.JOINTS, Kind.RANGES) and len(stream.names) < MOST_NAMES:
            stream.names[message.header.frame_id] = None
        return stream

    def _joints(self, topic: str, arrival: float, message: Any) -> None:
        stream = self._stream(topic, Kind.JOINTS, arrival, message)
        if stream.positions is None:
            stream.names = dict.fromkeys(message.name)
            stream.positions = Table(1 + len(stream.names))
        if len(message.position) == len(message.name):
            named = dict(zip(message.name, message.position.tolist(), strict=True))
            stream.positions.add(arrival, [len(stream.stamps) - 1, *(named[name] for name in stream.names)])
        else:
            stream.problem = f"a message has {len(message.name)} names and {len(message.position)} positions"

    def _image(self, topic: str, arrival: float, message: Any) -> None:
        named_depth = "depth" in topic.lower()
        colour = "color" in topic.rpartition("/")[0].rpartition("/")[2].replace("depth_to_color", "")
        # mono16 is the usual encoding of infrared images too.
        if message.encoding not in ("16UC1", "32FC1") and (colour or not named_depth):
            del self._roles[topic]
        else:
            self._keep_frame(self._stream(topic, Kind.DEPTH, arrival, message), _read_image, message)

    def _cloud(self, topic: str, arrival: float, message: Any) -> None:
        self._keep_frame(self._stream(topic, Kind.CLOUD, arrival, message), _read_cloud, message)

    def _keep_frame(self, stream: Stream, read: Callable[[Any, int], Frame], message: Any) -> None:
        try:
            stream.offer_frame(functools.partial(read, message))
        except InputError as error:
            stream.problem = str(error)

    def _camera_info(self, topic: str, _: float, message: Any) -> None:
        self.log.infos[topic] = clouds.read_calibration(message), message.header.frame_id

    def _ranges(self, topic: str, arrival: float, message: Any) -> None:
        stream = self._stream(topic, Kind.RANGES, arrival, message)
        if len(stream.names) < MOST_NAMES:
            stream.names.update(dict.fromkeys(getattr(message, "frame_ids", [message.header.frame_id])))
        if len(stream.stamps) % RANGES_STEP == 1:
            try:
                readings = readings_ros.READERS[self.log.types[topic]](message)
            except InputError as error:
                stream.problem = str(error)
                return
            stream.readings += len(readings.ranges)
            stream.valid += int(np.count_nonzero(~np.isnan(readings.interpret()[0])))
            stream.reach, stream.field_of_view = readings.max_range, readings.field_of_view

    def _people(self, topic: str, arrival: float, message: Any) -> None:
        self._stream(topic, Kind.PEOPLE, arrival, message)

    def _transforms(self, topic: str, arrival: float, message: Any) -> None:
        edges = self.log.edges
        for each in message.transforms:
            child, parent = each.child_frame_id.lstrip("/"), each.header.frame_id.lstrip("/")
            turn = each.transform.rotation
            pose = (*convert.xyz(each.transform.translation), turn.x, turn.y, turn.z, turn.w)
            if child not in edges and len(edges) >= MOST_NAMES:
                raise InputError(f"tf has over the limit of {MOST_NAMES:,} frames")
            edge = edges.setdefault(child, Edge({}, topic == "/tf_static", pose))
            if len(edge.parents) < 2:
                edge.parents[parent] = None
            if edge.static:
                edge.first = pose
            elif edge.changes or pose != edge.first:
                edge.changes = edge.changes or Table(8, TF_NUMBERS)
                edge.changes.add(arrival, (convert.seconds(each.header.stamp), *pose))
            edge.longest_silence = float(np.fmax(edge.longest_silence, arrival - edge.heard_at))
            edge.heard_at = arrival

    def _clock(self, _: str, arrival: float, message: Any) -> None:
        self.log.clock.add(arrival, [convert.seconds(message.clock)])

    def _description(self, _: str, __: float, message: Any) -> None:
        self.log.description = message.data

    def _held(self, _: str, __: float, message: Any) -> None:
        self.log.held = tuple(held_from_msg(shape, self._tool) for shape in message.shapes)

    def _commands(self, topic: str, arrival: float, message: Any) -> None:
        values = np.array(message.data, float)
        if sent := self._sent_to(topic, topics.output_of(topic), (), len(values)):
            sent.table.add(arrival, values.tolist())
            _count_leaps(sent, values)

    def _trajectory(self, topic: str, arrival: float, message: Any) -> None:
        joints = tuple(message.joint_names)
        first = next((each for each in message.points if len(each.positions) == len(joints)), None)
        if first and (sent := self._sent_to(topic, "trajectory", joints, len(joints))):
            # In a stream, the next message replaces all but the first point.
            start, values = convert.seconds(message.header.stamp), np.array(first.positions, float)
            sent.table.add(arrival, [start + convert.seconds(first.time_from_start), not start, *values])
            _count_leaps(sent, values)

    def _sent_to(self, topic: str, output: str, joints: tuple[str, ...], width: int) -> Commands | None:
        """The topic's commands, unless this one is for other joints than its first."""
        if topic not in self.log.commands and width:
            self.log.commands[topic] = Commands(output, joints, width, Table(width + 2 * bool(joints)))
        sent = self.log.commands.get(topic)
        return sent if sent and (sent.joints, sent.width) == (joints, width) else None

    def _goals(self, topic: str, _: float, message: Any) -> None:
        if any(
            goal.status in (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING)
            for goal in message.status_list
        ):
            self.log.busy_actions.add(topic.removesuffix("/_action/status"))


def _count_leaps(sent: Commands, values: Array) -> None:
    if len(sent.recent) == 2 and sent.output in ("position", "trajectory"):
        there, back = sent.recent[1] - sent.recent[0], values - sent.recent[1]
        sent.leaps += bool(((there * back < 0) & (np.minimum(np.abs(there), np.abs(back)) > LEAP)).any())
    sent.recent = (*sent.recent[-1:], values)


def _stride(points: int) -> int:
    return max(math.ceil(math.sqrt(points / FRAME_POINTS)), 1)


def _read_image(message: Any, number: int) -> Frame:
    depths, stride = clouds.read_image(message).depths(), _stride(message.width * message.height)
    thinned = depths[::stride, ::stride].astype(depths.dtype.newbyteorder("="))
    size = (message.width, message.height)
    return Frame(number, message.header.frame_id, thinned, stride, size, message.encoding)


def _read_cloud(message: Any, number: int) -> Frame:
    cloud, stride = clouds.read_cloud(message), _stride(message.width * message.height)
    if cloud.height > 1:
        rows = cloud.rows.reshape(cloud.height, message.width, -1)[::stride, ::stride]
    elif len(cloud.rows) > FRAME_POINTS:  # Even steps could miss all of a lidar's ring.
        rows = cloud.rows[np.random.default_rng(0).random(len(cloud.rows)) < FRAME_POINTS / len(cloud.rows)]
    else:
        rows = cloud.rows
    size = (message.width, message.height)
    return Frame(number, message.header.frame_id, rows[..., list(cloud.columns)], stride, size)
