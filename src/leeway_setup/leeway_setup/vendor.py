"""Turns a vendor's description into one serial chain, with each link's triangles."""

import itertools
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pinocchio as pin

from leeway_model.errors import InputError, unknown
from leeway_model.geometry import link_shapes, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import description
from leeway_model.settings import within

MAX_LINKS = 500
#: A link larger than this, in metres, has a mesh in other units.
LARGEST_LINK = 15.0
#: A side branch is enclosed in all its positions if it has at most this many joints of its own.
SWEPT_ON_ARM, SWEPT_ON_BASE = 3, 1
#: The positions tried for each of one, two or three such joints.
SWEEP_STEPS = (17, 7, 5)
#: Only programs that Leeway does not run read these.
UNUSED = ("gazebo", "transmission", "ros2_control")


class Solid(NamedTuple):
    """The space that a link may take up, as the joints of its side branch move.

    It has the link's triangles (t, 3, 3) in its frame, the poses it may take, and a bound on the gaps
    between.
    """

    triangles: Array
    placings: Array
    allowance: float

    def swept(self) -> Array:
        """The triangles in all those poses."""
        return np.concatenate([poses.apply(pose, self.triangles) for pose in self.placings])


class Vendor:
    """A vendor's description, reduced to one serial chain, with each link's solid.

    `urdf` has every joint that is not between the root and `tool` fixed. `notes` say what was assumed.
    """

    def __init__(
        self, file: Path, tool: str, packages: Mapping[str, Path], arguments: Mapping[str, str]
    ) -> None:
        self.folder, self.packages, self.notes = file.parent, packages, list[str]()
        self.urdf = urdf = description.expand(file, packages, **arguments)
        with within(file):
            links = {link.get("name", ""): link for link in urdf.iterfind("link")}
            if not 1 < len(links) <= MAX_LINKS:
                raise InputError(f"it has {len(links)} links; a robot needs 2 to {MAX_LINKS}")
            if tool not in links:
                raise InputError(f"--tool: {unknown('link', tool, links)}")
            for element in [element for element in urdf if element.tag in UNUSED]:
                urdf.remove(element)
            urdf.set("name", urdf.get("name") or file.stem)
            self._joints = {joint.get("name", ""): joint for joint in urdf.iterfind("joint")}
            for joint in self._joints.values():
                self._complete(joint)
            description.parse(ET.tostring(urdf, encoding="unicode"))  # It is a tree, from here on.
            self._above = {_end(joint, "child"): joint for joint in self._joints.values()}
            self._chain = [joint for joint in self._way_to(tool) if joint.get("type") != "fixed"]
            for joint in self._chain:
                self._check_on_chain(joint)
            self.solids: dict[str, Solid] = {}
            for name, link in links.items():
                with within(f"link {name}"):
                    if len(corners := self._triangles(link)):
                        self.solids[name] = self._sweep(name, corners)
            self._fix_side_joints()

    def _way_to(self, link: str) -> list[ET.Element]:
        joint = self._above.get(link)
        return [] if joint is None else [*self._way_to(_end(joint, "parent")), joint]

    def _complete(self, joint: ET.Element) -> None:
        if (limit := joint.find("limit")) is not None:
            for name in ("effort", "velocity"):  # The URDF parser insists on both, and reads 0 as no limit.
                limit.set(name, limit.get(name) or "0")

    def _check_on_chain(self, joint: ET.Element) -> None:
        name, kind = joint.get("name"), joint.get("type")
        if kind not in ("revolute", "continuous", "prismatic"):
            raise InputError(f"joint {name} is {kind}; an arm's joints are revolute, continuous or prismatic")
        if not np.ptp(_range(joint)) > 0:
            raise InputError(f"joint {name} has no range between its limits; make it fixed, or give it one")

    def _triangles(self, link: ET.Element) -> Array:
        shapes = link_shapes.shapes(link, "collision")
        for shape in link_shapes.shapes(link, "visual") if shapes else ():
            try:
                if shape.kind == "mesh":
                    link_shapes.find_mesh(shape.filename, self.folder, self.packages)
            except InputError as error:
                self.notes.append(f"{link.get('name')} is drawn without one of its visuals: {error}")
                link.remove(shape.element)
        if not shapes and (shapes := link_shapes.shapes(link, "visual")):
            self.notes.append(
                f"{link.get('name')} has no collision geometry, so its visual geometry is enclosed"
            )
            for shape in shapes:
                ET.SubElement(link, "collision").extend(
                    part for part in shape.element if part.tag != "material"
                )
        parts = [link_shapes.triangles(shape, self.folder, self.packages) for shape in shapes]
        corners = np.concatenate([np.empty((0, 3, 3)), *parts])
        if len(corners) and (size := np.ptp(corners, axis=(0, 1)).max()) > LARGEST_LINK:
            raise InputError(
                f'it is {size:.0f} m across; a mesh in millimetres needs scale="0.001 0.001 0.001"'
            )
        return corners

    def _driver(self, joint: ET.Element, depth: int = 0) -> tuple[ET.Element, float, float]:
        """The joint that moves this one, and the multiplier and offset."""
        if (mimic := joint.find("mimic")) is None:
            return joint, 1.0, 0.0
        if (name := mimic.get("joint", "")) not in self._joints or depth > 10:
            raise InputError(f"joint {joint.get('name')} mimics {name!r}, which is missing or mimics it back")
        driver, factor, offset = self._driver(self._joints[name], depth + 1)
        (own_factor,) = link_shapes.numbers(mimic, "multiplier", "1")
        (own_offset,) = link_shapes.numbers(mimic, "offset", "0")
        return driver, own_factor * factor, own_factor * offset + own_offset

    def _placed(self, joint: ET.Element, values: Mapping[ET.Element, float]) -> Array:
        """A joint's `parent_from_child`. A driver without a value is at 0, or at its limit nearest that."""
        motion = np.eye(4)
        if joint.get("type") in ("revolute", "continuous", "prismatic"):
            driver, factor, offset = self._driver(joint)
            value = factor * values.get(driver, np.clip(0.0, *_range(driver))) + offset
            axis = np.array(link_shapes.numbers(joint.find("axis"), "xyz", "1 0 0"))
            step = value * axis / (np.linalg.norm(axis) or 1.0)
            if joint.get("type") == "prismatic":
                motion[:3, 3] = step
            else:
                motion[:3, :3] = pin.exp3(step)
        return link_shapes.origin(joint) @ motion

    def _sweep(self, link: str, corners: Array) -> Solid:
        way = self._way_to(link)
        side = list(
            itertools.dropwhile(lambda joint: joint in self._chain or joint.get("type") == "fixed", way)
        )
        drivers = list({self._driver(joint)[0]: None for joint in side if joint.get("type") != "fixed"})
        if len(drivers) > (SWEPT_ON_ARM if set(way) & set(self._chain) else SWEPT_ON_BASE):
            note = (
                f"the branch beyond {side[0].get('name')} is taken to stand still, with its joints nearest 0"
            )
            if note not in self.notes:
                self.notes.append(note)
            drivers = []

        def pose(values: Mapping[ET.Element, float]) -> Array:
            return np.linalg.multi_dot(
                [np.eye(4), np.eye(4), *(self._placed(joint, values) for joint in side)]
            )

        steps = SWEEP_STEPS[len(drivers) - 1]
        grid = itertools.product(*(np.linspace(*_range(driver), steps) for driver in drivers))
        placings = poses.inverse(pose({})) @ np.array(
            [pose(dict(zip(drivers, at, strict=True))) for at in grid]
        )
        # Between two samples, a turning link bulges beyond their hull by no more than the sagitta.
        lever = np.linalg.norm(corners, axis=2).max() + sum(
            np.linalg.norm(link_shapes.origin(j)[:3, 3]) for j in side[1:]
        )
        turn = sum(
            abs(self._driver(joint)[1]) * np.ptp(_range(self._driver(joint)[0])) / (steps - 1)
            for joint in side
            if drivers and joint.get("type") in ("revolute", "continuous")
        )
        return Solid(corners, placings, float(lever * (1 - np.cos(min(turn / 2, np.pi)))))

    def _fix_side_joints(self) -> None:
        side = [
            joint
            for joint in self._joints.values()
            if joint not in self._chain and joint.get("type") != "fixed"
        ]
        for joint, pose in [(joint, self._placed(joint, {})) for joint in side]:
            joint.set("type", "fixed")
            joint[:] = [part for part in joint if part.tag in ("parent", "child")]
            place: dict[str, Any] = {"xyz": pose[:3, 3], "rpy": poses.rpy_of(pose)}
            ET.SubElement(joint, "origin", {key: " ".join(f"{v:.12g}" for v in place[key]) for key in place})
        if side:
            self.notes.append(f"Leeway does not move {', '.join(joint.get('name', '') for joint in side)}")


def _end(joint: ET.Element, side: str) -> str:
    end = joint.find(side)
    return "" if end is None else end.get("link", "")


def _range(joint: ET.Element) -> tuple[float, float]:
    if joint.get("type") == "continuous":
        return -np.pi, np.pi
    (lower,), (upper,) = (link_shapes.numbers(joint.find("limit"), side, "0") for side in ("lower", "upper"))
    return lower, max(lower, upper)
