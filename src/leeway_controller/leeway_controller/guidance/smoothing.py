"""Rounds a route's corners, draws it tight, and bends it away from what it passes closely.

The way is a cubic B-spline. Levenberg and Marquardt's method moves its control points, to lower the sum of
its stretch, its bending and the arm's crowding along it.
"""

import functools
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance.room_kernels import CROWDING, survey_all
from leeway_controller.guidance.space import ROUNDING, Space
from leeway_model.geometry.poses import Array

#: How many control points to try with, in turn, and the poses surveyed for each of them.
CONTROL_POINTS, SAMPLES = (12, 28), 4
ITERATIONS = 12
#: It stops once a step saves less than this share of the cost.
SETTLED = 0.01
#: Gaps crowd the arm within this share of its size.
BAND = 0.08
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


def smoothed(space: Space, waypoints: Array, heading: Array | None) -> Array:
    """Closely spaced poses (k, n) from the first waypoint to the last, all free.

    They set out along `heading` if one is given and there is room. If no curve is free, the corners stay.
    """
    lengths = np.linalg.norm(np.diff(waypoints, axis=0) * space.reaches, axis=1)
    count = max(int(FINE * lengths.sum() / space.resolution), LEAST_POSES)
    if lengths.sum() > space.resolution:
        for first in [None] if heading is None else [heading, None]:
            for points in CONTROL_POINTS:
                if (way := _optimised(space, waypoints, first, points, count)) is not None:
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
    return _Basis(values[1:-1], (slopes.T @ slopes + BENDING * bends.T @ bends) / count)


def _optimised(
    space: Space, waypoints: Array, heading: Array | None, points: int, count: int
) -> Array | None:
    """The best spline with that many control points that is free at `count` poses, if one is."""
    along = np.append(0.0, np.linalg.norm(np.diff(waypoints, axis=0) * space.paces, axis=1).cumsum())
    places = np.convolve(_knots(points)[1:-1], np.ones(3) / 3, "valid") * along[-1]
    control = np.column_stack([np.interp(places, along, joint) for joint in waypoints.T])
    first = 1
    if heading is not None:
        first = 2
        ahead = control[0] + heading * places[1] / np.linalg.norm(heading * space.paces)
        control[1] = ahead.clip(space.lower, space.upper)
    fine = _values(points, np.linspace(0, 1, count))
    for trial in reversed(_descent(space, control, first, (space.paces / along[-1]) ** 2)):
        way = fine @ trial
        way[-1] = waypoints[-1]
        if survey_all(space, way, 0.0)[:CROWDING].min() >= -ROUNDING:
            return np.asarray(way)
    return None


def _descent(space: Space, control: Array, first: int, weights: Array) -> list[Array]:
    """Control points of ever lower cost. Those before `first` stay, and so does the last."""
    basis, band, n = _basis(len(control)), BAND * space.size, control.shape[1]
    moving, scale = basis.values[:, first:-1], CROWDED / len(basis.values)
    stiffness = np.kron(basis.stiffness[first:-1, first:-1], np.diag(weights))
    nudges = STEP * np.eye(n)

    def residuals(q: Array) -> Array:
        return np.sqrt(scale * survey_all(space, q, band)[CROWDING])

    def measure(points: Array) -> tuple[float, Array]:
        crowding = residuals(basis.values @ points)
        return float((points * (basis.stiffness @ points) * weights).sum() + crowding @ crowding), crowding

    found, damping = [control], 0.1
    cost, crowding = measure(control)
    for _ in range(ITERATIONS):
        near = np.flatnonzero(crowding)
        nudged = residuals(((basis.values[near] @ control)[:, None] + nudges).reshape(-1, n)).reshape(-1, n)
        slopes = (nudged - crowding[near, None]) / STEP
        jacobian = (moving[near, :, None] * slopes[:, None]).reshape(len(near), len(stiffness))
        gradient = ((basis.stiffness @ control)[first:-1] * weights).ravel() + crowding[near] @ jacobian
        hessian = stiffness + jacobian.T @ jacobian
        while True:
            step = np.linalg.solve(hessian + damping * np.diag(np.diag(hessian)), -gradient)
            trial = control.copy()
            trial[first:-1] = (trial[first:-1] + step.reshape(-1, n)).clip(space.lower, space.upper)
            trial_cost, trial_crowding = measure(trial)
            if trial_cost < cost:
                break
            if (damping := 6 * damping) > 100:
                return found
        found.append(trial)
        if trial_cost > (1 - SETTLED) * cost:
            break
        control, cost, crowding, damping = trial, trial_cost, trial_crowding, damping / 4
    return found
