"""Checks the whole way to a stop, on the links' true arcs, against everything that is held.

The way is the very sequence of positions that the stage would command if it braked after this tick. At none
of them may a capsule be inside its margin to a point, a known shape, another link or the floor, unless it is
already, or braking now would take it, at least as near to that same thing.

Braking follows a way that has passed. So a margin that holds at one tick holds at the next, whatever is
asked.
"""

from typing import NamedTuple

import numpy as np

from leeway_controller.safety import sweep_kernels
from leeway_controller.safety.sweep_kernels import FLOOR, LINK, SHAPE, Arm
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_controller.state.surroundings import Surroundings
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome
from leeway_model.packed import pack
from leeway_model.robot import Robot

#: The way may use this much of a margin, in metres, so that a command which just keeps it passes.
SLACK = 0.0005


class Breach(NamedTuple):
    """Where a way to a stop would lose a margin, and the bound `row @ v >= rate` that would mend that."""

    pair: sweep_kernels.Pair
    gap: float
    row: Array
    rate: float


def limits_table(robot: Robot, share: float = 1.0) -> Array:
    """The joints' limits as `stage_kernels` takes them, with that share of the speeds and accelerations."""
    limits = robot.limits
    fastest = (share * limits.velocity, share * limits.acceleration)
    return np.array([limits.lower, limits.upper, *fastest, limits.deceleration, limits.velocity_offset])


def describe_arm(robot: Robot, limits: Array, dt: float, margin: float, self_margin: float) -> Arm:
    """The robot as the kernels take it."""
    chain, body = robot.chain, robot.body
    return Arm(
        parent_from_joint=chain.parent_from_joint,
        axes=chain.axes,
        prismatic=chain.prismatic,
        bodies=body.bodies,
        segments=body.segments,
        radii=body.radii,
        at_tool=body.at_tool,
        pairs=body.pairs,
        grounded=body.grounded,
        limits=limits,
        planes=body.planes,
        margin=margin,
        known_margin=margin,
        self_margin=self_margin,
        dt=dt,
    )


class Sweep:
    """Finds where the way to a stop breaches a margin. `limits` is the table of `stage_kernels.joint_box`."""

    def __init__(self, robot: Robot, limits: Array, dt: float) -> None:
        safety, self._links = robot.settings.safety, robot.body.links
        self._surfaces = robot.body.surface_names
        arm = describe_arm(robot, limits, dt, safety.margin - SLACK, safety.self_margin - SLACK)
        self._arm = pack(tuple(arm._replace(known_margin=max(safety.margin_to_known - SLACK, 0.0))))

    def breach(self, state: State, v: Array, braked: Array) -> Breach | None:
        """The worst breach if the next velocity is `v`, where braking would make it `braked`."""
        if state.surroundings is None:
            return None
        now = (state.q, state.twists, state.segments, state.own.gaps)
        found = sweep_kernels.worst_breach(self._arm, state.surroundings.packed, now, v, braked)
        return Breach(*found) if found else None

    def constraint(self, surroundings: Surroundings, breach: Breach) -> ActiveConstraint:
        """A breach as the reason why the robot is held back."""
        kind, capsule, other = breach.pair
        if kind == FLOOR:
            cause = self._surfaces[other]
        elif kind == LINK:
            cause = self._links[other]
        else:
            cause = surroundings.shape_names[other] if kind == SHAPE else surroundings.source(other)
        return ActiveConstraint(Outcome.BLOCKED, cause, f"{breach.gap:.3f} m from {self._links[capsule]}")
