"""What the planner's thread does: check the straight way, plan a way round, and check that again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance import (
    cartesian_rrt,
    goal_kernels,
    search,
    space_kernels,
    tree_kernels,
)
from leeway_controller.guidance.guide import Refusal
from leeway_controller.guidance.refusal import refusal
from leeway_controller.guidance.room_kernels import CROWDING, OWN, survey_all
from leeway_controller.guidance.smoothing import smoothed
from leeway_controller.guidance.space import FAR, ROUNDING, Cell, Space, make_space
from leeway_controller.guidance.straight import straight_way
from leeway_controller.guidance.way import Way
from leeway_controller.state.observer import Target
from leeway_model.geometry import shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: A way is given up once it comes nearer than this many margins to something.
BLOCKED_MARGINS = 0.8
#: The tasks keep this share of the room that a way has.
BUFFER_SHARE = 0.8
#: The tool may be this much below its least altitude, and this much beyond where it has strayed to. In
#: metres.
GIVE = 1e-3
#: A tool is among known shapes within this share of the arm's size.
AMONG_SHAPES = 0.25


class Query(NamedTuple):
    """What to plan."""

    #: (k, n): where the arm is, and where it goes while it waits for the plan.
    lead_in: Array
    goal: Target
    #: The way avoids the first of these that leaves one.
    clouds: Sequence[Array]
    seed: int
    #: Where the tool's straight line to the goal began, which `controller.max_stray` counts from.
    origin: Array
    #: False once the arm has been stuck, or a way has failed.
    may_go_straight: bool = True


class Plan(NamedTuple):
    """A way, or else why none can be, if that is known. The buffers are as in `Target`."""

    way: Way | None
    refusal: Refusal | None = None
    #: What leaves the arm on the way, and at its end.
    buffer: float = 0.0
    last_buffer: float = 0.0


def no_way(robot: Robot) -> str:
    """What to say of a plan that found nothing."""
    stray = robot.settings.controller.max_stray
    return f"found no way round within controller.max_stray ({stray:g} m)" if stray else "found no way round"


def needs_plan(cell: Cell, start: Array, goal: Target, points: Array) -> bool:
    """Whether the straight way is closed, or so near a known shape that the tasks would hold the arm back.

    A goal whose own place is taken by something sensed needs none, since no way would lead there.
    """
    robot = cell.robot
    space, clear = _from_start(robot, make_space(cell, start, points)), cell.prefers.clear_room
    poses, whole = straight_way(robot, space, goal)
    known, sensed, own, _ = survey_all(space, poses, clear + ROUNDING) + ROUNDING
    if known.min() < clear or sensed.min() < 0 <= sensed[-1]:
        return True
    if whole and own.min() >= 0:
        return False
    # The tasks may get past a limit or a link that this way meets. Among shapes, they are not left to try.
    line = np.linspace(robot.world_from_tool(start)[:3, 3], _tool_at(robot, goal), 20)
    return bool(shape_kernels.near_any(line, space.shapes, AMONG_SHAPES * robot.size).any())


def is_free(cell: Cell, way: Array, points: Array) -> bool:
    """Whether nothing has come well inside the margin of those poses (k, n)."""
    return _free_poses(cell.robot, make_space(cell, way[0], points), way) == len(way)


def plan(cell: Cell, query: Query) -> Plan:
    """A way that begins with the query's lead-in, as far as that is free, and goes on to its goal."""
    robot, goal, lead_in = cell.robot, query.goal, query.lead_in
    if len(lead_in) > 1:
        lead_in = lead_in[: _free_poses(robot, make_space(cell, lead_in[0], query.clouds[-1]), lead_in) or 1]
    earlier = lead_in[np.abs(lead_in - lead_in[-1]).max(axis=1) > ROUNDING]
    heading = lead_in[-1] - earlier[-1] if len(earlier) else None
    for points in query.clouds:
        space = _bounded(cell, make_space(cell, lead_in[-1], points), goal, query.origin)
        poses = _roomy_straight_way(cell, space, goal) if query.may_go_straight else None
        extra = search.ROOM * space.size
        if poses is None and (found := search.search(robot, space, goal, cell.prefers.room, query.seed)):
            poses, extra = smoothed(robot, found.space, found.waypoints, heading), found.space.extra
        if poses is not None:
            way = Way(robot, np.vstack([lead_in[:-1], poses]), space.levers, goal.speed_scale)
            return Plan(way, None, *_buffers(cell, space, extra, poses[-1]))
    return Plan(None, refusal(cell, space._replace(max_stray=FAR), goal))


