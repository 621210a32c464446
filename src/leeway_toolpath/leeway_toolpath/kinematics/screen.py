"""Checks the clearance of many similar configurations by measuring only a few of them."""

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_toolpath.kinematics import screen_kernels
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.screen_kernels import BLOCKED, UNKNOWN
from leeway_toolpath.kinematics.surroundings import Surroundings

#: One configuration in so many is measured, in each pass over those that are still in doubt.
RUNS = (24, 5)
#: Obstacles are looked for this far beyond where they matter, in metres.
LOOK_AHEAD = 0.15


class Screen:
    """Gives `Surroundings.costs` for an arm of revolute joints, sooner if neighbouring rows are alike.

    A gap changes by no more than each joint's turn times its lever. So a configuration with room to spare
    proves its neighbours clear, and one that is deep in a margin proves them blocked. The rest are measured.
    """

    def __init__(self, arm: Arm, surroundings: Surroundings) -> None:
        self._arm, self._surroundings = arm, surroundings
        self._levers = surroundings.gap_levers(capsule_levers(arm))

    def costs(self, q: Array) -> Array:
        """Each configuration's cost per metre of path, which is infinite if it is not allowed."""
        costs, rows = np.zeros(len(q)), np.arange(len(q))
        for run in RUNS:
            measured = rows[np.minimum(np.arange(0, len(rows), run) + run // 2, len(rows) - 1)]
            spares = self._surroundings.gap_spares(q[measured], LOOK_AHEAD)
            verdicts = screen_kernels.judge(q, rows, measured, spares, self._levers, run)
            costs[rows[verdicts == BLOCKED]] = np.inf
            rows = rows[verdicts == UNKNOWN]
        if least := self._arm.options.singularity_margin:
            clear = np.setdiff1d(np.flatnonzero(costs == 0), rows, assume_unique=True)
            costs[clear[self._arm.singular_values(q[clear]) < least]] = np.inf
        costs[rows] = self._surroundings.costs(q[rows])
        return costs


def capsule_levers(arm: Arm) -> Array:
    """A bound (m, n) on each capsule's distance from each joint's axis. Zero if that does not move it."""
    chain, body = arm.robot.chain, arm.robot.body
    steps = chain.parent_from_joint[:, :3, 3]
    levers = np.zeros((len(body.bodies), len(steps)))
    for capsule, (carrier, ends) in enumerate(zip(body.bodies, body.segments, strict=True)):
        beyond = 0.0  # The most that the capsule can be from the next joint.
        for j in reversed(range(carrier)):
            points = ends if j == carrier - 1 else steps[j + 1, None]
            levers[capsule, j] = beyond + np.linalg.norm(np.cross(points, chain.axes[j]), axis=1).max()
            beyond += np.linalg.norm(points, axis=1).max()
    return levers
