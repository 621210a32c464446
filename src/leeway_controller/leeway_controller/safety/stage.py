"""The safety stage: the nearest command that keeps the joint limits and the clearances.

Braking all joints in proportion keeps the arm on its path, and takes t = max |v_j| / a_j. A point that
approaches something at speed s then covers s (delay + t / 2), while the obstacle covers c (delay + t).
Each gap must leave room for both, beyond its margin; where it does not, the point may not approach at all.

`people` widens c and the margin for what is, or may be, a person.

These rows are linear, and cover only each capsule's nearest points. Links move on arcs, so each gap to an
obstacle is also measured where the arm would stop, and what the arc loses over the tangent is added to the
gap's row. The command that they allow must then pass `sweep`, which is exact. One that fails gets another
row, from where it failed, and after a few such tries the arm brakes.

Braking keeps the rows true. So when a sudden obstacle makes them impossible to meet, the stage asks
for no less than braking gives: t shrinks as fast as the clock runs, and every approach slows in step.
"""

import math

import numpy as np

from leeway_controller.safety import gap_kernels, qp, stage_kernels
from leeway_controller.safety.gap_kernels import Allowed
from leeway_controller.safety.people import RoomForPeople
from leeway_controller.safety.stage_kernels import ACCELERATION, BRAKED, LOWER, UPPER
from leeway_controller.safety.sweep import Breach, Sweep, describe_arm, limits_table
from leeway_controller.state.constraints import ActiveConstraint, joint_limit
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.packed import pack
from leeway_model.robot import Robot

#: How often a command that fails the sweep is mended, before the arm brakes.
MOST_CUTS = 3


