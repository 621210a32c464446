"""Rounds a route's corners, draws it tight, and bends it away from what it passes closely.

The way is a cubic B-spline. Levenberg and Marquardt's method moves its control points, to lower the sum of
its stretch, its bending and the arm's crowding along it. The stretch is in seconds at the top speeds, of the
joints and of the tool.
"""

import functools
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance.room_kernels import CROWDING, survey_all
from leeway_controller.guidance.space import ROUNDING, Space
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: How many control points to try with, in turn, and the poses surveyed for each of them.
CONTROL_POINTS, SAMPLES = (12, 28), 4
ITERATIONS = 12
#: It stops once a step saves less than this share of the cost.
SETTLED = 0.01
#: Gaps crowd the arm within this share of its size, and at most the tool's travel in this many seconds.
BAND, BAND_TIME = 0.08, 0.1
#: The weights of bending and of crowding, beside 1 for the stretch of the route as it came.
BENDING, CROWDED = 0.01, 2.0
#: The step of the finite differences, in radians or metres.
STEP = 1e-3
#: The finished way has this many poses for each of the space's resolutions, and at least this many in all.
FINE, LEAST_POSES = 2, 100


class _Basis(NamedTuple):
    """A spline's values (s, k) at its samples, and the matrix (k, k) of its stretch and bending."""

    values: Array
    stiffness: Array


def smoothed(robot: Robot, space: Space, waypoints: Array, heading: Array | None) -> Array:
    """Closely spaced poses (k, n) from the first waypoint to the last, all free.

    They set out along `heading` if one is given and there is room. If no curve is free, the corners stay.
    """
    lengths = np.linalg.norm(np.diff(waypoints, axis=0) * space.reaches, axis=1)
    count = max(int(FINE * lengths.sum() / space.resolution), LEAST_POSES)
    if lengths.sum() > space.resolution:
        for first in [None] if heading is None else [heading, None]:
            for points in CONTROL_POINTS:
                if (
                    way := _optimised(
                        robot, space, _control(space, waypoints, first, points), first is not None, count
                    )
                ) is not None:
                    return way
    legs = zip(waypoints, waypoints[1:], lengths / max(lengths.sum(), 1e-12), strict=False)
    return np.vstack(
        [*(np.linspace(a, b, 1 + int(count * share), False) for a, b, share in legs), waypoints[-1]]
    )


def _knots(points: int) -> Array:
    return np.concatenate([np.zeros(3), np.linspace(0, 1, points - 2), np.ones(3)])


def _values(points: int, at: Array) -> Array:
    """The clamped cubic basis functions (s, points) at parameters from 0 to 1, by de Boor's recursion."""
    knots, at = _knots(points), np.minimum(at, 1 - 1e-12)[:, None]
    values = 1.0 * ((knots[:-1] <= at) & (at < knots[1:]))
    for degree in (1, 2, 3):
        rising = (at - knots[:-degree]) / np.maximum(knots[degree:] - knots[:-degree], 1e-12)
        values = rising[:, :-1] * values[:, :-1] + (1 - rising[:, 1:]) * values[:, 1:]
    return values


@functools.cache
def _basis(points: int) -> _Basis:
    count = SAMPLES * points
    values = _values(points, np.linspace(0, 1, count))
    slopes, bends = np.diff(values, axis=0) * count, np.diff(values, 2, axis=0) * count**2
    return _Basis(values, (slopes.T @ slopes + BENDING * bends.T @ bends) / count)


def _control(space: Space, waypoints: Array, heading: Array | None, points: int) -> Array:
    """Control points along the waypoints. The second lies along `heading`, if there is one."""
    along = np.append(0.0, np.linalg.norm(np.diff(waypoints, axis=0) * space.paces, axis=1).cumsum())
    places = np.convolve(_knots(points)[1:-1], np.ones(3) / 3, "valid") * along[-1]
    control = np.column_stack([np.interp(places, along, joint) for joint in waypoints.T])
    control[-1] = waypoints[-1]
    if heading is not None:
        ahead = control[0] + heading * places[1] / np.linalg.norm(heading * space.paces)
        control[1] = ahead.clip(space.lower, space.upper)
    return control


