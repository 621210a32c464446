"""The compiled measuring of the robot against obstacle points, itself and the floor."""

from typing import NamedTuple

import numpy as np

from leeway_controller.state import gaps, row_kernels
from leeway_controller.state.gaps import GAP
from leeway_model.compiled import Fields, calling, inlined
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.packed import Packed
from leeway_model.robot import chain_kernels

_kernel = calling(gaps, row_kernels, capsule_kernels, chain_kernels)


class Shape(NamedTuple):
    """The robot, as `Chain` and `Body` give it."""

    parent_from_joint: Array
    axes: Array
    prismatic: Array
    body_from_tool: Array
    bodies: Array
    segments: Array
    radii: Array
    pairs: Array
    grounded: Array
    planes: Array
    #: The capsules that a joint moves.
    moving: Array


class Sensed(NamedTuple):
    """The obstacle points, as `Clearances` gives them. Each of the three marks is empty if it is None."""

    points: Array
    velocities: Array
    ages: Array
    lags: Array
    kinds: Array
    approachable: Array
    known: Array
    #: The `group_masks` of the moving capsules: for the tasks, and for the safety stage.
    groups: tuple[Array, Array]
    guarded_groups: tuple[Array, Array]
    #: Whether a point is at the arm's foot. Only then do those two differ.
    has_foot: bool
    #: The `range` and `directions` of the distance settings.
    limit: float
    most: int


@inlined
def _least(rows: Array) -> float:
    least = np.inf
    for r in range(len(rows)):
        least = min(least, rows[r].gap)
    return least


@_kernel
def _fill_obstacles(
    rows: Array, shape: Shape, sensed: Sensed, at: Array, nearest: tuple[Array, ...], elapsed: float
) -> None:
    """Fill in the `nearest` pairs of a moving capsule and a point, for the points at `at`.

    The clearances are `elapsed` seconds old. A gap is the sensed one, less what has closed since.
    """
    moving, bodies = shape.moving, shape.bodies
    chosen, indices, distances, surface, normals = nearest
    for r in range(len(rows)):
        row, other = rows[r], indices[r]
        row.capsule, row.other, row.sensed = moving[chosen[r]], other, distances[r]
        row.body = bodies[row.capsule]
        for i in range(3):
            row.point[i], row.normal[i], row.other_point[i] = surface[r, i], normals[r, i], at[other, i]
            row.closing += sensed.velocities[other, i] * normals[r, i]
        row.age = max(sensed.ages[other] + elapsed, 0.0)
        row.gap = row.sensed - max(row.closing, 0.0) * max(sensed.lags[other] + elapsed, 0.0)
        row.kind = sensed.kinds[other] if len(sensed.kinds) else 0
        row.in_region = len(sensed.approachable) > 0 and sensed.approachable[other]
        row.known = len(sensed.known) > 0 and sensed.known[other]


@_kernel
def measure(
    fixed: Packed[tuple[Fields, Fields]], sliding: Fields, q: Array, elapsed: float, allowance: float
) -> tuple[Array, Array, Array, Array, Array, Array, int, tuple[float, float]]:
    """What a `State` holds for the joint positions `q`.

    It takes the fields of a `Shape`, a `Sensed` and a `Sliding`. The clearances are `elapsed` seconds old.
    `allowance` is added to the tasks' gaps to known obstacles.

    Returns the `twists`, `world_from_tool`, `tool_jacobian` and `segments`; the gaps of `own`; the rows of
    `obstacles` and then of `guarded`; where the latter begin; and the least of each.
    """
    shape, sensed = Shape(*fixed.value[0]), Sensed(*fixed.value[1])
    world_from_body, twists = chain_kernels.forward(q, shape.parent_from_joint, shape.axes, shape.prismatic)
    world_from_tool, tool_jacobian = chain_kernels.tip(world_from_body, twists, shape.body_from_tool)
    segments = chain_kernels.place_segments(world_from_body, shape.bodies, shape.segments)

    # Every moving capsule meets every point, whichever link it was reported for.
    moving = shape.moving
    axes, radii = np.empty((len(moving), 2, 3)), np.empty(len(moving))
    for k in range(len(moving)):
        radii[k] = shape.radii[moving[k]]
        for i in range(3):
            axes[k, 0, i], axes[k, 1, i] = segments[moving[k], 0, i], segments[moving[k], 1, i]
    points, kinds, limit, most = sensed.points, sensed.kinds, sensed.limit, sensed.most
    nearest = capsule_kernels.nearest_in_groups(axes, radii, points, kinds, sensed.groups, limit, most)
    slid, guarded_nearest = points, nearest
    if len(nearest[0]) or sensed.has_foot:
        slid = row_kernels.slide(points, sliding[0], sliding[1], sliding[2], world_from_body)
        groups = sensed.guarded_groups
        guarded_nearest = capsule_kernels.nearest_in_groups(axes, radii, slid, kinds, groups, limit, most)

    second = len(nearest[0])
    rows = np.zeros(second + len(guarded_nearest[0]), GAP)
    obstacles, guarded = rows[:second], rows[second:]
    _fill_obstacles(obstacles, shape, sensed, points, nearest, elapsed)
    for r in range(len(obstacles)):
        obstacles[r].gap += allowance if obstacles[r].known else 0.0
    _fill_obstacles(guarded, shape, sensed, slid, guarded_nearest, elapsed)
    placings = segments.reshape(1, len(segments), 2, 3)
    own = capsule_kernels.own_gaps(placings, shape.radii, shape.pairs, shape.grounded, shape.planes)[0]
    least = (_least(obstacles), _least(guarded))
    return twists, world_from_tool, tool_jacobian, segments, own, rows, second, least


@_kernel
def tool_error(
    q: Array, chain: tuple[Array, ...], world_from_target: Array, free_axes: int
) -> tuple[float, float]:
    """The distance and the angle of `pose_error` at joint positions `q`, for a `Chain`'s `to_tool`."""
    return row_kernels.pose_error(chain_kernels.tip_pose(q, *chain), world_from_target, free_axes)[1:]
