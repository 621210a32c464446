"""Chooses a home pose, and a pose to either side of it."""

import xml.etree.ElementTree as ET
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot, description
from leeway_setup.pairs import random_positions
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.options import ToolpathOptions

#: Where the tool should be at home and to the left, from the foot of the first joint, over the reach.
HOME, ASIDE = np.array([0.4, 0.0, 0.42]), np.array([0.48, 0.33, 0.28])
#: How much farther from a ceiling it is.
HANGING = 0.15
CANDIDATES, STEPS = 300, 8
#: The directions in which the arm may face, in order of preference.
FACINGS = (0.0, np.pi / 2, -np.pi / 2, np.pi)


class Postures(NamedTuple):
    """The configurations home, left and right."""

    configurations: dict[str, Array]
    #: Whether the tool points down in them.
    down: bool
    #: The mount's frame, turned to where the arm faces. None if no pose in front of it was found.
    world_from_mount: Array | None


def choose(robot: Robot) -> Postures:
    """Choose the configurations. A rail or a lift stays where it is in the robot's `home`.

    The tool can move straight from home to either side, clear of the limits, singular poses and itself.
    """
    carried = robot.configuration("home")[: robot.chain.carriers]
    found = _choose(_without_carriers(robot) if len(carried) else robot)
    return found._replace(configurations={k: np.append(carried, q) for k, q in found.configurations.items()})


def _without_carriers(robot: Robot) -> Robot:
    """The arm alone, with its rail or lift fixed."""
    count, home, urdf = robot.chain.carriers, robot.configuration("home"), ET.fromstring(robot.urdf)
    for joint in urdf.findall("joint"):
        if joint.get("name") in robot.joint_names[:count]:
            ends = [joint.findall(end)[0].attrib["link"] for end in ("parent", "child")]
            parent, child = (robot.chain.world_from_link(home, link) for link in ends)
            urdf.remove(joint)
            description.weld(urdf, ends[0], ends[1], poses.inverse(parent) @ child)
    settings = replace(
        robot.settings,
        configurations={"home": tuple(home[count:])},
        joints={name: robot.settings.joints[name] for name in robot.joint_names[count:]},
    )
    return Robot(robot.file, ET.tostring(urdf, encoding="unicode"), settings)


def _choose(robot: Robot) -> Postures:
    chain = robot.chain
    onwards = chain.body_from_tool[:3, 3] + robot.body.segments[-1].mean(axis=0) * (
        robot.body.bodies[-1] == len(chain.axes)
    )
    onwards += (
        chain.parent_from_joint[-1, :3, 3] @ chain.parent_from_joint[-1, :3, :3]
    )  # From the joint before.
    # Vendors disagree on which axis of the tool's frame points outwards. The last joint's usually does.
    x, y, z = (
        chain.body_from_tool[:3, :3].T @ chain.axes[-1] * (1 if chain.axes[-1] @ onwards > -1e-3 else -1)
    )
    pointing = {"tool_rpy": (0.0, float(np.arccos(np.clip(z, -1, 1))), float(np.arctan2(y, x)))}
    seeds = random_positions(robot, CANDIDATES)
    for tilt, scale in ((0.0, 1.0), (0.0, 0.75), (1.5, 1.0)):
        for facing in FACINGS:
            arm = Arm(robot, ToolpathOptions(tilt=tilt, **pointing))  # type: ignore[arg-type]
            world_from_foot = _foot(robot) @ poses.from_xyz_rpy((0, 0, 0), (0, 0, facing))
            if found := _facing(arm, seeds, world_from_foot, scale):
                return Postures(found, not tilt, world_from_foot)
    arm = Arm(robot, ToolpathOptions())
    seeds = random_positions(robot, 20 * CANDIDATES)
    scores = _scores(arm, seeds)
    if not scores.max() > 0:
        raise InputError(
            "found no pose in which the arm is clear of itself and the floor; is the URDF's geometry right?"
        )
    home, turn = seeds[scores.argmax()], 0.4 * np.eye(len(chain.axes))[0]
    sides = [np.clip(home + way * turn, arm.lower, arm.upper) for way in (1, -1)]
    return Postures({"home": home, "left": sides[0], "right": sides[1]}, False, None)


