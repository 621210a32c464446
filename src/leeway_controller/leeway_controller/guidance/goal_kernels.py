"""The compiled search for the inverse solutions of a tool pose that have the most room."""

from typing import Any

import numpy as np

from leeway_controller.guidance import room_kernels, space_kernels
from leeway_controller.guidance.room_kernels import KNOWN, OWN, SENSED, survey_all
from leeway_controller.guidance.space import Space
from leeway_controller.guidance.space_kernels import between, distance, move_tool_to, random_near
from leeway_model.compiled import background
from leeway_model.geometry.poses import Array
from leeway_model.robot.chain_kernels import copy

kernel = background(room_kernels, space_kernels, *room_kernels.CALLS, *space_kernels.CALLS)
#: The iterations of inverse kinematics from a random pose, and from one that is nearly right.
FROM_AFAR, FROM_NEARBY = 40, 8
#: The first starts lie near the arm's own pose, and only after this many anywhere.
NEAR_STARTS = 8
#: A solution makes this many moves with the tool still. The first is this share of the joints' ranges.
MOVES, FIRST_MOVE = 24, 0.06
#: Solutions count as one within this many seconds of each other, at the joints' top speeds.
SAME = 0.05


@kernel
def _room(space: Space, q: Array, preferred: float) -> float:
    """The room to what is outside the arm. It is less if the arm lacks room to itself."""
    found = survey_all(space, q.reshape(1, -1), preferred)
    room = min(found[KNOWN, 0], found[SENSED, 0])
    return room if found[OWN, 0] >= 0 else min(room, found[OWN, 0])


@kernel
def _climb(space: Space, q: Array, target: Array, free_axes: int, preferred: float) -> float:
    """Move `q` in place to more room, with the tool still, and return the room that it then has.

    A move that gains is made again and longer, and one that loses is tried backwards and shorter.
    """
    iterations: Any = np.int64(FROM_NEARBY)  # For a literal, Numba would compile the kernel a second time.
    room, trial = _room(space, q, preferred), random_near(space, q, FIRST_MOVE)
    spread, losses = FIRST_MOVE, 0
    for _ in range(MOVES if len(q) + free_axes > 6 else 0):
        if room >= 0.99 * preferred or spread < FIRST_MOVE / 30:
            break
        arrived = move_tool_to(space, trial, target, free_axes, iterations)
        found = _room(space, trial, preferred) if arrived else -np.inf
        if found > room:
            room, losses, onwards = found, 0, between(q, trial, 2.5)
            copy(trial, q)
            trial = onwards
        elif losses % 2 == 0:
            trial, losses = between(q, trial, -0.7), losses + 1
        else:
            spread, losses = spread / 2, losses + 1
            trial = random_near(space, q, spread)
        for j in range(len(q)):
            trial[j] = min(max(trial[j], space.lower[j]), space.upper[j])
    return room


@kernel
def find_goals(
    space: Space, target: Array, free_axes: int, preferred: float, tries: int, most: int, seed: int
) -> tuple[Array, Array]:
    """Joint positions with the tool at `target`, and their room up to `preferred`, until `most` are free.

    The search begins at the start and widens, so the first found need the least change of posture.
    """
    np.random.seed(seed)
    iterations: Any = np.int64(FROM_AFAR)
    goals, rooms, count, free = np.empty((tries, len(space.start))), np.empty(tries), 0, 0
    for attempt in range(tries):
        q = random_near(space, space.start, min(attempt / NEAR_STARTS, 1.0))
        if not move_tool_to(space, q, target, free_axes, iterations):
            continue
        room, place = _climb(space, q, target, free_axes, preferred), count
        for k in range(count):
            if distance(space.paces, goals[k], q) < SAME:
                place = k
        if place == count or room > rooms[place]:
            copy(q, goals[place])
            rooms[place], count = room, max(count, place + 1)
        free += room >= 0
        if free == most:
            break
    return goals[:count], rooms[:count]
