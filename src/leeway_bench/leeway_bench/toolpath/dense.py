"""The toolpath benchmark's yardstick: solve every roll, and compare every pair of nodes."""

import itertools
import math

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.closed_form import ClosedForm, grid_of_rolls
from leeway_toolpath.options import ToolpathOptions
from leeway_toolpath.path import Toolpath


@kernel
def relax_all(sources: Array, costs: Array, targets: Array, max_step: float) -> Array:
    """For each target, the least of a source's cost plus the distance from it, within `max_step`."""
    best = np.full(len(targets), np.inf)
    for t in range(len(targets)):
        for s in range(len(sources)):
            square = 0.0
            for j in range(sources.shape[1]):
                square += (sources[s, j] - targets[t, j]) ** 2
            cost = costs[s] + np.sqrt(square)
            if cost < best[t]:
                short = True
                for j in range(sources.shape[1]):
                    short &= abs(sources[s, j] - targets[t, j]) <= max_step
                best[t] = cost if short else best[t]
    return best


def least_travel(robot: Robot, path: Toolpath, options: ToolpathOptions) -> float:
    """The least joint travel through a path, over all branches, windings and whole degrees of roll.

    It checks only the joint limits and steps.
    """
    arm = Arm(robot, options)
    closed = ClosedForm(arm)
    orientations = closed.orientations(grid_of_rolls(arm))
    shifts = math.tau * np.array(list(itertools.product((-1, 0, 1), repeat=6)))
    shifts = shifts[((shifts + math.pi > arm.lower) & (shifts - math.pi < arm.upper)).all(axis=1)]
    last, costs = np.zeros((0, 6)), np.zeros(0)
    for pose in path.poses:
        q = (closed.solve(pose @ orientations)[0] + shifts[:, None]).reshape(-1, 6)
        q = q[((q >= arm.lower) & (q <= arm.upper)).all(axis=1)]
        last, costs = q, relax_all(last, costs, q, options.max_step) if len(last) else np.zeros(len(q))
    return float(costs.min())