def _foot(robot: Robot) -> Array:
    if robot.settings.mount:
        return robot.world_from_mount
    foot = robot.chain.parent_from_joint[0, :3, 3].copy()
    floor = foot[2] if robot.settings.floor is None else robot.settings.floor
    foot[2] = max(floor, foot[2] - 0.35 * robot.reach)
    return poses.from_xyz_rpy(foot)


def _facing(arm: Arm, seeds: Array, world_from_foot: Array, scale: float) -> dict[str, Array]:
    robot, hangs = arm.robot, world_from_foot[2, 2] < 0.7

    def target(place: Array) -> Array:
        # A tool that points away from the mount needs room for the wrist behind it.
        place = place + np.array([0, 0, HANGING * (1 - world_from_foot[2, 2]) / 2])
        pose = world_from_foot @ poses.from_xyz_rpy(scale * robot.reach * place, (np.pi, 0, 0))
        return poses.from_xyz_rpy(pose[:3, 3], (np.pi, 0, 0)) if hangs else pose

    home, arrived = arm.project(seeds, target(HOME), iterations=60)
    home = home[arrived]
    if not len(home):
        return {}
    # Take the winding and the spare joints as near the middle of their ranges as the pose allows.
    middle = np.nan_to_num([arm.lower, arm.upper], neginf=-np.pi, posinf=np.pi).mean(axis=0)
    home -= 2 * np.pi * np.rint((home - middle) / (2 * np.pi)) * arm.revolute
    for _ in range(10):
        moved, arrived = arm.project(home + 0.1 * (middle - home), target(HOME))
        home[arrived] = moved[arrived]
    found, scores = {"home": home}, _scores(arm, home)
    keeping = Arm(robot, ToolpathOptions(**{**vars(arm.options), "roll": (0.0, 0.0)}))
    for name, side in (("left", 1), ("right", -1)):
        q, targets = home, arm.tips(home)[0]
        for share in np.linspace(0, 1, STEPS + 1)[1:]:
            targets[:, :3, 3] = target(HOME + share * (ASIDE * (1, side, 1) - HOME))[:3, 3]
            q, arrived = (keeping if len(arm.lower) > 5 else arm).project(q, targets)
            scores = np.minimum(scores, _scores(arm, q) * arrived)
        found[name] = q
    # Among the good ones, prefer the elbow away from the mount, the wrist behind the tool, and little
    # turning.
    places = poses.apply(poses.inverse(world_from_foot), robot.segments_of_many(home)) / robot.reach
    beyond = np.maximum(places[..., 0].max(axis=(1, 2)) - scale * HOME[0], 0.0)
    liking = scores + places[..., 2].mean(axis=(1, 2)) - 2 * beyond - 0.02 * np.abs(home - middle).sum(axis=1)
    best = np.where(scores > 0.5 * scores.max(), liking, -np.inf).argmax()
    return {name: q[best] for name, q in found.items()} if scores[best] > 0.1 else {}


def _scores(arm: Arm, q: Array) -> Array:
    """Score each configuration from 0 to 1 by its least room.

    That is to the limits, to singular poses, to the arm itself and to the floor.
    """
    robot, body, margin = arm.robot, arm.robot.body, arm.robot.settings.safety.self_margin
    counted = np.append(np.ones(len(body.pairs), bool), body.bodies[body.grounded[:, 0]] > 2)
    gaps = body.own_gaps(robot.segments_of_many(q)).min(1, initial=np.inf, where=counted)
    room = np.minimum(q - arm.lower, arm.upper - q) / np.minimum(0.25 * (arm.upper - arm.lower), 0.4)
    parts = [room.min(axis=1), arm.singular_values(q) / 0.08, (gaps - margin) / margin]
    return np.clip(np.min(parts, axis=0), 0, 1)
