"""The three test paths of Guglielmin 2025, sections 4.1 and 5.3, in a frame at the workpiece's top."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from leeway_model.errors import unknown
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_toolpath.path import Toolpath, check_count

#: The thesis gives no number of turns. Round a whole hemisphere, each one winds a wrist joint up further.
TURNS = {"conical": 4, "spherical": 2, "planar": 4}
RADIUS, CONE_HEIGHT, CONE_SLOPE = 0.2, 0.5, math.cos(math.pi / 6)
#: The thesis's sizes are for its KR50, which spans this many metres. They are scaled for other arms.
DRAWN_FOR_REACH = 2.5486
#: Where the top of each workpiece stands before that robot. The thesis gives only the plane's height. The
#: others are among the few upright places where joints 4 and 5 allow one continuous motion.
PLACES = {"conical": (1.3, 0.0, 1.2), "spherical": (1.1, 0.0, 0.9), "planar": (1.2, 0.0, 0.7)}
#: A place is tried with at most this many poses.
TRIAL_POSES = 200
#: How many tilted places are tried at each size, and how far from home their joints are (rad).
TILTED, SPREAD = 12, 0.5
#: How many more are tried about the middle of the joints' ranges.
CENTRAL = 40


def spiral(kind: str, count: int, robot: Robot, size: float = 1.0) -> Toolpath:
    """Make a test spiral of `count` poses.

    It runs from the top outwards, ending on the -x side, with the tool pointing into the surface.
    """
    if kind not in TURNS:
        raise unknown("spiral", kind, TURNS)
    check_count(count)
    share = np.linspace(0, 1, count)[:, None]
    angle = math.pi + math.tau * TURNS[kind] * share
    outwards = np.hstack([np.cos(angle), np.sin(angle), 0 * angle])
    up = np.array([0, 0, 1.0])
    sphere = np.sin(share * math.pi / 2) * outwards + np.cos(share * math.pi / 2) * up
    if kind == "conical":
        points, normals = CONE_HEIGHT * share * (outwards / CONE_SLOPE - up), CONE_SLOPE * outwards + up
    elif kind == "spherical":
        points, normals = RADIUS * (sphere - up), sphere
    else:
        points, normals = RADIUS * sphere * (1, 1, 0), 0 * sphere + up
    return Toolpath.along(points * size * robot.size / DRAWN_FOR_REACH, -normals)


def usual_place(kind: str, robot: Robot) -> Array:
    """`world_from_work` for a spiral, when the user gives none."""
    return robot.world_from_mount @ poses.from_xyz_rpy(np.array(PLACES[kind]) * robot.size / DRAWN_FOR_REACH)


def find_place(
    kind: str, count: int, robot: Robot, works: Callable[[Toolpath], bool]
) -> tuple[Array, float] | None:
    """Find a `world_from_work` and a size at which the arm can follow a spiral, or None.

    They are the usual ones, or else the first others that `works`.
    """
    for place, size in itertools.chain([(usual_place(kind, robot), 1.0)], _other_places(robot)):
        path = spiral(kind, min(count, TRIAL_POSES), robot, size).placed(place)
        # Most places fail somewhere on the last turn, and one pose shows that far sooner than all.
        outer = np.rint((len(path.poses) - 1) * (1 - np.array([0, 2, 1, 3]) / (4 * TURNS[kind]))).astype(int)
        if all(works(Toolpath(path.poses[[index]])) for index in outer) and works(path):
            return place, size
    return None


def _other_places(robot: Robot) -> Iterator[tuple[Array, float]]:
    """Places and sizes to try: upright, then facing the tool in postures near home and near mid-range."""
    home = robot.configuration("home")
    limits = robot.limits
    random = np.random.default_rng(0)
    foot = robot.chain.parent_from_joint[0, :3, 3]
    way = robot.world_from_tool(home)[:3, 3] - foot
    for size, out, up in itertools.product((1.0, 0.5, 0.25), (1.0, 1.3), (1.0, 0.3)):
        yield poses.from_xyz_rpy(foot + way * (out, out, up), (0, 0, math.atan2(way[1], way[0]))), size
    if len(home) < 6:  # So few joints meet few directions, wherever they are asked for.
        return
    middle = (limits.lower.clip(home - math.tau) + limits.upper.clip(None, home + math.tau)) / 2
    middle = np.where(limits.upper - limits.lower < 1.1 * math.tau, middle, home)
    for centre, count, size in ((home, TILTED, 0.5), (home, TILTED, 0.25), (middle, CENTRAL, 0.25)):
        for q in random.normal(centre, SPREAD, (count, len(home))):
            yield robot.world_from_tool(q.clip(limits.lower, limits.upper)) * (1, -1, -1, 1), size
