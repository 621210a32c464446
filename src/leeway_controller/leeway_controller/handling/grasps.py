"""The poses from which a part may be picked, or at which it may be placed."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot.gripper import Gripper
from leeway_model.robot.held import Held
from leeway_model.scene.solids import Obstacle, known_solid, moved

UP = np.array([0.0, 0.0, 1.0])
#: A free turn is tried at this many angles.
TURNS = 24
#: In metres: what open pads, the palm and the fingertips must clear a part or its surface by.
CLEARANCE = 0.002
#: A part is let go this far above its place, in metres, since nothing senses the force of setting it down.
RELEASE_HEIGHT = 0.001


class Contact(NamedTuple):
    """Where the gripper is as it takes or lets go of a part, and where the part is then."""

    world_from_grasp: Array
    part: Obstacle

    @property
    def width(self) -> float:
        """Of the part between the pads, in metres."""
        return 2 * self.part.reach_along(self.world_from_grasp[:3, 1])

    @property
    def underside(self) -> Array:
        """The point of the surface that is under the part's centre."""
        return np.asarray(self.part.xyz - self.part.reach_along(UP) * UP)

    def held(self, gripper: Gripper) -> Held:
        """The part as a held shape. Fingers push it to the middle as they close."""
        grasp_from_part = poses.inverse(self.world_from_grasp) @ self.part.world_from_obstacle
        if gripper.fingers:
            grasp_from_part[1, 3] = 0.0
        pose = poses.inverse(gripper.grasp_from_palm) @ grasp_from_part
        return Held(
            name=self.part.name,
            link=gripper.settings.link,
            shape=self.part.shape,  # type: ignore[arg-type]
            size=tuple(2 * self.part.half_extents),
            xyz=tuple(pose[:3, 3]),
            rpy=poses.rpy_of(pose),
        )


def in_gripper(gripper: Gripper, held: Held, world_from_grasp: Array) -> Contact:
    """Where a part in the gripper is, with the grasp frame at that pose."""
    pose = world_from_grasp @ gripper.grasp_from_palm @ poses.from_xyz_rpy(held.xyz, held.rpy)
    return Contact(world_from_grasp, known_solid(held.name, held.shape, held.size, pose))


def picks(gripper: Gripper, part: Obstacle, grasps: Sequence[Array], free_turn: bool) -> list[Contact]:
    """The ways to take a part, from those `part_from_grasp` or else from above.

    Raises `InputError` with the reason if the gripper can take it in none of them.
    """
    given = [part.world_from_obstacle @ grasp for grasp in grasps] or list(_from_above(gripper, part))
    contacts = [Contact(pose @ turn, part) for pose in given for turn in _turns(TURNS if free_turn else 1)]
    problems = [_misfit(gripper, contact) for contact in contacts]
    if all(problems):
        raise InputError(f"the gripper cannot take {part.name}: {problems[0]}")
    return [contact for contact, problem in zip(contacts, problems, strict=True) if not problem]


def places(gripper: Gripper, held: Held, choices: Sequence[Array], free_turn: bool) -> list[Contact]:
    """The ways to put the part in the gripper down at those `world_from_part`."""
    contacts, at_origin = [], in_gripper(gripper, held, np.eye(4)).part
    centre = poses.from_xyz_rpy(at_origin.xyz)
    for choice in choices:
        grasp = (
            poses.from_xyz_rpy(RELEASE_HEIGHT * UP) @ choice @ poses.inverse(at_origin.world_from_obstacle)
        )
        for turn in _turns(TURNS if free_turn else 1):
            turned = grasp @ centre @ turn @ poses.inverse(centre)
            contacts.append(Contact(turned, moved([at_origin], turned)[0]))
    return contacts


def _turns(count: int) -> list[Array]:
    return [poses.from_xyz_rpy((0, 0, 0), (0, 0, math.tau * k / count)) for k in range(count)]


def _from_above(gripper: Gripper, part: Obstacle) -> Iterator[Array]:
    """Grasps down the part's axis that is nearest upright, across each pair of its sides."""
    axes = np.eye(3) if part.shape == "sphere" else part.world_from_obstacle[:3, :3]
    upright = int(np.abs(axes[2]).argmax())
    down, side = -np.sign(axes[2, upright]) * axes[:, upright], axes[:, (upright + 1) % 3]
    if part.shape == "cylinder" and upright != 2:  # It lies on its side, and may have rolled by any angle.
        side = axes[:, 2]
        down = side * side[2] - UP
        down /= np.linalg.norm(down)
    half, settings = part.reach_along(down), gripper.settings
    # The top comes only halfway to the palm, so that a camera's noise on it stays out of the wrist's margin.
    deepest = min(settings.depth / 2, settings.depth - 2 * CLEARANCE)
    # How far the grasp frame is past the centre. The fingertips must clear the surface too.
    past = min(0.0, deepest - half, half - settings.tip - 2 * CLEARANCE)
    pose = np.eye(4)
    pose[:3] = np.column_stack(
        [side, np.cross(down, side), down, part.xyz + (past if gripper.fingers else -half) * down]
    )
    is_round = not gripper.fingers or part.shape == "sphere" or (part.shape == "cylinder" and upright == 2)
    return (pose @ turn for turn in _turns(TURNS if is_round else 4))


def _misfit(gripper: Gripper, contact: Contact) -> str:
    """Why the gripper cannot take the part so, or an empty string."""
    settings, part = gripper.settings, contact.part
    sideways, closing, approach, origin = contact.world_from_grasp[:3].T
    to_part = part.xyz - origin
    if abs(to_part @ sideways) > part.reach_along(sideways):
        return "the grasp lies beside it"
    near_side = to_part @ approach - part.reach_along(approach)
    if not gripper.fingers:
        beside = abs(to_part @ closing) > part.reach_along(closing)
        return "the cup would not lie on it" if beside or abs(near_side) > 2 * CLEARANCE else ""
    if contact.width + 2 * (abs(to_part @ closing) + CLEARANCE) > gripper.widest:
        return f"it is {contact.width:.3f} m wide there, and the pads open to {gripper.widest:.3f} m"
    if near_side < CLEARANCE - settings.depth:
        return f"it would reach the palm, which is {settings.depth:g} m behind the grasp frame"
    if near_side > settings.tip - CLEARANCE:
        return "the fingertips would not reach it"
    return ""
