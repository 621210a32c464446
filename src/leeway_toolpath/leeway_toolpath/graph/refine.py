"""Shortens a route continuously, over the roll, the tilt and any spare joints.

Each pose moves in the null space of what is fixed there. The sum of step lengths is bounded above by a
weighted sum of squares, whose minimum is a banded linear system. The result is projected back on to the
poses, and is kept only where it is allowed and only if it is cheaper.
"""

import numpy as np
from scipy.linalg import solveh_banded

from leeway_model.geometry.poses import Array
from leeway_toolpath.graph.layers import Layers, Progress
from leeway_toolpath.kinematics.moves import Moves
from leeway_toolpath.kinematics.surroundings import Surroundings

ITERATIONS = 40
#: It ends once an iteration saves less than this share of the cost.
LEAST_GAIN = 1e-5
#: The farthest that a pose moves in one iteration, in radians.
LONGEST_STEP = 0.3
#: Shorter steps count as this long when they are weighted, in radians.
SHORTEST = 1e-6


class Refiner:
    """Shortens one piece of a route.

    `piece` is the poses of the layers' path that the arm passes without reconfiguring.
    """

    def __init__(self, layers: Layers, surroundings: Surroundings, moves: Moves, piece: slice) -> None:
        self._arm, self._surroundings, self._moves = layers.arm, surroundings, moves
        self._targets, self._shares = layers.path.poses[piece], layers.shares[piece]
        self._start = self._arm.start if piece.start == 0 else None

    def run(self, q: Array, progress: Progress) -> Array:
        """Refine `q`, and return joint positions (k, n) that cost no more."""
        if q.shape[1] <= len(self._arm.fixed_rows):
            return q
        cost, damping = self._cost(q), np.full(len(q), 1e-6)
        for iteration in range(ITERATIONS):
            progress("refining", iteration, ITERATIONS)
            trial, held = self._allowed(q, q + self._step(q, damping))
            gain = cost - self._cost(trial)
            if gain > 0:
                q, cost = trial, cost - gain
            if abs(gain) <= LEAST_GAIN * cost and not (held.any() and damping[held].min() < 1e3):
                break
            damping *= np.where(held, 30.0, 0.5 if gain > 0 else 1.0 if held.any() else 10.0)
        return q

    def _differences(self, q: Array) -> Array:
        """The step (k, n) to each pose. The first is from the start, if there is one."""
        return np.diff(q, axis=0, prepend=q[:1] if self._start is None else self._start[None])

    def _cost(self, q: Array) -> float:
        near = self._surroundings.costs(q) @ self._shares if self._surroundings.has_clearance_cost else 0.0
        return float(self._arm.lengths(self._differences(q)).sum() + near)

    def _step(self, q: Array, damping: Array) -> Array:
        arm, fixed = self._arm, self._arm.fixed_rows
        basis = np.linalg.svd(arm.pose_error(q, self._targets).jacobian[:, fixed])[2][:, len(fixed) :]
        count, free = basis.shape[:2]
        weighted, differences = basis * arm.weights, self._differences(q)
        before = 1.0 / np.maximum(arm.lengths(differences), SHORTEST)
        if self._start is None:
            before[0] = 0.0
        after, pulls = np.append(before[1:], 0.0), before[:, None] * differences
        pulls[:-1] -= pulls[1:].copy()
        gradient = (weighted @ pulls[:, :, None])[:, :, 0]
        if self._surroundings.has_clearance_cost:
            here = self._surroundings.costs(q)
            for z in range(free):
                ahead, behind = (self._surroundings.costs(q + side * basis[:, z]) for side in (1e-4, -1e-4))
                ahead = np.where(np.isinf(ahead), here, ahead)
                behind = np.where(np.isinf(behind), here, behind)
                gradient[:, z] += self._shares * (ahead - behind) / 2e-4

        stiffness = before + after + damping * (np.median(before) + 1.0)
        diagonal = weighted @ basis.transpose(0, 2, 1) * stiffness[:, None, None]
        below = weighted[1:] @ basis[:-1].transpose(0, 2, 1) * -before[1:, None, None]
        bands = np.zeros((2 * free, count, free))
        for row, column in np.ndindex(free, free):
            bands[free + row - column, :-1, column] = below[:, row, column]
            if row >= column:
                bands[row - column, :, column] = diagonal[:, row, column]
        bands = bands.reshape(2 * free, -1)[: count * free]
        moved = solveh_banded(bands, -gradient.ravel(), lower=True).reshape(count, 1, free)
        step = (moved @ basis)[:, 0]
        return step / max(np.abs(step).max() / LONGEST_STEP, 1.0)

    def _allowed(self, q: Array, trial: Array) -> tuple[Array, Array]:
        """The trial on its poses, with `q` put back where it is not allowed, and where that is."""
        trial, arrived = self._arm.project(trial, self._targets, iterations=10)
        held = ~arrived | np.isinf(self._surroundings.costs(trial))
        unchecked = np.arange(len(q) - 1)
        while True:
            trial[held] = q[held]
            unchecked = unchecked[~(held[unchecked] & held[unchecked + 1])]
            steps = trial[unchecked + 1] - trial[unchecked]
            short = np.abs(steps).max(axis=1) <= self._arm.options.max_step
            refused = unchecked[~(short & self._moves.straight(trial[unchecked], steps).allowed)]
            if not len(refused):
                return trial, held
            held[refused] = held[refused + 1] = True
            unchecked = np.intersect1d(np.union1d(refused - 1, refused + 1), np.arange(len(q) - 1))
