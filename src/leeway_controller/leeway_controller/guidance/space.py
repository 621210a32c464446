"""The arm and its surroundings as the planner's kernels take them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance.preferences import Preferences
from leeway_model.geometry import shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.geometry.shape_kernels import PLANE, Shapes
from leeway_model.robot import Robot
from leeway_model.robot.foot import Foot
from leeway_model.scene.solids import Obstacle, Region, inside_any, shape_arrays

#: Points are grouped in cubes of this share of the arm's size, so that most need no look.
BLOCK = 0.12
#: The planner stays this far inside the joint limits, and where it must, this far. In radians or metres.
INSET, LEAST_INSET = 0.005, 0.0001
#: It keeps the links this many self margins apart, and where it must, this many.
SELF_MARGINS, LEAST_SELF_MARGINS = 1.2, 1.02
#: Motions are checked at least this finely, as a share of the arm's size.
RESOLUTION = 0.03
#: In metres: what single precision loses, and what stands for no bound.
ROUNDING, FAR = 1e-5, 1e4


class Space(NamedTuple):
    """The configuration space that the planner searches.

    Joint positions are free where the arm keeps its gaps. The fields are as in `Chain` and `Body`.
    """

    parent_from_joint: Array
    axes: Array
    prismatic: Array
    body_from_tool: Array
    lower: Array
    upper: Array
    #: How far the arm moves per unit of each joint, in metres: about the start, and at most.
    levers: Array
    reaches: Array
    #: The seconds that a unit of each joint takes at its top speed on a way.
    paces: Array
    #: How readily inverse kinematics moves each joint, from 0 to 1.
    ease: Array
    bodies: Array
    segments: Array
    radii: Array
    half_lengths: Array
    at_tool: Array
    pairs: Array
    grounded: Array
    planes: Array
    own_margins: Array
    #: (4,): the plane that the tool stays in front of, as in `Surface`.
    lowest_tool: Array
    #: The tool stays within `max_stray` of the `line` (2, 3).
    line: Array
    max_stray: float
    shapes: Shapes
    #: (s, 6): the lower and upper corners of a box round each shape.
    shape_bounds: Array
    regions: Shapes
    #: Points by block, and whether each lies in a region, and on a known shape.
    points: Array
    approachable: Array
    known: Array
    #: How many bodies from the first pass over each point, as `Foot.exempt_bodies` gives it.
    exempt_bodies: Array
    #: Where each block starts, and its box.
    starts: Array
    block_bounds: Array
    #: The margins to sensed points and to known shapes, and how much more to keep.
    margin: float
    known_margin: float
    extra: float
    known_extra: float
    #: (e, n) and (e,): near each of these poses, that extra eases to the room that the pose has.
    ends: Array
    end_rooms: Array
    start: Array
    #: The arm's size, and how finely motions are checked, in metres.
    size: float
    resolution: float


class Cell(NamedTuple):
    """What a job needs of the robot and its fixed surroundings, as they were when it was submitted."""

    robot: Robot
    known: Sequence[Obstacle]
    regions: Sequence[Region]
    foot: Foot
    prefers: Preferences


def _one_turn(robot: Robot, middle: Array, inset: float) -> tuple[Array, Array]:
    """Bounds within the joints' limits that give each revolute joint at most a turn, about `middle`."""
    limits, span = robot.limits, np.where(robot.chain.prismatic, 1e3, 2 * np.pi)
    lower = np.maximum(limits.lower + inset, np.minimum(middle - span / 2, limits.upper - inset - span))
    return lower, np.minimum(limits.upper - inset, lower + span)


def loosened(space: Space, robot: Robot, middle: Array) -> Space:
    """The space for a plan that has failed in this one, where the arm's own links may be what closes the way.

    The links may come nearer to each other and the joints to their limits. The joints take the winding about
    `middle`, as the shorter way round may be closed.
    """
    lower, upper = _one_turn(robot, robot.winding.nearest(middle, space.start), LEAST_INSET)
    return space._replace(
        lower=np.minimum(lower, space.start.clip(space.lower, None)),
        upper=np.maximum(upper, space.start.clip(None, space.upper)),
        own_margins=np.minimum(space.own_margins, LEAST_SELF_MARGINS * robot.settings.safety.self_margin),
    )


