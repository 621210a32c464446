"""Leads the tool down a potential, and fills the minima that it foresees (Knaken 2025, 2.8 and 3.3.3).

    V = |x - goal|^2  +  s sum a (1/d - 1/range)^2 / 2  +  sum b (1/(r + 1) - 1/(virtual range + 1))

d is the distance to an obstacle point, and r that to a virtual obstacle. As the thesis's conclusion proposes,
s fades the obstacles out near the goal, so that they cannot move the minimum. The safety stage still acts.
"""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance.guide import Guide
from leeway_controller.state.observer import State, Target
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: The thesis's a, its two ranges in metres, and b over the squared distance from its place to the goal.
GAIN, RANGE, VIRTUAL_RANGE, VIRTUAL_GAIN = 0.0005, 0.5, 0.25, 0.1
#: The last so many estimates are kept, one each period (s).
VIRTUAL_COUNT, PERIOD = 20, 0.04
#: The obstacles fade within this distance of the goal, in metres.
FADE = 0.3


class Potential(NamedTuple):
    """A potential at one point, with its gradient (3,) and Hessian (3, 3)."""

    value: float
    gradient: Array
    hessian: Array


def field(x: Array, goal: Array, points: Array, virtual: Array) -> Potential:
    """The potential V at `x`, for obstacle points (k, 3) and virtual obstacles (v, 3)."""
    offset = x - goal
    d = np.maximum(np.linalg.norm(x - points, axis=1), 1e-3)
    inner = np.maximum(1 / d - 1 / RANGE, 0.0)
    curvatures = GAIN * (inner > 0) * (1 / d**4 + 2 * inner / d**3)
    obstacles = _radial(x - points, d, GAIN * inner**2 / 2, -GAIN * inner / d**2, curvatures)
    r = np.maximum(np.linalg.norm(x - virtual, axis=1), 1e-3)
    b = VIRTUAL_GAIN * ((virtual - goal) ** 2).sum(axis=1) * (r < VIRTUAL_RANGE)
    virtuals = _radial(
        x - virtual, r, b / (r + 1) - b / (VIRTUAL_RANGE + 1), -b / (r + 1) ** 2, 2 * b / (r + 1) ** 3
    )
    rest = np.exp(-(offset @ offset) / FADE**2)
    slope = 2 * rest * offset / FADE**2
    bend = 2 * (rest * np.eye(3) - np.outer(slope, offset)) / FADE**2
    cross = np.outer(slope, obstacles.gradient)
    return Potential(
        float(offset @ offset + (1 - rest) * obstacles.value + virtuals.value),
        2 * offset + (1 - rest) * obstacles.gradient + slope * obstacles.value + virtuals.gradient,
        2 * np.eye(3)
        + (1 - rest) * obstacles.hessian
        + cross
        + cross.T
        + bend * obstacles.value
        + virtuals.hessian,
    )


def _radial(offsets: Array, d: Array, values: Array, slopes: Array, curvatures: Array) -> Potential:
    """The sum of functions of distance, with its gradient and Hessian."""
    directions = offsets / d[:, None]
    return Potential(
        values.sum(),
        slopes @ directions,
        (directions.T * (curvatures - slopes / d)) @ directions + (slopes / d).sum() * np.eye(3),
    )


class PotentialField(Guide):
    """Leads the tool down the potential's gradient.

    It acts from the start, on the points that face the last link.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._since = 0.0
        self._virtual: deque[Array] = deque(maxlen=VIRTUAL_COUNT)

    def steer(self, state: State, goal: Target, stuck: bool, dt: float) -> Target | None:
        if goal.world_from_target is None:
            return None
        near, x, end = state.obstacles, state.world_from_tool[:3, 3], goal.world_from_target[:3, 3]
        at_tool = near.bodies == len(state.q)
        points = x - near.normals[at_tool] * np.maximum(near.gaps[at_tool, None], 1e-3)
        _, gradient, hessian = field(x, end, points, np.reshape(self._virtual, (-1, 3)))
        self._since += dt
        if self._since >= PERIOD:
            self._since = 0.0
            self._virtual.append(x - np.linalg.lstsq(hessian, gradient, rcond=1e-6)[0])
        pose = goal.world_from_target.copy()
        self.activity = "following the field"
        pose[:3, 3] = x - gradient * np.linalg.norm(x - end) / max(float(np.linalg.norm(gradient)), 1e-12)
        return replace(goal, world_from_target=pose, twist=np.zeros(6))
