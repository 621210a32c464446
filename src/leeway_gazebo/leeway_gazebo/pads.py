"""What a gripper's pads touch a part with in Gazebo.

Between two rigid pads, Gazebo's contacts dwindle to one point on each, about which the part swings. So one
pad has two balls on springs, which both stay on the part, and the other has a fixed ball opposite them.
"""

import xml.etree.ElementTree as ET

import numpy as np

from leeway_gazebo import sdf
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot.gripper import Gripper
from leeway_sim.handling.physics import PAD_FRICTION

#: A ball's radius, and how far from the fingertip the sprung ones and the fixed one are, in metres.
RADIUS, SPRUNG, FIXED = 0.003, (0.003, 0.015), 0.009
#: A spring's stiffness in N/m, and a ball's mass in kg, for each newton of grip. Springs give way too far in
#: one time step unless there is that much mass at each end, so their pad gets a ballast. None has weight.
STIFFNESS, MASS, BALLAST = 2500.0, 0.00125, 0.006


def fit(urdf: ET.Element, gripper: Gripper, force: float) -> None:
    """Give the pads balls in place of their collision shapes. `force` is the grip, in newtons."""
    model, (first, second) = sdf.add(urdf, "gazebo"), gripper.settings.pads
    for link in urdf.iterfind("link"):
        if link.get("name") in (first, second):
            link[:] = [part for part in link if part.tag != "collision"]
    _add_mass(
        model,
        "gazebo_ballast",
        first,
        _pad_from_ball(gripper, first, FIXED),
        mass=BALLAST * force,
        stiffness=None,
    )
    balls = [*((first, depth, STIFFNESS * force) for depth in SPRUNG), (second, FIXED, None)]
    for number, (pad, depth, stiffness) in enumerate(balls):
        pose = _pad_from_ball(gripper, pad, depth)
        link = _add_mass(model, f"gazebo_ball_{number}", pad, pose, mass=MASS * force, stiffness=stiffness)
        ball = {"geometry": {"sphere": {"radius": RADIUS}}, "surface": sdf.friction(PAD_FRICTION)}
        sdf.add(link, "collision", ball, name="ball")


def _add_mass(
    model: ET.Element, name: str, pad: str, pose: Array, *, mass: float, stiffness: float | None
) -> ET.Element:
    """Add a link to Gazebo's model alone, fixed to a pad or on a spring along its own y axis. Returns it."""
    inertial = sdf.inertial(mass, (mass * RADIUS**2,) * 3)
    link = sdf.add(model, "link", {"inertial": inertial, "gravity": False}, name=name)
    sdf.add(link, "pose", pose, relative_to=pad)
    kind = "prismatic" if stiffness else "fixed"
    joint = sdf.add(model, "joint", {"parent": pad, "child": name}, name=f"{name}_joint", type=kind)
    if stiffness:
        sdf.add(joint, "axis", {"xyz": (0, 1, 0), "dynamics": {"spring_stiffness": stiffness}})
    return link


def _pad_from_ball(gripper: Gripper, pad: str, depth: float) -> Array:
    """The pose of a ball that is flush with a pad's face, with the grasp frame's axes."""
    settings, fingers = gripper.settings, gripper.fingers
    assert fingers is not None
    table = gripper.grasp_from_palm @ fingers.palm_from_link[pad]
    closed, opened = fingers.at(table, settings.closed), fingers.at(table, settings.open)
    side = np.sign(opened[1, 3] - closed[1, 3])
    return np.asarray(poses.inverse(closed) @ poses.from_xyz_rpy((0.0, side * RADIUS, settings.tip - depth)))