def make_space(cell: Cell, start: Array, points: Array) -> Space:
    """The space for a plan from `start`, with the controller's own margins and nothing extra.

    Each revolute joint gets at most a turn of range, about `start`.
    """
    robot, shapes = cell.robot, shape_arrays(cell.known)
    chain, body, safety = robot.chain, robot.body, robot.settings.safety
    lower, upper = _one_turn(robot, start, INSET)
    world_from_body = chain.forward(start)[0]
    segments = body.place(world_from_body)
    away = np.linalg.norm(segments - world_from_body[1:, None, None, :3, 3], axis=3).max(axis=2) + body.radii
    levers = np.maximum((away * (body.bodies > np.arange(len(start))[:, None])).max(axis=1), 0.1 * robot.size)
    stretched = [chain.span(robot.limits.lower, robot.limits.upper, j) for j in range(len(start))]
    points = points[np.abs(points).max(axis=1) < FAR]
    points = points[~shape_kernels.near_any(points, shapes, ROUNDING)]  # The shapes stand for these.
    points, starts, block_bounds = _blocks(points, BLOCK * robot.size)
    approachable, exempt_bodies = inside_any(cell.regions, points), cell.foot.exempt_bodies(points)
    extents = np.einsum("sij,sj->si", np.abs(shapes.world_from_shape[:, :3, :3]), shapes.halves)
    extents[shapes.kinds == PLANE] = FAR
    centres = shapes.world_from_shape[:, :3, 3]
    thinnest = body.radii[body.bodies > 0].min(initial=np.inf) + safety.margin_to_known
    return Space(
        parent_from_joint=chain.parent_from_joint,
        axes=chain.axes,
        prismatic=chain.prismatic,
        body_from_tool=chain.body_from_tool,
        lower=lower,
        upper=upper,
        levers=np.where(chain.prismatic, 1.0, levers),
        reaches=np.where(chain.prismatic, 1.0, np.maximum(levers, stretched)),
        paces=1 / np.minimum(robot.limits.velocity, robot.settings.controller.tool_turn_speed),
        ease=robot.weights.min() / robot.weights,
        bodies=body.bodies,
        segments=body.segments,
        radii=body.radii,
        half_lengths=np.linalg.norm(body.segments[:, 1] - body.segments[:, 0], axis=1) / 2,
        at_tool=body.at_tool,
        pairs=body.pairs,
        grounded=body.grounded,
        planes=body.planes,
        own_margins=np.minimum(
            SELF_MARGINS * safety.self_margin, body.own_gaps(segments[None])[0] - ROUNDING
        ),
        lowest_tool=np.array([0.0, 0.0, 1.0, FAR]),
        line=np.zeros((2, 3)),
        max_stray=FAR,
        shapes=shapes,
        shape_bounds=np.hstack([centres - extents, centres + extents]),
        regions=shape_arrays([region.box for region in cell.regions]),
        points=points,
        approachable=np.zeros(len(points), bool) if approachable is None else approachable,
        known=shape_kernels.near_any(points, shapes, robot.settings.distance.padding),
        exempt_bodies=np.zeros(len(points), np.int64) if exempt_bodies is None else exempt_bodies,
        starts=starts,
        block_bounds=block_bounds,
        margin=float(safety.margin),
        known_margin=float(safety.margin_to_known),
        extra=0.0,
        known_extra=0.0,
        ends=np.empty((0, len(start))),
        end_rooms=np.empty(0),
        start=start,
        size=robot.size,
        resolution=float(np.clip(thinnest, RESOLUTION * robot.size / 5, RESOLUTION * robot.size)),
    )


def without_points(space: Space) -> Space:
    """The space with only the known shapes in it."""
    return space._replace(points=space.points[:0], block_bounds=space.block_bounds[:0])


def _blocks(points: Array, size: float) -> tuple[Array, Array, Array]:
    """The points in the order of their cubes, where each cube's start, and the box round each cube's."""
    keys = np.floor(points / size).astype(np.int64) @ np.array([1 << 40, 1 << 20, 1])
    order = np.argsort(keys, kind="stable")
    points, starts = points[order], np.flatnonzero(np.diff(keys[order], prepend=-(1 << 62)))
    bounds = np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])
    return points, np.append(starts, len(points)), bounds
