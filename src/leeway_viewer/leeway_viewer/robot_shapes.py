"""The solids that the robot is drawn with."""

import dataclasses
import math
import xml.etree.ElementTree as ET
from collections.abc import Iterator

import numpy as np

from leeway_model import poses
from leeway_model.robot import Robot
from leeway_model.robot_settings import CapsuleSettings
from leeway_viewer.picture import Colour, Solid

PLAIN: Colour = (0.75, 0.76, 0.78, 1.0)


def robot_solids(robot: Robot) -> Iterator[tuple[int, Solid]]:
    """Each visual with its body, posed in that body. A link with a mesh, or no visual, shows its capsules."""
    urdf = ET.fromstring(robot.urdf)
    palette = {
        material.get("name"): _numbers(material.find("color"), "rgba", "")
        for material in urdf.iterfind(".//material[color]")
    }
    for link in urdf.iterfind("link"):
        name = link.attrib["name"]
        visuals = [_visual(visual, palette) for visual in link.iterfind("visual")]
        solids = [solid for solid in visuals if solid]
        if not visuals or None in visuals:
            solids += [part for c in robot.settings.capsules if c.link == name for part in _capsule(c)]
        body, body_from_link = robot.chain.link(name)
        for solid in solids:
            yield body, dataclasses.replace(solid, pose=body_from_link @ solid.pose)


def _numbers(element: ET.Element | None, attribute: str, default: str) -> list[float]:
    return [float(word) for word in (default if element is None else element.get(attribute, default)).split()]


def _visual(visual: ET.Element, palette: dict[str | None, list[float]]) -> Solid | None:
    origin, material = visual.find("origin"), visual.find("material")
    pose = poses.from_xyz_rpy(_numbers(origin, "xyz", "0 0 0"), _numbers(origin, "rpy", "0 0 0"))
    rgba = _numbers(visual.find("material/color"), "rgba", "")
    if not rgba and material is not None:
        rgba = palette.get(material.get("name"), [])
    colour = (rgba[0], rgba[1], rgba[2], rgba[3]) if len(rgba) == 4 else PLAIN

    if (box := visual.find("geometry/box")) is not None:
        x, y, z = _numbers(box, "size", "")
        return Solid(pose, "box", (x, y, z), colour)
    if (cylinder := visual.find("geometry/cylinder")) is not None:
        width = 2 * float(cylinder.attrib["radius"])
        return Solid(pose, "cylinder", (width, width, float(cylinder.attrib["length"])), colour)
    if (sphere := visual.find("geometry/sphere")) is not None:
        width = 2 * float(sphere.attrib["radius"])
        return Solid(pose, "sphere", (width, width, width), colour)
    return None


def _capsule(capsule: CapsuleSettings) -> Iterator[Solid]:
    width = 2 * capsule.radius
    for end in {capsule.a, capsule.b}:
        yield Solid(poses.from_xyz_rpy(end), "sphere", (width, width, width), PLAIN)
    x, y, z = span = np.subtract(capsule.b, capsule.a)
    if length := math.hypot(x, y, z):
        pose = poses.from_xyz_rpy(
            capsule.a + span / 2, (0, math.atan2(math.hypot(x, y), z), math.atan2(y, x))
        )
        yield Solid(pose, "cylinder", (width, width, length), PLAIN)
