"""Plans a path for the tool alone (Knaken 2025, section 3.2).

It is RRT* for a ball round the tool, with smoothing. It knows nothing of the arm.
"""

import functools
import itertools
from collections.abc import Callable

import numpy as np

from leeway_controller.guidance import space_kernels
from leeway_controller.guidance.space import Space
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

SAMPLES, GOAL_BIAS = 1500, 0.15
#: It goes on improving for this many samples after the first path is found.
IMPROVING = 150
#: A step, over the arm's reach. Neighbours lie within two.
STEP = 0.07
NEIGHBOURS, SMOOTHINGS = 6, 6


def plan(robot: Robot, space: Space, start: Array, goal: Array, seed: int) -> Array:
    """The tool's waypoints (k, 3) from start to goal in the world frame, or none.

    The ball is the last capsule and the margin, at most.
    """
    gap = functools.partial(space_kernels.ball_gap, space)
    radius = min(
        robot.body.radii[-1] + space.margin + space.extra, 0.99 * gap(start, start), 0.99 * gap(goal, goal)
    )

    def free(a: Array, b: Array) -> bool:
        return gap(a, b) >= radius and all(
            each.heights(b) >= min(radius, each.heights(goal)) for each in robot.surfaces
        )

    path = []
    if radius > 0:
        centre = space.parent_from_joint[0, :3, 3]
        path = _search(start, goal, free, centre=centre, reach=robot.reach, seed=seed)
    if not len(path):
        return np.empty((0, 3))
    fine = np.concatenate(
        [*(np.linspace(a, b, 3, endpoint=False) for a, b in itertools.pairwise(path)), [goal]]
    )
    for _, k in itertools.product(range(SMOOTHINGS), range(1, len(fine) - 1)):
        mean = fine[k - 1 : k + 2].mean(axis=0)
        if free(fine[k - 1], mean) and free(mean, fine[k + 1]):
            fine[k] = mean
    return fine


def _search(
    start: Array, goal: Array, free: Callable[[Array, Array], bool], *, centre: Array, reach: float, seed: int
) -> list[Array]:
    """RRT* within `reach` of `centre`: the waypoints from start to goal, or none."""
    random = np.random.default_rng(seed)
    step = STEP * reach
    nodes = np.tile(start, (SAMPLES + 1, 1))
    parents = [-1]
    count = 1
    end, last = -1, SAMPLES

    def chain(node: int) -> list[int]:
        found = [node]
        while parents[found[-1]] >= 0:
            found.append(parents[found[-1]])
        return found

    def cost(node: int) -> float:
        return float(np.linalg.norm(np.diff(nodes[chain(node)], axis=0), axis=1).sum())

    for sample in range(SAMPLES):
        sampled = (
            goal if end < 0 and random.random() < GOAL_BIAS else centre + random.uniform(-reach, reach, 3)
        )
        away = np.linalg.norm(nodes[:count] - sampled, axis=1)
        new = sampled + (nodes[away.argmin()] - sampled) * max(1 - step / max(away.min(), 1e-12), 0.0)
        if sample > last:
            break
        if np.linalg.norm(new - centre) > reach or not free(nodes[away.argmin()], new):
            continue
        lengths = np.linalg.norm(nodes[:count] - new, axis=1)
        close = {
            int(away.argmin()),
            *(k for k in lengths.argsort()[:NEIGHBOURS].tolist() if lengths[k] < 2 * step),
        }
        costs = {k: cost(k) for k in sorted(close) if free(nodes[k], new)}
        parents.append(best := min(costs, key=lambda k: costs[k] + lengths[k]))
        nodes[count] = new
        for k in costs:
            if costs[best] + lengths[best] + lengths[k] < costs[k] - 1e-9:
                parents[k] = count
        if end < 0 and np.array_equal(new, goal):
            end, last = count, sample + IMPROVING
        count += 1
    return list(nodes[chain(end)[::-1]]) if end >= 0 else []
