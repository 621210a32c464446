"""The safety stage: the nearest command that keeps the joint limits and the clearances.

Braking all joints in proportion keeps the arm on its path, and takes t = max |v_j| / a_j. A point that
approaches something at speed s then covers s (delay + t / 2), while the obstacle covers c (delay + t).
Each gap must leave room for both, beyond its margin; where it does not, the point may not approach at all.

With speed and separation monitoring, c is at least a person's speed and the margin is C + Z_d + Z_r, which
makes this the protective separation distance of ISO/TS 15066.

Links move on arcs. So each gap is also measured where the arm would stop from its present velocity, and
what the arc loses over the tangent is added to the gap's row.

Braking keeps that condition true. So when a sudden obstacle makes it impossible to meet, the stage asks
for no less than braking gives: t shrinks as fast as the clock runs, and every approach slows in step.
"""

import math

import numpy as np

from leeway_controller.safety import qp, stage_kernels
from leeway_controller.safety.stage_kernels import ACCELERATION, LOWER, UPPER, GapRows, Stop
from leeway_controller.state.constraints import ActiveConstraint, joint_limit
from leeway_controller.state.observer import Gaps, State
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot


class SafetyStage:
    """Limits joint velocities to those that keep the joint limits, and leave room to stop before every gap.

    Every command passes through `limit` or `brake`, once each `dt` seconds. It uses `share` of the speed and
    acceleration limits. `delay`, in seconds, replaces the drives' and the jerk filter's.
    """

    def __init__(self, robot: Robot, dt: float, share: float = 1.0, delay: float = 0.0) -> None:
        limits, settings, people = robot.limits, robot.settings.safety, robot.settings.separation
        self._robot, self._dt = robot, dt
        self._limits = np.array(
            [limits.lower, limits.upper, share * limits.velocity, share * limits.acceleration]
        )
        self._accelerations = self._limits[ACCELERATION]
        self._delay = delay or settings.delay + dt * (smoothing_ticks(robot) - 1) / 2
        self._last: tuple[State, Array, Array, Array, Array] | None = None
        #: Whether the last tick could not meet the clearances, and so asked for braking.
        self.conflict = False
        capsules = len(robot.body.radii)
        self._own_margins = np.full(len(robot.body.pairs) + 2 * capsules, settings.self_margin)
        self._margins = np.full(capsules * robot.settings.distance.directions, settings.margin)
        if people.enabled:
            self._delay += people.reaction_time
            self._separation = max(
                people.intrusion + people.human_uncertainty + people.robot_uncertainty, settings.margin
            )
            stopping = float((limits.velocity / limits.acceleration).max()) / stage_kernels.BRAKING_SHARE
            needed = self._separation + people.human_speed * (self._delay + stopping)
            if needed > robot.settings.distance.range:
                raise InputError(
                    f"separation: a person must be sensed from {needed:.2f} m, but distance.range is "
                    f"{robot.settings.distance.range:g} m; raise it, or lower safety.stop_time"
                )

    def brake(self, q: Array, v: Array) -> Array:
        """The next velocity on the way to rest."""
        self._last = None
        self.conflict = False
        _, _, braked, _ = stage_kernels.joint_box(q, v, self._limits, self._dt)
        return braked

    def limit(
        self,
        state: State,
        v: Array,
        wanted: Array,
        measured: Array,
        extra_rows: tuple[Array, Array] | None = None,
    ) -> Array | None:
        """The allowed velocity nearest `wanted`, given the last one `v`. None if `wanted` is not finite.

        `measured` is where the joints really are, while `state` may be at the planned positions.

        `extra_rows` adds rows and their least rates.
        """
        if not math.isfinite(sum(wanted.tolist())):
            return None
        low, high, braked, time = stage_kernels.joint_box(state.q, v, self._limits, self._dt)
        travel = v * (self._delay + time / stage_kernels.BRAKING_SHARE / 2)
        stop = Stop(travel, measured - state.q, self._delay, time + self._dt)
        indices, rows, bounds = self._gap_limits(state, stop, low, high)
        if extra_rows:
            more_rows, more_bounds = extra_rows
            rows, bounds = np.concatenate([rows, more_rows]), np.concatenate([bounds, more_bounds])

        command: Array | None = wanted
        if not qp.allows(wanted, low, high, rows, bounds):
            cost = qp.tool_cost(state.tool_jacobian, self._robot.weights)
            command = qp.nearest(cost, wanted, qp.Constraints(low, high, rows, bounds))
        self.conflict = command is None
        if command is None:
            eased = bounds.copy()
            step = stage_kernels.braking_limits(
                low, high, braked, self._accelerations, time - self._dt, rows, eased
            )
            command = qp.nearest(cost, wanted, qp.Constraints(low, high, rows, eased))
            command = step if command is None else command
        self._last = (state, command, indices, rows, bounds)
        return command

    def active_constraints(self) -> list[ActiveConstraint]:
        """The gaps and joint limits that bounded the last command, and the obstacles inside the margin."""
        if self._last is None:
            return []
        state, command, indices, rows, bounds = self._last
        near, own = state.guarded, state.own
        binding = indices[(rows @ command < bounds + 1e-5)[: len(indices)]]
        outer = {
            *binding[binding < len(near.gaps)],
            *np.flatnonzero(near.gaps < self._robot.settings.safety.margin),
        }
        room = np.concatenate([state.q - self._limits[LOWER], self._limits[UPPER] - state.q])
        return [
            *(near.constraint(row) for row in sorted(outer, key=near.gaps.__getitem__)),
            *(own.constraint(row) for row in binding[binding >= len(near.gaps)] - len(near.gaps)),
            *(joint_limit(self._robot, row) for row in np.flatnonzero(room < 1e-4).tolist()),
        ]

    def _gap_limits(self, state: State, stop: Stop, low: Array, high: Array) -> tuple[Array, Array, Array]:
        """Measure the gaps where the arm would stop, and find those that limit the next velocity."""
        near, own = state.guarded, state.own
        stopped = self._robot.segments(state.q + stop.travel)
        closing, margins = self._closing_and_margins(near)
        outer = GapRows(near.gaps, near.jacobian, closing, margins, near.widening(stopped))
        inner = GapRows(own.gaps, own.jacobian, own.closing, self._own_margins, own.widening(stopped))
        return stage_kernels.gap_limits(tuple(outer), tuple(inner), tuple(stop), low, high)

    def _closing_and_margins(self, near: Gaps) -> tuple[Array, Array]:
        """The closing speed to allow for in each row, and the margin to keep."""
        people = self._robot.settings.separation
        if not people.enabled:
            return near.closing, self._margins
        person = np.ones(len(near.gaps), bool)
        if people.exempt:
            names = map(near.names, range(len(person)))
            person = np.array([source not in people.exempt for _, source in names], bool)
        measured = np.maximum(near.closing, 0.0)
        closing = np.maximum(measured, person * people.human_speed)
        margins = np.where(person, self._separation, self._robot.settings.safety.margin)
        return closing, margins + (closing - measured) * near.ages


def smoothing_ticks(robot: Robot) -> int:
    """How many velocities the command must average to keep the jerk limits.

    The jerk is then at most 2 a / (ticks dt).
    """
    time = 2 * (robot.limits.acceleration / robot.limits.jerk).max()
    return max(math.ceil(time * robot.settings.controller.rate - 1e-9), 1)
