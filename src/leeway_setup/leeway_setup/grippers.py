"""Finds parallel fingers in a vendor's description, and works out their gripper block."""

import itertools
import xml.etree.ElementTree as ET
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot.side_joints import MOVING, JointTree, end, position_range

SAMPLES = 33
#: A pad turns by less than this over its stroke, in radians, and the pads come this near, in metres.
PARALLEL, MEET = 0.02, 0.003
#: The grasp frame lies this far behind the fingertips, and a pad's face within this far of them, in metres.
BEHIND_TIPS, FACE = 0.008, 0.02
#: An approach within this cosine of an axis of the palm is taken to be along that.
ALONG_AN_AXIS = 0.95
#: What ros2_control's gripper controllers offer, under their usual name.
USUAL_ACTION = "gripper_controller/gripper_cmd"


class Hand(NamedTuple):
    """A gripper that was found: its joints, the links that they move, and its block of robot.yaml."""

    joints: list[ET.Element]
    links: list[str]
    block: dict[str, Any]


def find_hand(
    tree: JointTree, arm: Sequence[ET.Element], tool: str, triangles: Mapping[str, Array]
) -> Hand | None:
    """The first pair of parallel pads on the arm's last body that one joint closes, if there is any."""
    for driver in tree.joints.values():
        if driver.get("type") in MOVING and driver not in arm and len(joints := tree.driven_by(driver)) > 1:
            ways = [tree.way_to(end(joint, "parent")) for joint in joints]
            to_palm = [joint for joint in ways[0] if all(joint in way for way in ways)]
            moving = [joint for joint in to_palm if joint.get("type") != "fixed"]
            if arm and moving == list(arm) and (hand := _hand(tree, driver, to_palm, tool, triangles)):
                return hand
    return None


def _hand(
    tree: JointTree,
    driver: ET.Element,
    to_palm: Sequence[ET.Element],
    tool: str,
    triangles: Mapping[str, Array],
) -> Hand | None:
    joints, positions = tree.driven_by(driver), np.linspace(*position_range(driver), SAMPLES)
    ways = {link: tree.way_to(link) for link in triangles}
    ways = {link: way[len(to_palm) :] for link, way in ways.items() if way[: len(to_palm)] == list(to_palm)}
    moved = {
        link: np.array([tree.placed(way, {driver: at}) for at in positions])
        for link, way in ways.items()
        if any(joint in joints for joint in way)
    }
    corners = {
        link: np.array([poses.apply(pose, triangles[link].reshape(-1, 3)) for pose in table])
        for link, table in moved.items()
        if np.abs(table[:, :3, :3] - table[0, :3, :3]).max() < PARALLEL
    }
    if not (found := _pads(corners)):
        return None
    pads, axes = found
    first, second = (corners[pad] @ axes for pad in pads)
    tips = np.maximum(first[..., 2].max(axis=1), second[..., 2].max(axis=1))
    faces = [each[:, each[0, :, 2] > each[0, :, 2].max() - FACE] for each in (first, second)]
    gaps = faces[0][..., 1].min(axis=1) - faces[1][..., 1].max(axis=1)
    if gaps.min() > MEET or np.diff(gaps).min() * np.diff(gaps).max() <= 0:
        return None
    order, middle = (
        np.argsort(gaps),
        np.mean([(f[0].min(axis=0) + f[0].max(axis=0)) / 2 for f in faces], axis=0),
    )
    height = tips.min() - BEHIND_TIPS
    palm_from_grasp = np.eye(4)
    palm_from_grasp[:3] = np.column_stack([axes, axes @ (*middle[:2], height)])
    still = [
        poses.apply(tree.placed(ways[link], {}), triangles[link].reshape(-1, 3))
        for link in ways.keys() - moved
    ]
    top = max(((each @ axes[:, 2]).max() for each in still), default=0.0)
    if top >= height:
        return None
    tool_from_grasp = (
        poses.inverse(tree.placed(tree.way_to(tool), {})) @ tree.placed(to_palm, {}) @ palm_from_grasp
    )
    lower, upper = np.ceil(1e4 * positions[0] - 1e-6) / 1e4, np.floor(1e4 * positions[-1] + 1e-6) / 1e4
    block = {
        "link": end(to_palm[-1], "child"),
        "pads": pads,
        "joint": driver.get("name"),
        "action": USUAL_ACTION,
        "open": float(np.clip(positions[order[-1]], lower, upper)),
        "closed": float(np.clip(np.interp(0.0, gaps[order], positions[order]).round(4), lower, upper)),
        "xyz": tool_from_grasp[:3, 3],
        "rpy": poses.rpy_of(tool_from_grasp),
        "tip": float(tips.max() - height),
        "depth": float(height - top),
    }
    return Hand(joints, list(moved), block)


def _pads(corners: Mapping[str, Array]) -> tuple[list[str], Array] | None:
    """The outermost two links that move against each other, and the grasp frame's axes on the palm.

    `corners` has each link's (positions, n, 3). The first of the two lies towards +y.
    """
    best, farthest = None, 0.0
    for pair in itertools.combinations(corners, 2):
        first, second = (corners[link].mean(axis=1) for link in pair)
        apart = (first - second)[[0, -1]]
        closing = (
            apart[np.linalg.norm(apart, axis=1).argmax()] - apart[np.linalg.norm(apart, axis=1).argmin()]
        )
        if np.linalg.norm(closing) < MEET:
            continue
        closing /= np.linalg.norm(closing)
        out = (first + second).mean(axis=0)
        out -= (out @ closing) * closing
        if (away := float(np.linalg.norm(out))) > farthest + 1e-6:
            approach = out / away
            if np.abs(approach).max() > ALONG_AN_AXIS and abs(closing[np.abs(approach).argmax()]) < 1e-3:
                approach = np.round(approach)
                closing = np.cross(approach, np.cross(closing, approach))
            best, farthest = (
                (list(pair), np.column_stack([np.cross(closing, approach), closing, approach])),
                away,
            )
    return best
