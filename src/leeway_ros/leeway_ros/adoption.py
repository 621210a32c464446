"""Fits a robot to the description that its running driver publishes, with that arm's own calibration."""

import xml.etree.ElementTree as ET

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot, description, mount
from leeway_model.robot.chain import Chain
from leeway_model.settings import within

#: A calibration moves a joint or a link by less than this, in metres and in radians.
MOST_SHIFT, MOST_TURN = 0.01, 0.03


def adopt(robot: Robot, text: str) -> Robot:
    """The driver's links, joints and limits, with the frames that only `robot` has, and its settings.

    Joints that are not the arm's are fixed at zero, and the links that they move are left to tf. Raises
    `InputError` for another robot's description.
    """
    with within(f"the driver's robot_description does not fit {robot.name}"):
        urdf = _read(text)
        unplaced = _moved_by_others(urdf, robot)
        children = _keep_moving(urdf, robot)
        theirs = Chain(description.parse(ET.tostring(urdf, encoding="unicode")), children[-1])
        if theirs.joint_names != robot.joint_names:
            raise InputError(f"its joints are in the order {', '.join(theirs.joint_names)}")
        _compare(robot, theirs)
        settings, theirs_from_ours = robot.settings, _base_motion(robot.chain, theirs)
        _graft(urdf, robot, theirs, [theirs.root, *children], theirs_from_ours)
        if not settings.mobile and np.abs(theirs_from_ours - np.eye(4)).max() > MOST_SHIFT:
            settings = mount.carried(settings, robot.chain.parent_from_joint[0, :3, 3], theirs_from_ours)
        return Robot(
            robot.file,
            ET.tostring(urdf, encoding="unicode"),
            settings,
            robot.units,
            unplaced,
            fingers=robot.fingers,
        )


def _read(text: str) -> ET.Element:
    if len(text) > description.MAX_DESCRIPTION_BYTES:
        raise InputError(f"it is over the limit of {description.MAX_DESCRIPTION_BYTES} bytes")
    try:
        urdf = ET.fromstring(text.lstrip())
    except ET.ParseError as error:
        raise InputError(f"not a valid URDF: {error}") from None
    urdf[:] = [element for element in urdf if element.tag in ("link", "joint", "material")]
    description.parse(ET.tostring(urdf, encoding="unicode"))  # It is a tree, from here on.
    return urdf


def _moved_by_others(urdf: ET.Element, robot: Robot) -> frozenset[str]:
    """The links that hang from a moving joint that is not the arm's."""
    parents = description.parent_links(urdf)
    moved = {
        _end(joint, "child")
        for joint in urdf.iterfind("joint")
        if joint.get("type") != "fixed" and joint.get("name") not in robot.joint_names
    }
    return frozenset(link for link in parents if moved.intersection(description.ancestry(parents, link)))


def _keep_moving(urdf: ET.Element, robot: Robot) -> list[str]:
    """Fix every joint but the arm's, and return the links that the arm's carry."""
    moving = {joint.attrib["name"]: joint for joint in urdf.iterfind("joint") if joint.get("type") != "fixed"}
    if missing := [name for name in robot.joint_names if name not in moving]:
        raise InputError(
            f"it has no moving joint {missing[0]}, but {', '.join(moving) or 'none'}; "
            "check the robot and the prefix"
        )
    children = [_end(moving[name], "child") for name in robot.joint_names]
    above = {_end(joint, "child"): joint for joint in urdf.iterfind("joint")}
    aside = {name: joint for name, joint in moving.items() if name not in robot.joint_names}
    for link in (children[-1], robot.settings.tool):
        while link in above:
            if (name := above[link].attrib["name"]) in aside:
                raise InputError(f"its joint {name} also moves the tool")
            link = _end(above[link], "parent")
    for joint in aside.values():
        joint.set("type", "fixed")
        joint[:] = [part for part in joint if part.tag in ("parent", "child", "origin")]
    return children


def _end(joint: ET.Element, side: str) -> str:
    return joint.findall(side)[0].attrib["link"]


def _compare(robot: Robot, theirs: Chain) -> None:
    """Raise `InputError` unless the driver's joints and links are where ours are.

    The capsules were fitted to our links, so theirs must be in the same places.
    """
    ours = robot.chain
    for j, name in enumerate(ours.joint_names):
        if (
            ours.prismatic[j] != theirs.prismatic[j]
            or np.abs(ours.axes[j] - theirs.axes[j]).max() > MOST_TURN
        ):
            raise InputError(f"its joint {name} has another type or axis")
        if j:  # The first one stands wherever the driver has put the base.
            _check_near(f"joint {name}", ours.parent_from_joint[j], theirs.parent_from_joint[j])
    for name in dict.fromkeys(capsule.link for capsule in robot.settings.capsules):
        if name in theirs.links and not (robot.fingers and name in robot.fingers.palm_from_link):
            if ours.links[name].body != theirs.links[name].body:
                raise InputError(f"its link {name} follows another joint")
            _check_near(f"link {name}", _on_arm(ours, name), _on_arm(theirs, name))


def _on_arm(chain: Chain, link: str) -> Array:
    """A link's pose on its body or, on the base, as seen from the first joint."""
    body, pose = chain.links[link]
    return pose if body else poses.inverse(chain.parent_from_joint[0]) @ pose


def _check_near(what: str, ours: Array, theirs: Array) -> None:
    between = poses.inverse(ours) @ theirs
    shift, turn = np.linalg.norm(between[:3, 3]), np.linalg.norm(poses.rotation_vector(between[:3, :3]))
    if shift > MOST_SHIFT or turn > MOST_TURN:
        raise InputError(
            f"its {what} is {1000 * shift:.0f} mm and {turn:.2f} rad from where it should be, "
            "which is more than a calibration; is it another model?"
        )


def _base_motion(ours: Chain, theirs: Chain) -> Array:
    """What takes our base to where the driver has it."""
    for name, (body, pose) in ours.links.items():  # A calibration moves the first joint, and not the base.
        if not body and name != ours.root and name in theirs.links:
            return theirs.links[name].body_from_link @ poses.inverse(pose)
    return theirs.parent_from_joint[0] @ poses.inverse(ours.parent_from_joint[0])


def _graft(
    urdf: ET.Element, robot: Robot, theirs: Chain, carriers: list[str], theirs_from_ours: Array
) -> None:
    """Add each link that they lack to the link that carries its body. A gripper's hang from its palm."""
    ours, gripper = robot.chain.links, robot.gripper
    for name, (body, pose) in ours.items():
        if name not in theirs.links:
            ET.SubElement(urdf, "link", name=name)
            if gripper and name in gripper.links and name != (palm := gripper.settings.link):
                description.weld(urdf, palm, name, poses.inverse(ours[palm].body_from_link) @ pose)
            else:
                description.weld(urdf, carriers[body], name, pose if body else theirs_from_ours @ pose)
