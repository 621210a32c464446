"""The solids that the robot is drawn with."""

import dataclasses
import logging
import math
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from typing import cast

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import link_shapes, poses
from leeway_model.robot import Robot
from leeway_model.robot.settings import CapsuleSettings
from leeway_viewer.picture import Colour, Mesh, Shape, Solid

DEFAULT_COLOUR: Colour = (0.75, 0.76, 0.78, 1.0)


def robot_solids(robot: Robot) -> Iterator[tuple[int, Solid | Mesh]]:
    """List the robot's visuals, each with the index of its body and posed in that body.

    The links of `finger_links` count as further bodies, after the chain's.

    A link that has no visual, or whose mesh file is missing, shows its capsules.
    """
    urdf = ET.fromstring(robot.urdf)
    palette = {
        material.get("name"): link_shapes.numbers(material.find("color"), "rgba")
        for material in urdf.iterfind(".//material[color]")
    }
    for link in urdf.iterfind("link"):
        name = link.attrib["name"]
        try:
            parts = [
                part for shape in link_shapes.shapes(link, "visual") for part in _parts(shape, palette, robot)
            ]
        except InputError as error:
            logging.getLogger(__name__).warning("%s is drawn as its capsules: %s", name, error)
            parts = []
        parts = parts or [part for c in robot.settings.capsules if c.link == name for part in _capsule(c)]
        body, body_from_link = robot.chain.link(name)
        if name in (fingers := finger_links(robot)):
            body, body_from_link = len(robot.joint_names) + 1 + fingers.index(name), np.eye(4)
        for part in parts:
            yield body, dataclasses.replace(part, pose=body_from_link @ part.pose)


def finger_links(robot: Robot) -> list[str]:
    """The links that a gripper's joint moves."""
    return list(robot.fingers.palm_from_link) if robot.fingers else []


def _parts(
    shape: link_shapes.Shape, palette: dict[str | None, list[float]], robot: Robot
) -> Iterator[Solid | Mesh]:
    material = shape.element.find("material")
    rgba = link_shapes.numbers(shape.element.find("material/color"), "rgba")
    if not rgba and material is not None:
        rgba = palette.get(material.get("name"), [])
    colour = cast(Colour, tuple(rgba)) if len(rgba) == 4 else DEFAULT_COLOUR
    if shape.kind != "mesh":
        yield Solid(shape.link_from_shape, cast(Shape, shape.kind), tuple(shape.size), colour)
        return
    for part in link_shapes.load_mesh(link_shapes.find_mesh(shape.filename, robot.file.parent, {})):
        # As in RViz, a mesh's own material comes before the description's.
        own = getattr(getattr(part.visual, "material", None), "baseColorFactor", None)
        shown = colour
        if own is not None:
            red, green, blue, *_ = own
            shown = (red / 255, green / 255, blue / 255, 1.0)
        yield Mesh(
            shape.link_from_shape, np.asarray(part.vertices) * shape.size, np.asarray(part.faces), shown
        )


def _capsule(capsule: CapsuleSettings) -> Iterator[Solid]:
    width = 2 * capsule.radius
    for end in {capsule.a, capsule.b}:
        yield Solid(poses.from_xyz_rpy(end), "sphere", (width, width, width), DEFAULT_COLOUR)
    x, y, z = span = np.subtract(capsule.b, capsule.a)
    if length := math.hypot(x, y, z):
        pose = poses.from_xyz_rpy(
            capsule.a + span / 2, (0, math.atan2(math.hypot(x, y), z), math.atan2(y, x))
        )
        yield Solid(pose, "cylinder", (width, width, length), DEFAULT_COLOUR)
