"""Chooses among a goal's inverse solutions, and searches for waypoints that lead to one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance import goal_kernels, tree_kernels
from leeway_controller.guidance.room_kernels import KNOWN, SENSED, survey_all
from leeway_controller.guidance.space import LEAST_SELF_MARGINS, ROUNDING, Space, loosened
from leeway_controller.state.observer import Target
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: A plan has this many rounds, each with fresh goals. Their surveys of eight poses bound its time.
ROUNDS, CHECKS = 4, 40_000
#: Every so many shapes or points make a survey cost as much again as one in empty space.
SHAPES_PER_CHECK, POINTS_PER_CHECK = 30, 1500
#: The surveys for a way to one goal alone, for one that keeps the preferred gap, and for shortening.
SINGLE_CHECKS, WIDE_CHECKS, SHORTENING_CHECKS = 3000, 8000, 1000
#: The starts of inverse kinematics that each round adds, the most free goals that it takes, and those tried
#: alone.
GOAL_TRIES, MOST_GOALS, SINGLE_GOALS = 100, 6, 3
#: A way keeps this many margins, and this share of the arm's size, beyond the margin.
EXTRA_MARGINS, LEAST_EXTRA = 0.1, 0.001
#: A goal is better off with this share of the arm's size as room. With none, it costs this many seconds more.
ROOM, TIGHT_COST = 0.02, 0.6
#: Each change of the elbow's, the wrist's or the shoulder's branch counts as this share more time.
BRANCH_COST = 0.5
BRANCH_SAMPLES = 12
#: A route that might be this many seconds quicker is searched for again, up to this many times.
WORTH_A_SEARCH, MORE_SEARCHES = 0.7, 4


class Found(NamedTuple):
    """Waypoints (k, n) from the start to a goal, and the space in which they are free."""

    waypoints: Array
    space: Space


def with_extra(space: Space) -> Space:
    """The space with a little more than the margins to keep, so that a way does not graze them."""
    least = LEAST_EXTRA * space.size
    return space._replace(
        extra=max(EXTRA_MARGINS * space.margin, least),
        known_extra=max(EXTRA_MARGINS * space.known_margin, least),
    )


def ending_at(space: Space, robot: Robot, ends: Array, within: float) -> Space:
    """The space eased so that the poses `ends` (e, n) are free. Their room counts up to `within`."""
    bare = space._replace(extra=0.0, known_extra=0.0, ends=ends[:0], end_rooms=space.end_rooms[:0])
    own = robot.body.own_gaps(robot.segments_of_many(ends)).min(axis=0) - ROUNDING
    return space._replace(
        ends=ends,
        end_rooms=survey_all(bare, ends, within)[[KNOWN, SENSED]].min(axis=0) - ROUNDING,
        own_margins=np.minimum(space.own_margins, own),
        lower=np.minimum(space.lower, ends[1:].min(axis=0, initial=np.inf)),
        upper=np.maximum(space.upper, ends[1:].max(axis=0, initial=-np.inf)),
    )


def solutions(robot: Robot, space: Space, goal: Target, preferred: float, seed: int) -> tuple[Array, Array]:
    """Joint positions (g, n) for a goal, free or not, and the room that each has up to `preferred`."""
    if goal.world_from_target is None:
        goals = np.array([goal.configuration], float)
        return goals, survey_all(space, goals, preferred)[[KNOWN, SENSED]].min(axis=0)
    least = np.minimum(space.own_margins, LEAST_SELF_MARGINS * robot.settings.safety.self_margin)
    target, free_axes = goal.world_from_target, int(goal.free_axes)
    return goal_kernels.find_goals(
        space._replace(own_margins=least),
        target,
        free_axes,
        preferred,
        GOAL_TRIES * (1 + seed % ROUNDS),
        MOST_GOALS,
        seed,
    )


def search(robot: Robot, space: Space, goal: Target, wide: float, seed: int) -> Found | None:
    """The quickest way that is found from the space's start, if any.

    It keeps `wide` metres beyond the margin to sensed points if it can.
    """
    preferred = max(ROOM * space.size, wide if len(space.points) else 0.0)
    for attempt in range(ROUNDS):
        if attempt >= ROUNDS - 2:  # A wrist is most often in its own way at half a turn from 0.
            space = loosened(space, robot, robot.configuration("home") * (attempt < ROUNDS - 1))
        goals, rooms = solutions(robot, space, goal, preferred, ROUNDS * seed + attempt)
        goals, rooms = goals[rooms >= 0], rooms[rooms >= 0]
        if not len(goals):
            continue
        times = durations(robot, space, np.stack(np.broadcast_arrays(space.start, goals), axis=1))
        penalties = BRANCH_COST * times * branch_changes(robot, space.start, goals)
        penalties += TIGHT_COST * (1 - rooms / preferred)
        order = np.argsort(times + penalties)
        ends = ending_at(with_extra(space), robot, np.vstack([space.start, goals[order]]), preferred)
        for within, checks in _passes(ends, wide if attempt == 0 else 0.0):
            if found := _quickest(
                robot, within, (times[order], penalties[order]), checks, ROUNDS * seed + attempt
            ):
                return found
    return None


def durations(robot: Robot, space: Space, routes: Array) -> Array:
    """The seconds that routes (g, k, n) take, with each leg at the top speed of a joint or of the tool.

    The tool is taken to go straight from waypoint to waypoint.
    """
    tools = robot.chain.tips(routes.reshape(-1, routes.shape[2]), robot.chain.body_from_tool)[0][:, :3, 3]
    travel = np.linalg.norm(np.diff(tools.reshape(len(routes), -1, 3), axis=1), axis=2)
    joints = (np.abs(np.diff(routes, axis=1)) * space.paces).max(axis=2)
    return np.asarray(np.maximum(joints, travel / robot.settings.controller.tool_speed).sum(axis=1))


def branch_changes(robot: Robot, start: Array, goals: Array) -> Array:
    """How many singular poses lie on the straight motion to each goal. Each is a change of branch.

    The Jacobians on the two sides of one, J and K, have det(J K') < 0.
    """
    q = np.linspace(start, goals, BRANCH_SAMPLES).reshape(-1, len(start))
    jacobians = robot.chain.tips(q, robot.chain.body_from_tool)[1].reshape(BRANCH_SAMPLES, len(goals), 6, -1)
    if len(start) < 6:
        jacobians = jacobians.swapaxes(2, 3)
    return np.asarray((np.linalg.det(jacobians[:-1] @ jacobians[1:].swapaxes(2, 3)) < 0).sum(axis=0))


def _passes(space: Space, wide: float) -> Iterator[tuple[Space, int]]:
    """The spaces to search in turn, each with its surveys."""
    wide = min(wide, 0.9 * float(space.end_rooms[1:].max()))
    if len(space.points) and wide > 2 * space.extra:
        yield space._replace(extra=wide), WIDE_CHECKS
    yield space, CHECKS


def _quickest(robot: Robot, space: Space, costs: tuple[Array, Array], checks: int, seed: int) -> Found | None:
    """The best way to the goals, which are the space's ends after the first, in order of preference.

    `costs` are the seconds that no way to each can beat, and its penalty.
    """
    times, penalties = costs
    found: list[tuple[float, int, Found]] = []

    def attempt(goals: list[int], budget: int, seed: int) -> None:
        ends = [0, *(g + 1 for g in goals)]
        if way := _connected(
            space._replace(ends=space.ends[ends], end_rooms=space.end_rooms[ends]), budget, seed
        ):
            legs = np.linspace(way.waypoints[:-1], way.waypoints[1:], 5, axis=1)
            found.append((durations(robot, space, legs).sum() + penalties[goals[0]], goals[0], way))
            found.sort(key=lambda each: each[0])

    for goal in range(min(len(times), SINGLE_GOALS)):
        if not found or times[goal] + penalties[goal] < found[0][0]:
            attempt([goal], SINGLE_CHECKS, seed)
    if not found:
        attempt(list(range(len(times))), checks, seed)
        return found[0][2] if found else None
    for again in range(1, MORE_SEARCHES + 1):
        total, goal, way = found[0]
        if len(way.waypoints) > 2 and total > times[goal] + penalties[goal] + WORTH_A_SEARCH:
            attempt([goal], SINGLE_CHECKS, seed + 1000 * again)
    return found[0][2]


def _connected(space: Space, checks: int, seed: int) -> Found | None:
    """A short route from the space's first end to any of the others."""
    cost = 1 + len(space.shapes.kinds) // SHAPES_PER_CHECK + len(space.points) // POINTS_PER_CHECK
    route = tree_kernels.connect(space, space.ends[1:], np.array([checks // cost]), seed)
    return (
        Found(tree_kernels.shorten(space, route, np.array([SHORTENING_CHECKS])), space)
        if len(route)
        else None
    )
