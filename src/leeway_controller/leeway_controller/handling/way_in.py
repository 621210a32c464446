"""Chooses, on the planner's thread, a contact that the arm can get to and away from in straight lines."""

import copy
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance import search
from leeway_controller.guidance.refusal import refusal
from leeway_controller.guidance.space import Cell, make_space
from leeway_controller.guidance.straight import straight_way
from leeway_controller.handling.grasps import RELEASE_HEIGHT, UP, Contact
from leeway_controller.state import row_kernels
from leeway_controller.state.observer import Target
from leeway_model.geometry import capsule_kernels, poses, shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.body import Body
from leeway_model.robot.gripper import Gripper
from leeway_model.robot.mount import Surface
from leeway_model.scene.solids import Obstacle, Region, inside_any, known_solid, shape_arrays
from leeway_model.scene.state import Touch

SURFACE = "the surface under the part"
#: The search ends once this many contacts have a clear way, or this many have been tried.
ENOUGH, MOST_TRIED = 3, 96
#: In metres: how far below its top the surface's zone reaches, since a camera smears edges; how much deeper
#: than at the contact the safety stage lets the gripper go; and how far a capsule may stand off a fingertip.
SURFACE_DEPTH, SLACK, EXCESS = 0.1, 0.003, 0.02
NO_POINTS = np.empty((0, 3))
#: The reasons that say least. They are given only if no contact has another.
OUT_OF_REACH = "it is out of reach"
NO_LINE = "the arm cannot follow the straight line, for a joint limit or a singular pose"


class Question(NamedTuple):
    """What to choose from."""

    start: Array
    contacts: Sequence[Contact]
    #: Whether the part is in the gripper on the way in.
    placing: bool
    #: Of the straight lines, in metres.
    length: float
    #: (n, 3): all that is sensed. It may go away, so it only ranks the contacts.
    points: Array


class Answer(NamedTuple):
    """The best contact, or else what is wrong with the likeliest."""

    contact: Contact | None
    problem: str = ""


def gripper_of(robot: Robot) -> Gripper:
    """The gripper of a robot that is known to have one."""
    assert robot.gripper is not None
    return robot.gripper


def tool_pose(robot: Robot, contact: Contact) -> Array:
    """`world_from_tool` at a contact."""
    return np.asarray(contact.world_from_grasp @ poses.inverse(gripper_of(robot).tool_from_grasp))


def way_out(contact: Contact, loaded: bool) -> Array:
    """The direction away from a contact: up with a part, and back along the approach without."""
    return UP if loaded else -contact.world_from_grasp[:3, 2]


def clear_pose(robot: Robot, contact: Contact, loaded: bool, length: float) -> Array:
    """`world_from_tool` at the far end of the line."""
    return np.asarray(poses.from_xyz_rpy(length * way_out(contact, loaded)) @ tool_pose(robot, contact))


def touching_body(robot: Robot, contact: Contact) -> Body:
    """The robot's body for the lines to and from a contact."""
    surface = Surface(SURFACE, poses.from_xyz_rpy(contact.underside))
    margin = robot.settings.safety.self_margin + SLACK
    return robot.body.touching(surface, _world_from_last(robot, contact), margin)


def touch_at(robot: Robot, contact: Contact, known: Sequence[Obstacle], with_part: bool) -> Touch:
    """What the gripper may approach at a contact: the surface round it and, `with_part`, the part."""
    tolerance, body, part = gripper_of(robot).settings.tolerance, robot.body, contact.part
    ends = poses.apply(_world_from_last(robot, contact), body.segments[body.at_gripper])
    span = (
        np.linalg.norm((ends - contact.underside)[..., :2], axis=2).max() + body.radii[body.at_gripper].max()
    )
    across = 2 * (span + 3 * robot.settings.safety.margin)
    centre = contact.underside + (tolerance - SURFACE_DEPTH) / 2 * UP
    zones = [Region(name=SURFACE, xyz=tuple(centre), size=(across, across, SURFACE_DEPTH + tolerance))]
    names = _supports(contact.underside, known, max(tolerance, 2 * RELEASE_HEIGHT))
    names += _beneath(contact.underside, known, across)
    if with_part:
        size = tuple(2 * (part.half_extents + tolerance))
        zones.append(Region(name=part.name, xyz=part.xyz, rpy=part.rpy, size=size))
        names.append(part.name)
    return Touch(tuple(zones), tuple(dict.fromkeys(names)))


