"""Inverse kinematics that follows a path from pose to pose, and never looks ahead (Knaken 2025, section 2.7).

The spare joints drift away from obstacles, the arm itself and the joint limits. Only `constrained` treats
those as bounds. `damped` takes shorter steps near a singular pose, and makes up for it by iterating.
"""

from typing import NamedTuple

import daqp
import numpy as np

from leeway_model.geometry.inverses import damped_inverse
from leeway_model.geometry.poses import Array
from leeway_model.robot.winding import wrapped
from leeway_toolpath.graph.layers import Progress
from leeway_toolpath.graph.search import Route
from leeway_toolpath.kinematics.arm import TOLERANCE, Arm
from leeway_toolpath.kinematics.moves import Moves
from leeway_toolpath.kinematics.sampling import Sampler
from leeway_toolpath.kinematics.surroundings import Surroundings
from leeway_toolpath.path import NoMotion, Toolpath

METHODS = ("pseudo_inverse", "damped", "constrained")
#: It tries this many first poses, the nearest first, and this many iterations at each pose.
STARTS, ITERATIONS = 12, 30
SINGULAR_BELOW = 0.05
#: The drift: its range over the arm's reach, its range from a limit (rad), and its longest step (rad).
GAP_RANGE, LIMIT_RANGE, DRIFT = 0.05, 0.2, 0.05
#: `constrained` aims this far beyond each margin, in metres.
SAFE_SIDE = 1e-3


class _Margins(NamedTuple):
    """How far a configuration is beyond the margin to obstacles and its own margins.

    `spare` (2,) is in metres, and `slopes` (2, n) is its Jacobian.
    """

    spare: Array
    slopes: Array


class Tracker:
    """Follows a path by local inverse kinematics. `run` raises `NoMotion` if no start leads to the end."""

    def __init__(self, arm: Arm, surroundings: Surroundings, moves: Moves) -> None:
        self._arm, self._surroundings, self._moves = arm, surroundings, moves
        self._range = GAP_RANGE * arm.reach

    def run(self, path: Toolpath, progress: Progress) -> Route:
        """The route from the first start that gets through."""
        arm, farthest = self._arm, 0
        home = arm.robot.configuration("home") if arm.start is None else arm.start
        starts = Sampler(arm, self._surroundings).anywhere(path.poses[0], 96)
        starts = np.where(arm.multi_turn, home + wrapped(starts - home), starts)
        starts = starts[np.isfinite(self._surroundings.costs(starts)) & self._within(starts)]
        for start in starts[np.argsort(arm.lengths(starts - home))][:STARTS]:
            walk = [start]
            while (
                len(walk) < len(path.poses) and (q := self._next(walk[-1], path.poses[len(walk)])) is not None
            ):
                walk.append(q)
                progress("tracking", len(walk), len(path.poses))
            if len(walk) == len(path.poses):
                return Route(np.array(walk), np.ones(len(walk) - 1, bool))
            farthest = max(farthest, len(walk))
        raise NoMotion(
            f"the {arm.options.method} method got stuck at {path.name(farthest)}; "
            "the optimal method may find a way",
            [farthest],
        )

    def _within(self, q: Array) -> Array:
        return np.asarray(((self._arm.lower - 1e-9 <= q) & (q <= self._arm.upper + 1e-9)).all(axis=-1))

    def _next(self, last: Array, target: Array) -> Array | None:
        arm, q = self._arm, last
        for iteration in range(ITERATIONS):
            (error,), (jacobian,) = arm.pose_error(q[None], target[None])
            spare = self._surroundings.spare(q + 1e-6 * np.eye(len(q) + 1, len(q), -1), self._range)
            bounded = arm.options.method != "constrained" or spare[0].min() >= 0
            if iteration and np.abs(error).max() < TOLERANCE and bounded:
                allowed = (
                    self._within(q) and spare[0].min() >= 0 and np.abs(q - last).max() <= arm.options.max_step
                )
                return (
                    q if allowed and self._moves.straight(last[None], (q - last)[None]).allowed[0] else None
                )
            rows = jacobian.any(axis=1)
            margins = _Margins(spare[0], (spare[1:] - spare[0]).T / 1e-6)
            drift = self._drift(q, margins) * (iteration == 0)
            if (step := self._step(q, jacobian[rows], error[rows], drift, margins)) is None:
                return None
            q = q + step / max(np.abs(step).max() / 0.5, 1.0)
        return None

    def _drift(self, q: Array, margins: _Margins) -> Array:
        up, down = (
            np.clip(1 - room / LIMIT_RANGE, 0, 1) ** 2 for room in (q - self._arm.lower, self._arm.upper - q)
        )
        way = np.clip(1 - margins.spare / self._range, 0, 1) ** 2 @ margins.slopes + up - down
        return DRIFT * way / max(np.abs(way).max(), 1.0)

    def _step(self, q: Array, jacobian: Array, error: Array, drift: Array, margins: _Margins) -> Array | None:
        arm, count = self._arm, len(q)
        if arm.options.method != "constrained":
            inverse = damped_inverse(jacobian, SINGULAR_BELOW if arm.options.method == "damped" else 0.0)
            return drift + inverse @ (error - jacobian @ drift)
        upper = np.concatenate([np.minimum(arm.upper - q, 1e30), error, np.full(2, 1e30)])
        lower = np.concatenate([np.maximum(arm.lower - q, -1e30), error, SAFE_SIDE - margins.spare])
        senses = np.repeat([0, 5, 0], [count, len(error), 2]).astype(np.intc)  # 5 marks an equality.
        rows = np.ascontiguousarray(np.vstack([jacobian, margins.slopes]))
        step, _, flag, _ = daqp.solve(np.diag(arm.weights), -arm.weights * drift, rows, upper, lower, senses)
        return step if flag == 1 else None
