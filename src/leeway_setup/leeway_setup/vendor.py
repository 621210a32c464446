"""Turns a vendor's description into one serial chain, with each link's triangles."""

import itertools
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.geometry import link_shapes, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import description
from leeway_model.robot.side_joints import JointTree, position_range
from leeway_model.settings import within
from leeway_setup.grippers import find_hand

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

    `urdf` has every joint that is not between the root and `tool` fixed, but for those of a `hand`. `notes`
    say what was assumed.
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
            self.tree = JointTree(urdf)
            for joint in self.tree.joints.values():
                self._complete(joint)
            description.parse(ET.tostring(urdf, encoding="unicode"))  # It is a tree, from here on.
            self._chain = [joint for joint in self.tree.way_to(tool) if joint.get("type") != "fixed"]
            for joint in self._chain:
                self._check_on_chain(joint)
            triangles = {}
            for name, link in links.items():
                with within(f"link {name}"):
                    if len(corners := self._triangles(link)):
                        triangles[name] = corners
            self.hand = find_hand(self.tree, self._chain, tool, triangles)
            #: The links whose capsules follow the gripper's joint, and so need not enclose its stroke.
            self.fingers = self.hand.links if self.hand else []
            self.solids: dict[str, Solid] = {}
            for name, corners in triangles.items():
                with within(f"link {name}"):
                    self.solids[name] = self._sweep(name, corners)
            self._fix_side_joints()

    def _complete(self, joint: ET.Element) -> None:
        if (limit := joint.find("limit")) is not None:
            for name in ("effort", "velocity"):  # The URDF parser insists on both, and reads 0 as no limit.
                limit.set(name, limit.get(name) or "0")

    def _check_on_chain(self, joint: ET.Element) -> None:
        name, kind = joint.get("name"), joint.get("type")
        if kind not in ("revolute", "continuous", "prismatic"):
            raise InputError(f"joint {name} is {kind}; an arm's joints are revolute, continuous or prismatic")
        if not np.ptp(position_range(joint)) > 0:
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

    def _sweep(self, link: str, corners: Array) -> Solid:
        way = self.tree.way_to(link)
        side = list(
            itertools.dropwhile(lambda joint: joint in self._chain or joint.get("type") == "fixed", way)
        )
        drivers = list({self.tree.mimicry(joint)[0]: None for joint in side if joint.get("type") != "fixed"})
        if link in self.fingers and len(drivers) == 1:
            drivers = []
        if len(drivers) > (SWEPT_ON_ARM if set(way) & set(self._chain) else SWEPT_ON_BASE):
            note = (
                f"the branch beyond {side[0].get('name')} is taken to stand still, with its joints nearest 0"
            )
            if note not in self.notes:
                self.notes.append(note)
            drivers = []

        def pose(values: Mapping[ET.Element, float]) -> Array:
            return self.tree.placed(side, values)

        steps = SWEEP_STEPS[len(drivers) - 1]
        grid = itertools.product(*(np.linspace(*position_range(driver), steps) for driver in drivers))
        placings = poses.inverse(pose({})) @ np.array(
            [pose(dict(zip(drivers, at, strict=True))) for at in grid]
        )
        # Between two samples, a turning link bulges beyond their hull by no more than the sagitta.
        lever = np.linalg.norm(corners, axis=2).max() + sum(
            np.linalg.norm(link_shapes.origin(j)[:3, 3]) for j in side[1:]
        )
        turn = sum(
            abs(self.tree.mimicry(joint)[1])
            * np.ptp(position_range(self.tree.mimicry(joint)[0]))
            / (steps - 1)
            for joint in side
            if drivers and joint.get("type") in ("revolute", "continuous")
        )
        return Solid(corners, placings, float(lever * (1 - np.cos(min(turn / 2, np.pi)))))

    def _fix_side_joints(self) -> None:
        moving = [*self._chain, *(self.hand.joints if self.hand else ())]
        side = [
            joint
            for joint in self.tree.joints.values()
            if joint not in moving and joint.get("type") != "fixed"
        ]
        self.tree.fix(side, {})
        if side:
            self.notes.append(f"Leeway does not move {', '.join(joint.get('name', '') for joint in side)}")