class SafetyStage:
    """Limits joint velocities to those that keep the joint limits, and leave room to stop before every gap.

    Every command passes through `limit` or `brake`, once each `dt` seconds. It uses `share` of the speed and
    acceleration limits. `delay`, in seconds, replaces the drives' and the jerk filter's.
    """

    def __init__(self, robot: Robot, dt: float, share: float = 1.0, delay: float = 0.0) -> None:
        settings = robot.settings.safety
        self._robot, self._dt = robot, dt
        self._limits = limits_table(robot, share)
        self._accelerations = self._limits[ACCELERATION]
        self._people = RoomForPeople(robot, delay or settings.delay + dt * (smoothing_ticks(robot) - 1) / 2)
        arm = describe_arm(robot, self._limits, dt, settings.margin, settings.self_margin)
        self._fields = (tuple(arm), tuple(self._people.room), self._people.delay)
        self._sweep = Sweep(robot, self._limits, dt)
        self._programme = qp.ToolProgramme(robot.weights)
        self._make_room(0)
        self._last: tuple[State, Array, Array, Array, Array] | None = None
        #: What else held the last command back: the way to a stop, or the need to be at rest in time.
        self._breach: Breach | None = None
        self._person: ActiveConstraint | None = None
        #: Whether the last tick could not meet the clearances, and so asked for braking.
        self.conflict = False
        #: How many times as long as `dt` a tick really takes. Obstacles do not wait for a late controller.
        self.slowness = 1.0

    def brake(self, q: Array, v: Array) -> Array:
        """The next velocity on the way to rest."""
        self._last = None
        self.conflict = False
        box = np.empty((3, len(q)))
        stage_kernels.joint_box(q, v, self._limits, self._dt, box)
        return np.asarray(box[BRAKED])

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
        near, own = state.guarded.rows, state.own.gaps
        if len(near) + len(own) > self._room:
            self._make_room(2 * len(near) + len(own))
        time, count = gap_kernels.velocity_limits(
            self._packed,
            (state.q, v, measured),
            (state.twists, state.segments, own),
            near,
            self._people.expects_people(state),
            self.slowness,
        )
        (low, high, braked), (_, indices, rows, bounds) = self._box, self._allowed
        indices, rows, bounds = indices[:count], rows[:count], bounds[:count]
        if extra_rows:
            more_rows, more_bounds = extra_rows
            rows, bounds = np.concatenate([rows, more_rows]), np.concatenate([bounds, more_bounds])
        if self._robot.settings.separation.rest_before_contact:
            self._rest_in_time(state, wanted, low, high, braked)

        allowed = qp.Constraints(low, high, rows, bounds)
        command = self._programme.nearest(state.tool_jacobian, wanted, allowed)
        self.conflict = command is None
        if command is None:
            allowed = allowed._replace(bounds=bounds.copy())
            step = stage_kernels.braking_limits(
                low, high, braked, self._accelerations, time - self._dt, rows, allowed.bounds
            )
            command = self._programme.nearest(state.tool_jacobian, wanted, allowed)
            command = step if command is None else command
        command = self._swept(state, wanted, command, braked, allowed)
        self._last = (state, command, indices, rows, bounds)
        return command

    def active_constraints(self) -> list[ActiveConstraint]:
        """The gaps and joint limits that bounded the last command, and the obstacles inside the margin."""
        if self._last is None:
            return []
        state, command, indices, rows, bounds = self._last
        near, own, gaps = state.guarded, state.own, state.guarded.gaps
        binding = indices[(rows @ command < bounds + 1e-5)[: len(indices)]]
        outer = {*binding[binding < len(gaps)], *self._people.inside_margin(near)}
        room = np.concatenate([state.q - self._limits[LOWER], self._limits[UPPER] - state.q])
        return [
            *(near.constraint(row) for row in sorted(outer, key=gaps.__getitem__)),
            *(own.constraint(row) for row in binding[binding >= len(gaps)] - len(gaps)),
            *(joint_limit(self._robot, row) for row in np.flatnonzero(room < 1e-4).tolist()),
            *filter(None, [self._person]),
            *(
                [self._sweep.constraint(state.surroundings, self._breach)]
                if self._breach and state.surroundings
                else []
            ),
        ]

    def _make_room(self, gaps: int) -> None:
        """Make the arrays that each tick writes its bounds in. The kernel does not check their size."""
        n = len(self._accelerations)
        allowed = Allowed(np.empty((3, n)), np.empty(gaps, np.int64), np.empty((gaps, n)), np.empty(gaps))
        self._room, self._allowed, self._box = gaps, allowed, tuple(allowed.box)
        self._packed = pack((*self._fields, tuple(allowed)))

    def _swept(
        self, state: State, wanted: Array, command: Array, braked: Array, allowed: qp.Constraints
    ) -> Array:
        """The command, or the nearest to it whose whole way to a stop is clear, or else `braked`."""
        self._breach = None
        for tries_left in range(MOST_CUTS, -1, -1):
            if (breach := self._sweep.breach(state, command, braked)) is None:
                return command
            self._breach = breach
            rate = min(breach.rate, float(breach.row @ braked))  # Braking will always do.
            allowed = allowed._replace(
                matrix=np.vstack([allowed.matrix, breach.row]), bounds=np.append(allowed.bounds, rate)
            )
            if (
                not tries_left
                or (mended := self._programme.nearest(state.tool_jacobian, wanted, allowed)) is None
            ):
                break
            command = mended
        return braked.copy()

    def _rest_in_time(self, state: State, wanted: Array, low: Array, high: Array, braked: Array) -> None:
        """Narrow `low` and `high` in place, to the speeds that stop before a person's touch."""
        time, person = self._people.time_to_rest(state)
        self._person = None
        if person:
            fastest = self._accelerations * stage_kernels.BRAKING_SHARE * time / self.slowness
            self._person = person if (np.abs(wanted) > fastest).any() else None
            fastest = np.maximum(fastest, np.abs(braked))
            np.clip(low, -fastest, fastest, out=low)
            np.clip(high, -fastest, fastest, out=high)


def smoothing_ticks(robot: Robot) -> int:
    """How many velocities the command must average to keep the jerk limits.

    The jerk is then at most 2 a / (ticks dt).
    """
    time = 2 * (robot.limits.acceleration / robot.limits.jerk).max()
    return max(math.ceil(time * robot.settings.controller.rate - 1e-9), 1)