def occupant(part: Obstacle, known: Sequence[Obstacle]) -> str:
    """The name of a known obstacle that reaches well into the part, or an empty string."""
    inside = np.array([(0.0, 0.0, 0.0), *np.eye(3), *-np.eye(3)]) * part.half_extents / 2
    points = poses.apply(part.world_from_obstacle, inside)
    if not shape_kernels.near_any(points, shape_arrays(known), 0.0).any():
        return ""
    return next(
        each.name for each in known if shape_kernels.near_any(points, shape_arrays([each]), 0.0).any()
    )


def choose(cell: Cell, question: Question) -> Answer:
    """The contact that is quickest to get to, among those that the least is in the way of."""
    robot, here = cell.robot, cell.robot.world_from_tool(question.start)

    def effort(contact: Contact) -> float:
        _, distance, angle = row_kernels.pose_error(here, tool_pose(robot, contact), 0)
        return (
            distance / robot.settings.controller.tool_speed
            + angle / robot.settings.controller.tool_turn_speed
        )

    found: list[tuple[bool, float, Contact]] = []
    problems = []
    for contact in sorted(question.contacts, key=effort)[:MOST_TRIED]:
        if isinstance(verdict := _Trial(cell, question, contact).verdict(), str):
            problems.append(verdict)
        else:
            found.append((*verdict, contact))
        if sum(not hindered for hindered, _, _ in found) == ENOUGH:
            break
    return (
        Answer(min(found, key=lambda each: each[:2])[2]) if found else Answer(None, _most_telling(problems))
    )


def compile_kernels(cell: Cell, home: Array) -> None:
    """Run every kernel that a pick or a place calls, beyond the planner's."""
    robot, point = cell.robot, np.zeros((1, 3))
    shape_kernels.to_axis(0, np.ones(3), np.eye(4), robot.segments(home), 0, np.inf)
    _supports(point[0], [known_solid(SURFACE, "box", (1.0, 1.0, 1.0), np.eye(4))], 1.0)
    capsule_kernels.least_point_gaps(robot.segments(home), robot.body.radii, point)
    row_kernels.pose_error(np.eye(4), np.eye(4), 0)


def _most_telling(problems: Sequence[str]) -> str:
    return min(problems, key=lambda problem: (problem == OUT_OF_REACH, problem == NO_LINE))


def _world_from_last(robot: Robot, contact: Contact) -> Array:
    return np.asarray(tool_pose(robot, contact) @ poses.inverse(robot.chain.body_from_tool))


def _supports(underside: Array, known: Sequence[Obstacle], tolerance: float) -> list[str]:
    """The known obstacles that have their top at that point."""
    shapes, names = shape_arrays(known), []
    at, above = (tuple((underside + height * UP).tolist()) for height in (0.0, 2 * tolerance))
    for obstacle, kind, pose, half in zip(known, *shapes, strict=True):
        gap = shape_kernels.facing_point(kind, half, pose, at)[0]
        if abs(gap) <= tolerance and shape_kernels.facing_point(kind, half, pose, above)[0] > gap + tolerance:
            names.append(obstacle.name)
    return names


def _beneath(underside: Array, known: Sequence[Obstacle], within: float) -> list[str]:
    """The known obstacles near that point which lie wholly below it, as a table's frame does."""
    near, above = [], set()
    for each in known:
        if each.shape == "plane" or each.xyz[2] + each.reach_along(UP) > underside[2]:
            above.add(each.name)  # A mesh's boxes share their name.
        elif math.dist(each.xyz, underside) < within + np.linalg.norm(each.half_extents):
            near.append(each.name)
    return [name for name in near if name not in above]