def plan_for_tool(cell: Cell, query: Query) -> Array:
    """Waypoints (k, 3) for the tool alone, or none."""
    start, target = query.lead_in[-1], query.goal.world_from_target
    assert target is not None
    for points in query.clouds:
        space = search.with_extra(make_space(cell, start, points))
        ends = cell.robot.world_from_tool(start)[:3, 3], target[:3, 3]
        if len(path := cartesian_rrt.plan(cell.robot, space, *ends, query.seed)):
            break
    return path


def compile_kernels(cell: Cell, home: Array) -> None:
    """Run every kernel of the jobs once."""
    robot, pose = cell.robot, cell.robot.world_from_tool(home)
    space = make_space(cell, home, np.empty((0, 3)))
    straight_way(robot, space, Target(pose))
    goal_kernels.find_goals(space, pose, 0, 1.0, 1, 1, 0)
    tree_kernels.connect(space, home[None], np.ones(1, np.int64), 0)
    tree_kernels.shorten(space, np.array([home, home]), np.ones(1, np.int64))
    segments, body = robot.segments_of_many(home[None]), robot.body
    robot.body.own_gaps(segments)
    shape_kernels.least_gaps(segments, body.radii, space.shapes, 1.0, body.at_tool, space.regions)
    space_kernels.ball_gap(space, np.zeros(3), np.zeros(3))  # Live settings may switch its guide on later.


def _from_start(robot: Robot, space: Space) -> Space:
    """The space with the bare margins, eased for a start that is inside one."""
    space = search.ending_at(space, robot, space.start[None], 0.0)
    return space._replace(own_margins=np.minimum(space.own_margins, robot.settings.safety.self_margin))


def _roomy_straight_way(cell: Cell, space: Space, goal: Target) -> Array | None:
    """The straight way's poses, if it is whole and has room to spare, but for what its ends lack."""
    robot = cell.robot
    poses, whole = straight_way(robot, space, goal)
    if not whole:
        return None
    bare, room = _from_start(robot, space), min(search.ROOM * space.size, cell.prefers.room)
    within = search.ending_at(bare, robot, poses[[0, -1]], room)._replace(extra=room, known_extra=room)
    free = all(survey_all(each, poses, 0.0)[:CROWDING].min() >= -ROUNDING for each in (bare, within))
    return poses if free else None


def _free_poses(robot: Robot, space: Space, way: Array) -> int:
    """How many of the first poses have nothing well inside their margin."""
    space = space._replace(
        margin=BLOCKED_MARGINS * space.margin, known_margin=BLOCKED_MARGINS * space.known_margin
    )
    free = survey_all(search.ending_at(space, robot, way[:1], 0.0), way, 0.0)[:OWN].min(axis=0) >= -ROUNDING
    return len(way) if free.all() else int(free.argmin())


def _bounded(cell: Cell, space: Space, goal: Target, origin: Array) -> Space:
    """The space with the bounds on the tool: its least altitude, and how far it may stray."""
    robot, lowest = cell.robot, cell.prefers.lowest_tool
    tool = robot.world_from_tool(space.start)[:, 3]
    if lowest is not None:
        space = space._replace(
            lowest_tool=lowest + np.array([0.0, 0.0, 0.0, GIVE - min(float(lowest @ tool), 0.0)])
        )
    if stray := robot.settings.controller.max_stray:
        line = _tool_at(robot, goal) - origin
        share = np.clip((tool[:3] - origin) @ line / max(line @ line, 1e-12), 0, 1)
        strayed = float(np.linalg.norm(origin + share * line - tool[:3]))
        space = space._replace(line=np.array([origin, origin + line]), max_stray=max(stray, strayed + GIVE))
    return space


def _tool_at(robot: Robot, goal: Target) -> Array:
    """Where the tool is at a goal."""
    if goal.world_from_target is not None:
        return goal.world_from_target[:3, 3]
    assert goal.configuration is not None
    return robot.world_from_tool(goal.configuration)[:3, 3]


def _buffers(cell: Cell, space: Space, extra: float, end: Array) -> tuple[float, float]:
    """The buffers for a way that keeps `extra` to sensed points, and for holding the pose `end`."""
    robot, least = cell.robot, search.with_extra(space).extra

    def buffer(room: float, preferred: float) -> float:
        return min(max(BUFFER_SHARE * room / max(preferred, ROUNDING), 0.0), 1.0)

    known, sensed, *_ = survey_all(space, end[None], 2 * cell.prefers.room)[:, 0].tolist()
    on_the_way = buffer((min(sensed, extra) if len(space.points) else sensed) - least, cell.prefers.room)
    own = float(robot.body.own_gaps(robot.segments_of_many(end[None])).min(initial=FAR))
    own_buffer = buffer(own - robot.settings.safety.self_margin, cell.prefers.own_room)
    return on_the_way, min(on_the_way, buffer(known - least, cell.prefers.room), own_buffer)
