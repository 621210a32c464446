"""The safety stage: the nearest command that keeps the joint limits and the clearances.

Braking all joints in proportion keeps the arm on its path, and takes t = max |v_j| / a_j. A point that
approaches something at speed s then covers s (delay + t / 2), while the obstacle covers c (delay + t).
Each gap must leave room for both, beyond its margin; where it does not, the point may not approach at all.

Braking keeps that condition true. So when a sudden obstacle makes it impossible to meet, the stage asks
for no less than braking gives: t shrinks as fast as the clock runs, and every approach slows in step.
"""

import daqp
import numpy as np

from leeway_controller import safety_kernels
from leeway_controller.state import State
from leeway_controller.task import Hindrance, joint_limit
from leeway_model.goal import Outcome
from leeway_model.poses import Array
from leeway_model.robot import Robot

#: The cost of a change in joint speed, per unit weight, beside 1 for a change in the tool's twist.
JOINT_COST = 0.1
UNBOUNDED = 1e30


class SafetyStage:
    """Every command passes through `limit` or `brake`. Velocities are per tick of `dt` seconds."""

    def __init__(self, robot: Robot, dt: float) -> None:
        limits = robot.limits
        self._robot, self._dt = robot, dt
        self._limits = np.array([limits.lower, limits.upper, limits.velocity, limits.acceleration])
        self._joint_cost = JOINT_COST * np.diag(robot.weights)
        self._binding: tuple[State, Array] | None = None

    def brake(self, q: Array, v: Array) -> Array:
        """The next velocity on the way to rest."""
        self._binding = None
        return safety_kernels.joint_box(q, v, self._limits, self._dt)[2]

    def limit(self, state: State, v: Array, wanted: Array, measured: Array) -> Array | None:
        """The allowed velocity nearest to `wanted`, given the last one `v`. None if the solve failed."""
        settings, near, own = self._robot.settings.safety, state.obstacles, state.own
        low, high, braked, time = safety_kernels.joint_box(state.q, v, self._limits, self._dt)
        terms = (settings.delay, time + self._dt)
        lag = measured - state.q
        jacobian = np.concatenate([near.jacobian, own.jacobian])
        bounds = np.concatenate(
            [
                safety_kernels.gap_bounds(
                    near.gaps, near.jacobian, near.closing, lag, settings.margin, *terms
                ),
                safety_kernels.gap_bounds(
                    own.gaps, own.jacobian, own.closing, lag, settings.self_margin, *terms
                ),
            ]
        )
        if not np.isfinite(wanted.sum() + bounds.sum()):
            return None
        rows = safety_kernels.breakable(jacobian, bounds, low, high)
        jacobian, bounds = jacobian[rows], bounds[rows]

        cost = state.tool_jacobian.T @ state.tool_jacobian + self._joint_cost
        command = _nearest(cost, wanted, low, high, jacobian, bounds)
        if command is None:
            braked = np.clip(braked, low, high)
            fastest = np.maximum(self._limits[3] * (time - self._dt), np.abs(braked))
            low, high = np.maximum(low, -fastest), np.minimum(high, fastest)
            command = _nearest(
                cost, wanted, low, high, jacobian, np.minimum(bounds, jacobian @ braked - 1e-9)
            )
            if command is None:
                command = braked
        self._binding = (state, rows[jacobian @ command < bounds + 1e-5])
        return command

    def hindrances(self) -> list[Hindrance]:
        """The gaps and joint limits that bounded the last command."""
        if self._binding is None:
            return []
        state, rows = self._binding
        count = len(state.obstacles.gaps)
        texts = [state.obstacles.describe(r) if r < count else state.own.describe(r - count) for r in rows]
        room = np.concatenate([state.q - self._limits[0], self._limits[1] - state.q])
        at_limits = [joint_limit(self._robot, row) for row in np.flatnonzero(room < 1e-4).tolist()]
        return [Hindrance(Outcome.BLOCKED, text) for text in texts] + at_limits


def _nearest(
    cost: Array, wanted: Array, low: Array, high: Array, jacobian: Array, bounds: Array
) -> Array | None:
    upper = np.concatenate([high, np.full(len(bounds), UNBOUNDED)])
    sense = np.zeros(len(upper), np.intc)
    solution, _, flag, _ = daqp.solve(
        cost, -(cost @ wanted), jacobian, upper, np.concatenate([low, bounds]), sense
    )
    return np.minimum(np.maximum(solution, low), high) if flag == 1 and np.isfinite(solution.sum()) else None