class _Trial:
    """Tries the lines in to one contact and out from it."""

    def __init__(self, cell: Cell, question: Question, contact: Contact) -> None:
        self._cell, self._question, self._contact = cell, question, contact
        gripper = gripper_of(cell.robot)
        others = [shape for shape in cell.robot.held if shape.name != contact.part.name]
        #: The robot with its gripper open, and with the part in it.
        self._robots = {loaded: copy.copy(cell.robot) for loaded in (False, True)}
        for loaded, robot in self._robots.items():
            robot.finger_position = gripper.settings.open
            robot.hold([*others, contact.held(gripper)] if loaded else others)

    def verdict(self) -> tuple[bool, float] | str:
        """Whether something sensed is in the way, and the seconds to get there. Or why there is no way."""
        question, contact, loaded = self._question, self._contact, self._question.placing
        if problem := self._into_the_surface():
            return problem
        cell = self._cell._replace(robot=self._robots[loaded])
        space = make_space(cell, question.start, NO_POINTS)
        entry = Target(clear_pose(cell.robot, contact, loaded, question.length))
        entries, rooms = search.solutions(cell.robot, space, entry, search.ROOM * space.size, 0)
        if not (rooms >= 0).any():
            refused = refusal(cell, space, entry) if len(rooms) else None
            return f"at the start of the approach it is {refused.message}" if refused else OUT_OF_REACH
        entries = entries[rooms >= 0]
        times = search.durations(
            cell.robot, space, np.stack(np.broadcast_arrays(question.start, entries), axis=1)
        )
        problems = []
        for number in np.argsort(times):
            if not isinstance(hindered := self._lines_from(entries[number]), str):
                return hindered, float(times[number])
            problems.append(hindered)
        return _most_telling(problems)

    def _into_the_surface(self) -> str:
        contact, robot = self._contact, self._robots[False]
        gripper, body = gripper_of(robot), robot.body
        _, closing, approach, origin = contact.world_from_grasp[2]
        tips = (
            origin
            + gripper.settings.tip * approach
            - (abs(closing) * gripper.widest / 2 if gripper.fingers else 0)
        )
        gaps = body.lowest(_world_from_last(robot, contact)).min(axis=1) - contact.underside[2]
        exact = [
            gripper.fingers is not None and link not in gripper.fingers.palm_from_link for link in body.links
        ]
        too_low = body.at_gripper & (gaps < np.where(exact, 0.0, -EXCESS))
        if tips < contact.underside[2] or too_low.any():
            return (
                f"{body.links[too_low.argmax()] if too_low.any() else 'the fingertips'} would hit {SURFACE}"
            )
        return ""

    def _lines_from(self, entry: Array) -> bool | str:
        """Whether something sensed is in the way of the lines from `entry`. Or what else is."""
        loaded, contact, hindered = self._question.placing, self._contact, False
        robot = self._robots[loaded]
        exit_pose = clear_pose(robot, contact, not loaded, self._question.length)
        for pose, carrying in ((tool_pose(robot, contact), loaded), (exit_pose, not loaded)):
            robot = self._robots[carrying]
            line, whole = straight_way(
                robot, make_space(self._cell._replace(known=()), entry, NO_POINTS), Target(pose)
            )
            if not whole:
                return NO_LINE
            segments, entry = robot.segments_of_many(line), line[-1]
            touch = touch_at(robot, contact, self._cell.known, not loaded)
            if problem := self._blocked(robot, segments, touch):
                return problem
            hindered |= self._hindered(robot, segments, touch)
        return hindered

    def _blocked(self, robot: Robot, segments: Array, touch: Touch) -> str:
        """What is known to come inside a margin of the capsules at those placings, or an empty string."""
        body, safety = touching_body(robot, self._contact), robot.settings.safety
        own = body.own_gaps(segments).min(axis=0)
        if own.min() < safety.self_margin:
            link, other = body.own_names()[own.argmin()]
            return f"{other} would be inside the self margin of {link}"
        radii = np.where(body.bodies > 0, body.radii, -1e6)
        for named, zones in ((True, touch.zones), (False, ())):
            known = [each for each in self._cell.known if (each.name in touch.names) == named]
            regions = shape_arrays([zone.box for zone in zones])
            gaps, capsules, shapes = shape_kernels.least_gaps(
                segments, radii, shape_arrays(known), safety.margin_to_known, body.at_tool, regions
            )
            if gaps[worst := gaps.argmin()] < safety.margin_to_known:
                return (
                    f"{known[shapes[worst]].name} would be {gaps[worst]:.3f} m from "
                    f"{body.links[capsules[worst]]}, inside the margin of {safety.margin_to_known:g} m"
                )
        return ""

    def _hindered(self, robot: Robot, segments: Array, touch: Touch) -> bool:
        """Whether a sensed point that it may not approach is within the margin of the gripper."""
        points, at_gripper = self._question.points, robot.body.at_gripper
        points = points[~inside_any(touch.zones, points)]  # type: ignore[operator]
        axes = np.ascontiguousarray(segments[:, at_gripper].reshape(-1, 2, 3))
        gaps = capsule_kernels.least_point_gaps(
            axes, np.tile(robot.body.radii[at_gripper], len(segments)), points
        )
        return bool(gaps.min(initial=np.inf) < robot.settings.safety.margin)
