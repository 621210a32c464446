"""The arm and its surroundings as the planner's kernels take them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.geometry.shape_kernels import Shapes
from leeway_model.robot import Robot
from leeway_model.scene.solids import Obstacle, Region, inside_any, shape_arrays

#: Points are grouped in cubes of this share of the reach, so that most need no look.
BLOCK = 0.12
#: The planner stays this far inside the joint limits, and where it must, this far. In radians or metres.
INSET, LEAST_INSET = 0.005, 0.0001
#: It keeps the links this many self margins apart, and where it must, this many.
SELF_MARGINS, LEAST_SELF_MARGINS = 1.2, 1.02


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
    #: About how far the arm moves per unit of each joint, in metres.
    levers: Array
    bodies: Array
    segments: Array
    radii: Array
    #: The radii, but far below zero for the capsules that cannot move.
    outer_radii: Array
    at_tool: Array
    pairs: Array
    grounded: Array
    planes: Array
    own_margins: Array
    #: (4,): the plane that the tool stays in front of, as in `Surface`.
    lowest_tool: Array
    shapes: Shapes
    regions: Shapes
    #: Points by block, whether each lies in a region, where each block starts, and their centres and radius.
    points: Array
    approachable: Array
    #: How many bodies from the first pass over each point, as `Foot.exempt_bodies` gives it.
    exempt_bodies: Array
    starts: Array
    centres: Array
    block_radius: float
    #: The gap to keep from shapes and points. Near `start` it eases to `start_gap`, to let the arm leave.
    min_gap: float
    start: Array
    start_gap: float
    #: Motions are checked at least this finely, in metres.
    resolution: float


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


def make_space(
    robot: Robot, start: Array, known: Sequence[Obstacle], regions: Sequence[Region], points: Array
) -> Space:
    """The space for a plan from `start`, with the controller's own margins.

    Each revolute joint gets at most a turn of range, about `start`.
    """
    chain, body, safety = robot.chain, robot.body, robot.settings.safety
    lower, upper = _one_turn(robot, start, INSET)
    world_from_body = chain.forward(start)[0]
    segments = robot.segments(start)
    away = np.linalg.norm(segments - world_from_body[1:, None, None, :3, 3], axis=3).max(axis=2) + body.radii
    levers = (away * (body.bodies > np.arange(len(start))[:, None])).max(axis=1)
    size = BLOCK * robot.size
    cells = np.floor(points / size).astype(np.int64)
    keys = cells @ np.array([1 << 40, 1 << 20, 1])
    order = np.argsort(keys, kind="stable")
    points = points[order]
    starts = np.flatnonzero(np.diff(keys[order], prepend=-(1 << 62)))
    approachable = inside_any(regions, points)
    return Space(
        parent_from_joint=chain.parent_from_joint,
        axes=chain.axes,
        prismatic=chain.prismatic,
        body_from_tool=chain.body_from_tool,
        lower=lower,
        upper=upper,
        levers=np.where(chain.prismatic, 1.0, np.maximum(levers, 0.1 * robot.size)),
        bodies=body.bodies,
        segments=body.segments,
        radii=body.radii,
        outer_radii=np.where(body.bodies > 0, body.radii, -1e6),
        at_tool=body.at_tool,
        pairs=body.pairs,
        grounded=body.grounded,
        planes=body.planes,
        own_margins=np.minimum(SELF_MARGINS * safety.self_margin, body.own_gaps(segments[None])[0] - 1e-6),
        lowest_tool=np.array([0.0, 0.0, 1.0, np.inf]),
        shapes=shape_arrays(known),
        regions=shape_arrays([region.box for region in regions]),
        points=points,
        approachable=np.zeros(len(points), bool) if approachable is None else approachable,
        exempt_bodies=np.zeros(len(points), np.int64),
        starts=np.append(starts, len(points)),
        centres=(cells[order][starts] + 0.5) * size,
        block_radius=size * 3**0.5 / 2,
        min_gap=float(safety.margin),
        start=start,
        start_gap=np.inf,
        resolution=max(safety.margin / 2, 0.01),
    )
