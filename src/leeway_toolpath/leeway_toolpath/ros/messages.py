"""Converts between the optimize_toolpath service and the optimiser, and draws the path as markers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from leeway_msgs.srv import OptimizeToolpath
from visualization_msgs.msg import Marker

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.settings import within
from leeway_ros.messages import convert, markers
from leeway_ros.messages.trajectories import trajectory_to_msg
from leeway_toolpath.options import ToolpathOptions
from leeway_toolpath.path import Toolpath, check_count
from leeway_toolpath.plan import Plan

#: The request's fields that are options of the same name, with zero or empty for the default.
PLAIN = [
    "method",
    "roll_step",
    "tilt",
    "margin",
    "clearance_cost",
    "clearance_range",
    "singularity_margin",
    "max_step",
    "max_deviation",
    "max_axis_deviation",
    "tool_speed",
    "split",
    "seed",
]
PATH_COLOUR, FAILED_COLOUR = (0.1, 0.65, 0.45, 1.0), (0.9, 0.1, 0.1, 1.0)
MOST_LINES, MOST_AXES = 500, 100


def path_from_msg(request: OptimizeToolpath.Request) -> Toolpath:
    """A request's path, in the frame that the request names."""
    check_count(len(request.path.poses))
    found = []
    for index, pose in enumerate(request.path.poses):
        with within(f"pose {index}"):
            found.append(convert.pose_from_msg(pose))
    return Toolpath(np.array(found))


def options_from_msg(request: OptimizeToolpath.Request, current: Array | None) -> ToolpathOptions:
    """A request's options. `current` is where the arm is, if that was asked for."""
    values: dict[str, Any] = {name: getattr(request, name) for name in PLAIN if getattr(request, name)}
    names = request.joint_names
    for field in ("lower_limits", "upper_limits", "weights"):
        if len(getattr(request, field)) not in (0, len(names)):
            raise InputError(f"{field}: expected one for each of the {len(names)} joint_names, or none")
    if request.start and request.start_from_current:
        raise InputError("give start or start_from_current, not both")
    if request.lower_limits or request.upper_limits:
        sides = (request.lower_limits or [-1e6] * len(names), request.upper_limits or [1e6] * len(names))
        values["limits"] = dict(zip(names, zip(*sides, strict=True), strict=True))
    with within("tool_offset"):
        tool_from_tip = convert.pose_from_msg(request.tool_offset)
    return ToolpathOptions(
        roll=(request.roll[0], request.roll[-1]) if request.roll else None,
        tool_xyz=tuple(tool_from_tip[:3, 3]),
        tool_rpy=poses.rpy_of(tool_from_tip),
        weights=dict(zip(names, request.weights, strict=False)),
        start=tuple(request.start if current is None else current) or None,
        self_collision=not request.ignore_self_collision,
        **values,
    )


def plan_to_msg(plan: Plan) -> OptimizeToolpath.Response:
    """The response for a plan.

    A split path has no `trajectory`, so that nobody runs its jumps by mistake.
    """
    response = OptimizeToolpath.Response(
        success=True,
        message="\n".join(plan.summary()),
        slow_poses=[index for each in plan.slow for index in range(each.first + 1, each.last + 1)],
        travel=plan.travel,
        approach=0.0 if plan.approach is None else float(np.linalg.norm(plan.approach)),
        deviation=plan.deviation,
    )
    pieces = [trajectory_to_msg(piece, plan.joint_names) for piece in plan.pieces]
    if len(pieces) == 1:
        response.trajectory = pieces[0]
    else:
        response.pieces = pieces
    return response


def path_markers(path: Toolpath, failed: Sequence[int], reach: float) -> list[Marker]:
    """Markers for the path, some of its tool axes, and a red star at each pose that failed."""

    def some(rows: Array, most: int) -> Array:
        return rows[np.unique(np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int))]

    points = some(path.points, MOST_LINES)
    axes = some(path.poses, MOST_AXES)
    stars = path.points[list(failed)]
    rays = 0.015 * reach * np.vstack([np.eye(3), np.array([[1, 1, 1], [1, -1, -1]]) / math.sqrt(3)])
    stars = some(stars, MOST_AXES)[:, None]
    tips = axes[:, :3, 3]
    return [
        markers.lines("path", points[:-1], points[1:], 0.003 * reach, PATH_COLOUR),
        markers.lines("axes", tips, tips - 0.02 * reach * axes[:, :3, 2], 0.001 * reach, PATH_COLOUR),
        markers.lines(
            "failed",
            (stars - rays).reshape(-1, 3),
            (stars + rays).reshape(-1, 3),
            0.004 * reach,
            FAILED_COLOUR,
        ),
    ]
