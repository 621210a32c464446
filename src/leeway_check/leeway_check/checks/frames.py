"""Whether tf can place each sensor, and which of its transforms is the user's own."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from leeway_check.findings import Finding, Level, listed
from leeway_check.log import Edge, Log, Stream
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_setup.registration import static_publisher

#: From a frame, a stamp or None for the latest, and the joint positions, to `world_from_frame`.
Locate = Callable[[str, float | None, Array], Array]
#: At most this many of one topic's frames are looked up.
MOST_TRIED = 500


class Mounting(NamedTuple):
    """The transform that ties a sensor to the robot or its world, above those that its driver publishes."""

    parent: str
    child: str
    #: Whether the robot's description has it, and whether it changes.
    described: bool
    moves: bool


def ancestors(log: Log, frame: str) -> list[str]:
    """The frame, and those above it on tf."""
    names = [frame.lstrip("/")]
    while names[-1] in log.edges and (parent := next(iter(log.edges[names[-1]].parents))) not in names:
        names.append(parent)
    return names


def mounting(log: Log, robot: Robot, frame: str) -> Mounting:
    """The transform to mend if a sensor in that frame is not where tf says."""
    way, world = ancestors(log, frame), ancestors(log, robot.world_frame)
    if way[0] in robot.chain.links:
        return Mounting("", way[0], True, False)
    top = next((n for n, name in enumerate(way) if name in robot.chain.links or name in world), len(way) - 1)
    moves = any(log.edges[name].changes is not None for name in way[:top])
    return Mounting(way[top], way[top - 1], False, moves)


def can_place(robot: Robot, locate: Locate, frame: str) -> bool:
    """Whether a frame is tied to the robot."""
    try:
        locate(frame, None, robot.configuration("home"))
    except InputError:
        return False
    return bool(frame)


def carrier(robot: Robot, locate: Locate, frame: str) -> int:
    """The body of the arm that carries a frame, or 0 if no joint moves it."""
    home = robot.configuration("home")
    at_home = locate(frame, None, home)
    moved = [
        np.abs(locate(frame, None, home + step) - at_home).max() > 1e-6 for step in 0.1 * np.eye(len(home))
    ]
    return max((joint + 1 for joint, moves in enumerate(moved) if moves), default=0)


def check_qos(log: Log) -> Iterator[Finding]:
    """Name a publisher of tf that no listener of tf would hear."""
    for topic, latched in (("/tf", False), ("/tf_static", True)):
        deaf = [
            each for each in log.offers.get(topic, ()) if not each.reliable or (latched and not each.latched)
        ]
        if deaf:
            measured = (
                f"{deaf[0].node or 'a publisher'} is {'volatile' if deaf[0].reliable else 'best-effort'}"
            )
            needed = "reliable and transient local" if latched else "reliable"
            broadcaster = "StaticTransformBroadcaster" if latched else "TransformBroadcaster"
            mend = f"publish through tf2_ros's {broadcaster}, or give the bridge that QoS"
            yield Finding(Level.FAULT, "frames.qos", topic, measured, needed, mend)


def check_tree(stream: Stream, log: Log, robot: Robot, locate: Locate) -> Finding:
    """Judge whether every frame that a sensor names can be placed, at any time."""
    needed, limit = (
        f"one way on tf from each of its frames to {robot.world_frame}",
        robot.settings.safety.stale_after,
    )

    def fault(measured: str, mend: str) -> Finding:
        return Finding(Level.FAULT, "frames.tree", stream.topic, measured, needed, mend)

    ended = max(each.arrivals[-1] for each in log.streams)
    for frame in list(stream.names)[:MOST_TRIED]:
        way = ancestors(log, frame)
        if not frame:
            return fault("a message has no frame_id", "set the driver's frame_id")
        if frame in robot.calibrated or frame == robot.fixed_frame:
            continue
        if twice := next(
            (name for name in way if name in log.edges and len(log.edges[name].parents) > 1), ""
        ):
            parents = " and ".join(log.edges[twice].parents)
            return fault(
                f"{twice} has two parents, {parents}",
                "stop one of the two publishers. A ZED needs publish_tf:=false",
            )
        if not can_place(robot, locate, frame):
            if malformed := next(
                (name for name in way if name in log.edges and _is_malformed(log.edges[name])), ""
            ):
                measured = f"the pose of {malformed} is not finite, or its quaternion is not of unit length"
                return fault(measured, "mend its publisher: no rotation is x, y, z, w = 0, 0, 0, 1")
            measured = (
                f"{frame} hangs from {way[-1]}, which nothing ties to the robot"
                if way[1:]
                else f"{frame} is not on tf"
            )
            line = static_publisher(np.eye(4), robot.world_frame, way[-1])
            return fault(measured, f"with its measured pose in place of the zeros: {line}")
        for name in way:
            if name in robot.chain.links or name not in log.edges:
                break
            edge = log.edges[name]
            if (
                not edge.static
                and (silence := max(edge.longest_silence, ended - edge.heard_at - 1.0)) > 2 * limit
            ):
                return fault(
                    f"{name} went {silence:.2f} s without a transform",
                    f"publish it on /tf_static, or at least every {limit / 2:g} s",
                )
    return Finding(
        Level.OK,
        "frames.tree",
        stream.topic,
        f"tf places {listed(stream.names) if len(stream.names) < 3 else 'all its frames'}",
    )


def _is_malformed(edge: Edge) -> bool:
    try:
        poses.from_xyz_quaternion(edge.first[:3], edge.first[3:])
    except InputError:
        return True
    return False