def _optimised(robot: Robot, space: Space, control: Array, keep_heading: bool, count: int) -> Array | None:
    """The best spline from those control points that is free at `count` poses, if one is."""
    fine = _values(len(control), np.linspace(0, 1, count))
    for trial in reversed(_descent(_Cost(robot, space, control, 2 if keep_heading else 1), control)):
        way = fine @ trial
        way[-1] = control[-1]
        if survey_all(space, way, 0.0)[:CROWDING].min() >= -ROUNDING:
            return np.asarray(way)
    return None


class _Trial(NamedTuple):
    """Control points, their cost, and what went into it at each sample."""

    control: Array
    cost: float
    #: The residuals: (s,) of crowding, and (s - 1, 3) of the tool's travel.
    crowding: Array
    travel: Array
    #: (s, 3, n): of the tool's position.
    jacobians: Array


class _Cost:
    """The cost of splines like that of `control`. Its points before `first` stay, and so does the last."""

    def __init__(self, robot: Robot, space: Space, control: Array, first: int) -> None:
        self._chain, self.space, self._basis = robot.chain, space, _basis(len(control))
        self.moving = slice(first, -1)
        speed, count = robot.settings.controller.tool_speed, len(self._basis.values)
        self._band = min(BAND * space.size, BAND_TIME * speed)
        tool = self._chain.tips(control, self._chain.body_from_tool)[0][:, :3, 3]
        steps = np.hstack([np.diff(control, axis=0) * space.paces, np.diff(tool, axis=0) / speed])
        seconds = np.linalg.norm(steps, axis=1).sum()
        self._weights, self._travel = (space.paces / seconds) ** 2, np.sqrt(count) / speed / seconds
        self._stiffness = np.kron(self._basis.stiffness[self.moving, self.moving], np.diag(self._weights))

    def of(self, control: Array) -> _Trial:
        """Measure a spline."""
        q = self._basis.values @ control
        tools, jacobians = self._chain.tips(q, self._chain.body_from_tool)
        crowding, travel = self._crowding(q), self._travel * np.diff(tools[:, :3, 3], axis=0)
        cost = (control * (self._basis.stiffness @ control) * self._weights).sum()
        return _Trial(
            control, cost + crowding @ crowding + np.vdot(travel, travel), crowding, travel, jacobians[:, :3]
        )

    def linearised(self, trial: _Trial) -> tuple[Array, Array]:
        """Half the gradient in the moving points, and Gauss and Newton's estimate of half the Hessian."""
        values, n, size = self._basis.values, trial.control.shape[1], len(self._stiffness)
        near = np.flatnonzero(trial.crowding)
        nudged = ((values[near] @ trial.control)[:, None] + STEP * np.eye(n)).reshape(-1, n)
        slopes = (self._crowding(nudged).reshape(-1, n) - trial.crowding[near, None]) / STEP
        crowding = values[near, self.moving, None] * slopes[:, None]
        travel = self._travel * np.diff(
            values[:, None, self.moving, None] * trial.jacobians[:, :, None], axis=0
        )
        jacobian = np.vstack([crowding.reshape(-1, size), travel.reshape(-1, size)])
        gradient = ((self._basis.stiffness @ trial.control)[self.moving] * self._weights).ravel()
        residuals = np.append(trial.crowding[near], trial.travel)
        return gradient + residuals @ jacobian, self._stiffness + jacobian.T @ jacobian

    def _crowding(self, q: Array) -> Array:
        return np.sqrt(CROWDED / len(self._basis.values) * survey_all(self.space, q, self._band)[CROWDING])


def _descent(cost: _Cost, control: Array) -> list[Array]:
    """Control points of ever lower cost."""
    found, best, damping = [control], cost.of(control), 0.05
    for _ in range(ITERATIONS):
        gradient, hessian = cost.linearised(best)
        while True:
            step = np.linalg.solve(hessian + damping * np.diag(np.diag(hessian)), -gradient)
            control = best.control.copy()
            moved = control[cost.moving] + step.reshape(-1, control.shape[1])
            control[cost.moving] = moved.clip(cost.space.lower, cost.space.upper)
            if (trial := cost.of(control)).cost < best.cost:
                break
            if (damping := 6 * damping) > 100:
                return found
        found.append(control)
        if trial.cost > (1 - SETTLED) * best.cost:
            break
        best, damping = trial, damping / 4
    return found
