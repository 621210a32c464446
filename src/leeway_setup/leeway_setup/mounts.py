"""Finds from a description what the arm is mounted on, and where the floor is."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot.chain import Chain
from leeway_model.robot.mount import LEVEL, ON_THE_FLOOR

#: A top that reaches this far from the first axis is a table, and a smaller one a pedestal's. In reaches.
TABLE_WIDTH = 0.35
#: The floor is assumed under an arm that is lower than this, and one that hangs must be higher than this.
HIGHEST, LOWEST_HANGING = 3.0, 0.5
UP = np.array([0.0, 0.0, 1.0])


class Found(NamedTuple):
    """A mount, as for `MountSettings`, and the floor's height."""

    #: None for an arm that stands on the floor at the origin.
    world_from_mount: Array | None
    surface: bool
    floor: float | None
    #: The links that lie wholly behind the surface, which then stands for them.
    behind: list[str]


def find(urdf: ET.Element, chain: Chain, triangles: Mapping[str, Array], size: float) -> Found:
    """The mount of an arm of that reach. `triangles` are each link's, in its frame.

    A rail or a lift is taken at the middle of its travel.
    """
    q = np.nan_to_num([chain.lower, chain.upper], neginf=0, posinf=0).mean(axis=0)
    carriers, bodies = chain.carriers, {link: chain.link(link).body for link in triangles}
    corners = {
        link: poses.apply(chain.world_from_link(q, link), each.reshape(-1, 3))
        for link, each in triangles.items()
        if bodies[link] <= carriers + 1
    }
    fixed = {link: each for link, each in corners.items() if bodies[link] == 0}
    lowest = min([float(each[:, 2].min()) for each in fixed.values()] or [0.0])
    lowest = 0.0 if abs(lowest) < ON_THE_FLOOR else lowest
    if chain.prismatic[carriers]:  # A gantry.
        return Found(
            None,
            False,
            lowest if fixed and chain.parent_from_joint[0, 2, 3] < lowest + 1.5 * size else None,
            [],
        )

    joint = next(each for each in urdf.iterfind("joint") if each.get("name") == chain.joint_names[carriers])
    base = joint.findall("parent")[0].attrib["link"]
    world_from_base, world_from_joint = chain.world_from_link(q, base), chain.forward(q)[0][carriers + 1]
    axis, normal = world_from_joint[:3, :3] @ chain.axes[carriers], world_from_base[:3, 2]
    if abs(axis @ normal) < 0.99:  # The base's frame says nothing of how it stands.
        normal = axis * np.sign(axis[2]) if abs(axis[2]) > LEVEL else UP
    own = corners.get(base, world_from_base[None, :3, 3])
    turning = [each for link, each in corners.items() if bodies[link] > carriers]
    if base in corners and turning and (np.concatenate(turning).mean(axis=0) - own.mean(axis=0)) @ normal < 0:
        normal = -normal
    foot = world_from_joint[:3, 3]
    foot = foot + normal * min(((own - foot) @ normal).min(), 0.0)
    if abs(depth := (world_from_base[:3, 3] - foot) @ normal) < ON_THE_FLOOR:
        foot = foot + normal * depth
    level, height = normal[2] > LEVEL, float(foot[2])

    if level:
        floor: float | None = min(lowest, 0.0, round(height, 6))
        if not carriers and height < min(lowest, 0.0) + ON_THE_FLOOR and np.abs(foot[:2]).max() < 0.1 * size:
            return Found(None, False, min(lowest, 0.0), [])
    else:
        floor = 0.0 if height > LOWEST_HANGING * size * (2 if normal[2] < -0.9 else 1) else None
    if floor is not None and height > floor + HIGHEST * size:
        floor = None
    others = {link: each - foot for link, each in fixed.items() if link != base}
    behind = [link for link, each in others.items() if (each @ normal).max() < ON_THE_FLOOR]
    surface = not carriers and (not level or not others or _has_a_table_top(others, normal, size))
    return Found(_frame(foot, normal), surface, floor, behind if surface else [])


def _has_a_table_top(supports: Mapping[str, Array], normal: Array, size: float) -> bool:
    """Whether the corners of the other fixed links, from the foot, make a wide top with nothing above it."""
    corners = np.concatenate(list(supports.values()))
    heights = corners @ normal
    top = corners[np.abs(heights) < ON_THE_FLOOR]
    return bool(
        np.linalg.norm(top, axis=1).max(initial=0.0) > TABLE_WIDTH * size and heights.max() < 0.3 * size
    )


def _frame(foot: Array, normal: Array) -> Array:
    """The mount's frame. Its x is the world's, or on a wall it points down."""
    ahead = np.array([1.0, 0.0, 0.0]) if abs(normal[2]) > 0.7 else -UP
    ahead = ahead - normal * (ahead @ normal)
    ahead /= np.linalg.norm(ahead)
    pose = np.eye(4)
    pose[:3] = np.column_stack([ahead, np.cross(normal, ahead), normal, foot])
    return pose
