"""The joints of a description that are not the arm's, such as fingers, and the joints that mimic them."""

import xml.etree.ElementTree as ET
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from leeway_model.errors import InputError
from leeway_model.geometry import link_shapes, poses
from leeway_model.geometry.poses import Array

MOVING = ("revolute", "continuous", "prismatic")
#: A joint may mimic one that mimics another, this many times over.
MOST_MIMICS = 10
#: The positions of some driving joints.
Values = Mapping[ET.Element, float]


class Mimicry(NamedTuple):
    """A joint is at `factor` times the position of its `driver`, plus `offset`."""

    driver: ET.Element
    factor: float
    offset: float


def end(joint: ET.Element, side: str) -> str:
    """The link on a joint's side: parent or child."""
    element = joint.find(side)
    return "" if element is None else element.get("link", "")


def position_range(joint: ET.Element) -> tuple[float, float]:
    """A moving joint's limits. A continuous one gets a turn."""
    if joint.get("type") == "continuous":
        return -np.pi, np.pi
    (lower,), (upper,) = (link_shapes.numbers(joint.find("limit"), side, "0") for side in ("lower", "upper"))
    return lower, max(lower, upper)


class JointTree:
    """Places the links of a description that is known to be a tree, for any positions of its joints."""

    def __init__(self, urdf: ET.Element) -> None:
        self.joints = {joint.get("name", ""): joint for joint in urdf.iterfind("joint")}
        self._above = {end(joint, "child"): joint for joint in self.joints.values()}

    def way_to(self, link: str) -> list[ET.Element]:
        """The joints from the root to a link."""
        joint = self._above.get(link)
        return [] if joint is None else [*self.way_to(end(joint, "parent")), joint]

    def mimicry(self, joint: ET.Element, depth: int = 0) -> Mimicry:
        """What moves a joint. One that mimics none drives itself."""
        if (mimic := joint.find("mimic")) is None:
            return Mimicry(joint, 1.0, 0.0)
        if (name := mimic.get("joint", "")) not in self.joints or depth > MOST_MIMICS:
            raise InputError(f"joint {joint.get('name')} mimics {name!r}, which is missing or mimics it back")
        driver, factor, offset = self.mimicry(self.joints[name], depth + 1)
        (own_factor,) = link_shapes.numbers(mimic, "multiplier", "1")
        (own_offset,) = link_shapes.numbers(mimic, "offset", "0")
        return Mimicry(driver, own_factor * factor, own_factor * offset + own_offset)

    def driven_by(self, driver: ET.Element) -> list[ET.Element]:
        """That joint, and all that mimic it."""
        moving = (joint for joint in self.joints.values() if joint.get("type") in MOVING)
        return [joint for joint in moving if self.mimicry(joint).driver is driver]

    def placed(self, joints: Iterable[ET.Element], values: Values) -> Array:
        """The pose across joints in a row. A driver without a value is at 0, or at its limit nearest that."""
        pose = np.eye(4)
        for joint in joints:
            pose = pose @ link_shapes.origin(joint) @ self._motion(joint, values)
        return pose

    def fix(self, joints: Iterable[ET.Element], values: Values) -> None:
        """Make those joints fixed ones, where the values put them."""
        for joint, pose in [(joint, self.placed([joint], values)) for joint in joints]:
            joint.set("type", "fixed")
            joint[:] = [part for part in joint if part.tag in ("parent", "child")]
            xyz, rpy = (" ".join(f"{v:.12g}" for v in each) for each in (pose[:3, 3], poses.rpy_of(pose)))
            ET.SubElement(joint, "origin", xyz=xyz, rpy=rpy)

    def _motion(self, joint: ET.Element, values: Values) -> Array:
        motion = np.eye(4)
        if joint.get("type") in MOVING:
            driver, factor, offset = self.mimicry(joint)
            value = factor * values.get(driver, np.clip(0.0, *position_range(driver))) + offset
            axis = np.array(link_shapes.numbers(joint.find("axis"), "xyz", "1 0 0"))
            step = value * axis / (np.linalg.norm(axis) or 1.0)
            if joint.get("type") == "prismatic":
                motion[:3, 3] = step
            else:
                motion[:3, :3] = pin.exp3(step)
        return motion
