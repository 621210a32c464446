"""Chooses the joint velocities with which the arm gets out of a threat's way.

Backing away along the normal keeps a link in the path of what chases it, until a joint limit or the table
ends the retreat. So whole motions are tried. In each, the joints speed up to some velocities, keep them for a
while, and brake. It costs what it falls short of the gaps to the predicted threats, to still things, the
floor and the robot itself, and a little for differing from what the tasks want.

Each tick tries a few random changes of the last tick's best, so the search goes on while the arm moves.
"""

import numpy as np

from leeway_controller.hierarchy.dodge import rollout_kernels
from leeway_controller.hierarchy.dodge.threats import Threats
from leeway_controller.safety.sweep import describe_arm, limits_table
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome
from leeway_model.robot import Robot
from leeway_model.sensing.clearances import Clearances

#: The gaps to keep: to a threat as a share of the task's `keep`, and to still things in their margins.
KEEP_SHARE, MARGINS, SELF_MARGINS = 0.6, 1.5, 2.5
#: It looks ahead this many times the slowest joint's time to full speed, within these bounds (s).
HORIZON, HORIZON_BOUNDS = 2.7, (0.7, 1.4)
#: The sizes of a tick's random changes, in joint speed limits. Each changes about half of the joints.
STEPS = np.tile([1.2, 0.6, 0.3, 0.12], 3)
#: The changes repeat after this many ticks.
CYCLE = 256


class Dodge:
    """Overrules the tasks with a better motion, when theirs would come near to where a moving thing is going.

    `keep` is the distance that the `obstacles` task keeps, in metres.
    """

    def __init__(self, robot: Robot, keep: float) -> None:
        limits, settings = robot.limits, robot.settings
        margin, self_margin = MARGINS * settings.safety.margin, SELF_MARGINS * settings.safety.self_margin
        self._arm = tuple(describe_arm(robot, limits_table(robot), 0.0, margin, self_margin))
        horizon = np.clip(HORIZON * (limits.velocity / limits.acceleration).max(), *HORIZON_BOUNDS)
        self._sizes = (max(KEEP_SHARE * keep, settings.safety.margin, 0.01), float(horizon))
        self._tool_speeds = np.repeat(
            (settings.controller.tool_speed, settings.controller.tool_turn_speed), 3
        )[:, None]
        self._moving = np.flatnonzero(robot.body.bodies > 0)
        self._threats = Threats(robot.body.radii[self._moving])
        self._near: Clearances | None = None
        random, shape = np.random.default_rng(0), (CYCLE, 1 + len(STEPS), len(limits.velocity))
        self._tried = (
            np.append(0.0, STEPS)[:, None] * random.normal(size=shape) * random.integers(2, size=shape)
        )
        self._ticks = 0
        self._velocity: Array | None = None

    def choose(self, state: State, wanted: Array) -> Array:
        """The joint velocities to dodge with, or `wanted` if that will do."""
        threats, last = self._threats, self._velocity
        if state.surroundings and state.surroundings.clearances is not self._near:
            self._near = state.surroundings.clearances
            threats.update(self._near, state.segments[self._moving])
        self._velocity = None
        if not len(threats.rows):
            return wanted
        self._ticks += 1
        tried = self._tried[self._ticks % CYCLE]
        tried[0] = wanted if last is None else last
        now = (float(state.time), state.q, state.v, state.segments, state.own.gaps)
        tool_rows = state.tool_jacobian / self._tool_speeds
        if not rollout_kernels.search(
            self._arm, self._sizes, now, (threats.rows, threats.still), tool_rows, wanted, tried
        ):
            return wanted
        self._velocity = tried[0].copy()
        return self._velocity

    def active_constraints(self) -> list[ActiveConstraint]:
        """What the last tick dodged, if anything."""
        return [] if self._velocity is None else [ActiveConstraint(Outcome.BLOCKED, self._threats.source)]
