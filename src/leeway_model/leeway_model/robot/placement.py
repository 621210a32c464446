"""One robot among several: a prefix for its names, and a place for its base."""

import math
import re
import xml.etree.ElementTree as ET
from dataclasses import replace

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import description, mount
from leeway_model.robot.robot import SENSOR_PREFIX, Robot

WORLD = "world"
#: What a description's own `world` link is called once it hangs from the shared one.
OWN_WORLD = "origin"
_PREFIX = re.compile(r"([A-Za-z_]\w*)?", re.ASCII)


def parse_origin(text: str) -> Array:
    """`world_from_base`, from X Y Z and optionally ROLL PITCH YAW, divided by spaces or commas."""
    try:
        numbers = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        numbers = []
    if len(numbers) not in (3, 6) or not all(map(math.isfinite, numbers)):
        raise InputError(f"origin: expected X Y Z, or X Y Z ROLL PITCH YAW; got {text!r}")
    return poses.from_xyz_rpy(numbers[:3], numbers[3:] or (0.0, 0.0, 0.0))


def place(robot: Robot, prefix: str = "", origin: str = "") -> Robot:
    """The robot hanging from `world` at `origin`, with `prefix` before every other link and joint.

    A sensor keeps `skin_` in front, as if its ring had been drawn on the renamed link.
    """
    if not prefix and not origin:
        return robot
    if robot.settings.mobile:
        raise InputError("a mobile robot takes no prefix or origin: its odometry says where it is")
    if not _PREFIX.fullmatch(prefix) or prefix.startswith(SENSOR_PREFIX):
        raise InputError(
            f"{prefix!r} is not a valid prefix: use letters, digits and _, "
            f"and start with neither a digit nor {SENSOR_PREFIX}"
        )
    world_from_base = parse_origin(origin or "0 0 0")

    def link(name: str) -> str:
        if name.startswith(SENSOR_PREFIX):
            return SENSOR_PREFIX + prefix + name.removeprefix(SENSOR_PREFIX)
        return prefix + (OWN_WORLD if name == WORLD else name)

    urdf = ET.fromstring(robot.urdf)
    for element in urdf.iterfind("link"):
        element.set("name", link(element.attrib["name"]))
    for joint in urdf.iterfind("joint"):
        joint.set("name", prefix + joint.attrib["name"])
        for end in joint.iterfind("*[@link]"):
            end.set("link", link(end.attrib["link"]))
    ET.SubElement(urdf, "link", name=WORLD)
    description.weld(urdf, WORLD, link(robot.world_frame), world_from_base)

    old = (
        mount.carried(robot.settings, robot.chain.parent_from_joint[0, :3, 3], world_from_base)
        if origin
        else robot.settings
    )
    settings = replace(
        old,
        tool=link(old.tool),
        joints={prefix + name: joint for name, joint in old.joints.items()},
        capsules=tuple(replace(each, link=link(each.link)) for each in old.capsules),
        ignored_pairs=tuple((link(a), link(b)) for a, b in old.ignored_pairs),
        skin=replace(old.skin, rings=tuple(replace(each, link=link(each.link)) for each in old.skin.rings)),
    )
    units = [replace(unit, name=link(unit.name), link=link(unit.link)) for unit in robot.units]
    if gripper := old.gripper:
        finger, pads = gripper.joint and prefix + gripper.joint, tuple(map(link, gripper.pads))
        settings = replace(
            settings, gripper=replace(gripper, joint=finger, link=link(gripper.link), pads=pads)
        )
    fingers = robot.fingers and robot.fingers._replace(
        palm_from_link={link(name): table for name, table in robot.fingers.palm_from_link.items()},
        joints={link(name): joint for name, joint in robot.fingers.joints.items()},
    )
    return Robot(robot.file, ET.tostring(urdf, encoding="unicode"), settings, units, fingers=fingers)
