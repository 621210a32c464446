"""A gripper's geometry: where its fingers are at each opening, and where it holds things."""

import xml.etree.ElementTree as ET
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import description, side_joints
from leeway_model.robot.chain import Chain
from leeway_model.robot.gripper_settings import GripperSettings
from leeway_model.robot.side_joints import JointTree

#: The fingers' poses are tabulated at this many positions of their joint.
SAMPLES = 65
#: Pads that open by less than this, in metres, hold nothing.
LEAST_WIDTH = 0.001


class FingerJoint(NamedTuple):
    """A finger's <joint> as it was described. It is at `factor` times the gripper's joint, plus `offset`."""

    xml: str
    factor: float
    offset: float


class Fingers(NamedTuple):
    """The links that a gripper's joint moves, with their poses (k, 4, 4) on the palm at its `positions`."""

    positions: Array
    palm_from_link: dict[str, Array]
    #: By the link that each moves, for a simulator that needs the joints back.
    joints: dict[str, FingerJoint]

    def at(self, table: Array, position: float) -> Array:
        """A table with a row for each of `positions`, interpolated. Beyond the limits it is the last row."""
        place = float(np.interp(position, self.positions, np.arange(len(self.positions))))
        row = min(int(place), len(self.positions) - 2)
        return np.asarray(table[row] + (place - row) * (table[row + 1] - table[row]))


def take_fingers(urdf: str, settings: GripperSettings) -> tuple[str, Fingers]:
    """The description with the fingers fixed wide open, so that it is one chain, and their motion."""
    description.parse(urdf)  # It is a tree, from here on.
    root = ET.fromstring(urdf)
    tree, links = JointTree(root), [link.attrib["name"] for link in root.iterfind("link")]
    moving = {name: joint for name, joint in tree.joints.items() if joint.get("type") in side_joints.MOVING}
    if settings.link not in links:
        raise InputError(f"link: {unknown('link', settings.link, links)}")
    if (driver := moving.get(settings.joint)) is None:
        raise InputError(f"joint: {unknown('moving joint', settings.joint, moving)}")
    if not (joints := tree.driven_by(driver)):
        raise InputError(f"joint: {settings.joint} mimics another joint; give that one")
    lower, upper = side_joints.position_range(driver)
    if not lower <= min(settings.open, settings.closed) <= max(settings.open, settings.closed) <= upper:
        raise InputError(
            f"open and closed must be within the limits of {settings.joint}, {lower:g} to {upper:g}"
        )
    to_palm, positions, table = tree.way_to(settings.link), np.linspace(lower, upper, SAMPLES), {}
    for link in links:
        way = tree.way_to(link)
        if any(joint in joints for joint in way):
            if way[: len(to_palm)] != to_palm or any(joint in joints for joint in to_palm):
                raise InputError(f"{settings.joint} moves {link}, which does not hang from {settings.link}")
            table[link] = np.array([tree.placed(way[len(to_palm) :], {driver: at}) for at in positions])
    described = {}
    for joint in joints:
        _, factor, offset = tree.mimicry(joint)
        xml = ET.tostring(joint, encoding="unicode")
        described[side_joints.end(joint, "child")] = FingerJoint(xml, factor, offset)
    tree.fix(joints, {driver: settings.open})
    return ET.tostring(root, encoding="unicode"), Fingers(positions, table, described)


class Gripper:
    """Where a gripper holds things, and how wide it is open.

    Its *grasp frame* lies between the pads or on the cup, with z along the approach and y along the closing.
    `fingers` is None for suction.
    """

    def __init__(self, settings: GripperSettings, chain: Chain, urdf: str, fingers: Fingers | None) -> None:
        self.settings, self.fingers = settings, fingers
        body, self._body_from_palm = chain.link(settings.link)
        if body != len(chain.joint_names):
            raise InputError(f"link: {settings.link} must move with the arm's last joint")
        self.tool_from_grasp = poses.from_xyz_rpy(settings.xyz, settings.rpy)
        self.grasp_from_palm = (
            poses.inverse(chain.body_from_tool @ self.tool_from_grasp) @ self._body_from_palm
        )
        parents = description.parent_links(ET.fromstring(urdf))
        #: The palm and all that hangs from it.
        self.links = {link for link in chain.links if settings.link in description.ancestry(parents, link)}
        #: The widest part that it can hold, in metres.
        self.widest = np.inf
        if fingers:
            self._widths = self._pad_gaps(fingers)
            self.widest = self.width(settings.open)

    def width(self, position: float) -> float:
        """The gap between the pads at a position of the joint, in metres."""
        assert self.fingers is not None
        return float(self.fingers.at(self._widths, position))

    def position_for(self, width: float) -> float:
        """The position of the joint, from `closed` to `open`, at which the pads are that far apart."""
        assert self.fingers is not None
        order = np.argsort(self._widths)
        position = np.interp(width, self._widths[order], self.fingers.positions[order])
        lower, upper = sorted((self.settings.closed, self.settings.open))
        return min(max(float(position), lower), upper)

    def body_from_finger(self, link: str) -> Array:
        """The poses (k, 4, 4) of a finger's link on the arm's last body, at the fingers' `positions`."""
        assert self.fingers is not None
        return np.asarray(self._body_from_palm @ self.fingers.palm_from_link[link])

    def _pad_gaps(self, fingers: Fingers) -> Array:
        """The gap at each of the fingers' positions. The pads meet at `closed`."""
        for pad in self.settings.pads:
            if pad not in self.links:
                raise InputError(f"pads: {unknown('link of the gripper', pad, sorted(self.links))}")
            if pad not in fingers.palm_from_link:
                raise InputError(f"pads: {self.settings.joint} does not move {pad}")
        first, second = (self.grasp_from_palm @ fingers.palm_from_link[pad] for pad in self.settings.pads)
        apart = (first - second)[:, 1, 3]
        apart -= fingers.at(apart, self.settings.closed)
        apart *= np.sign(fingers.at(apart, self.settings.open))
        steps = np.diff(apart)
        if fingers.at(apart, self.settings.open) < LEAST_WIDTH or steps.min() * steps.max() <= 0:
            raise InputError("the pads must part steadily along the grasp frame's y axis; check pads and rpy")
        return np.asarray(apart)
