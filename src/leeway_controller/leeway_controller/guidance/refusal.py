"""Tells when a goal lies inside a known obstacle's margin, and what would allow it."""

import math

import numpy as np

from leeway_controller.guidance import search
from leeway_controller.guidance.guide import Refusal
from leeway_controller.guidance.room_kernels import KNOWN, OWN, survey_all
from leeway_controller.guidance.space import Cell, Space, without_points
from leeway_controller.state.observer import Target
from leeway_model.geometry import shape_kernels


def refusal(cell: Cell, space: Space, goal: Target) -> Refusal | None:
    """Why the goal cannot be held, if every inverse solution that is found is too near a known shape."""
    if not cell.known:
        return None
    robot, body, space = cell.robot, cell.robot.body, without_points(space)
    found = [
        search.solutions(robot, space, goal, search.ROOM * space.size, seed) for seed in range(search.ROUNDS)
    ]
    goals, rooms = map(np.concatenate, zip(*found, strict=True))
    if not len(goals) or rooms.max() >= 0:
        return None
    survey = survey_all(space._replace(own_margins=0 * space.own_margins), goals, 0.0)
    goals = goals[survey[OWN] >= 0]
    if not len(goals) or survey[KNOWN, survey[OWN] >= 0].max() >= 0:
        return None  # It is the arm's own links that are in the way.
    radii = np.where(body.bodies > 0, body.radii, -1e6)
    gaps, capsules, shapes = shape_kernels.least_gaps(
        robot.segments_of_many(goals), radii, space.shapes, space.known_margin, body.at_tool, space.regions
    )
    best = gaps.argmax()
    gap, obstacle, link = float(gaps[best]), cell.known[shapes[best]].name, body.links[capsules[best]]
    allowed = math.floor(1e4 * gap) / 1e4
    if allowed > 0:
        where = f"{gap:.4f} m from {link}, inside the margin of {space.known_margin:g} m"
        remedy = f"safety.known_margin of {allowed:g} or less would allow it"
    else:
        where, remedy = f"{gap:.4f} m from {link}, inside its capsule", "no margin would allow it"
    return Refusal(space.known_margin - gap, f"blocked by {obstacle} (at the goal it is {where}); {remedy}")
