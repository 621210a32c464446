"""The terms of the potential field (Salamina 2024, 4.2.2 and 5.3.1). Points are (..., 2), in metres."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit, lambertw

from leeway_model.geometry.poses import Array

#: An obstacle's gradient at its radius, over its steepest.
EDGE_SHARE = 0.3


class GoalPotential(NamedTuple):
    """The quadratic potential that attracts the base to its goal.

    U = sigma |x - goal|^2 / 2.
    """

    goal: Array
    sigma: float

    def value(self, x: Array) -> Array:
        return self.sigma * ((x - self.goal) ** 2).sum(axis=-1) / 2

    def gradient(self, x: Array) -> Array:
        return self.sigma * (x - self.goal)


class Gaussian(NamedTuple):
    """A round obstacle, or with a negative height a local attractor.

    U = height exp(-gamma |x - centre|^2 / 2).
    """

    centre: Array
    height: float
    gamma: float

    def value(self, x: Array) -> Array:
        return self.height * np.exp(-self.gamma * ((x - self.centre) ** 2).sum(axis=-1) / 2)

    def gradient(self, x: Array) -> Array:
        return -self.gamma * (x - self.centre) * np.asarray(self.value(x))[..., None]


class Rectangle(NamedTuple):
    """A rectangular obstacle, such as a table.

    U = height times a sigmoid for each side of the rectangle, whose `axes` are the rows of (2, 2).
    """

    centre: Array
    axes: Array
    half_sides: Array
    height: float = 1.0
    gamma: float = 17.0

    def _sides(self, x: Array) -> tuple[Array, Array]:
        local = (x - self.centre) @ self.axes.T
        return expit(self.gamma * (self.half_sides - local)), expit(self.gamma * (self.half_sides + local))

    def value(self, x: Array) -> Array:
        return self.height * np.multiply(*self._sides(x)).prod(axis=-1)

    def gradient(self, x: Array) -> Array:
        upper, lower = self._sides(x)
        return self.gamma * np.asarray(self.value(x))[..., None] * (upper - lower) @ self.axes

    def gap(self, x: Array) -> Array:
        """The distance from the rectangle; zero inside."""
        return np.linalg.norm(
            np.maximum(np.abs((x - self.centre) @ self.axes.T) - self.half_sides, 0), axis=-1
        )

    def hides(self, start: Array, end: Array) -> bool:
        """Whether the straight way between those crosses the rectangle."""
        first, direction = self.axes @ (start - self.centre), self.axes @ (end - start)
        with np.errstate(divide="ignore", invalid="ignore"):
            entries, exits = np.sort((np.outer((-1, 1), self.half_sides) - first) / direction, axis=0)
        return bool(max(*entries, 0.0) < min(*exits, 1.0))


def obstacle_decay(radius: float) -> float:
    """The gamma_o at which an obstacle's gradient at `radius` is `EDGE_SHARE` of its steepest."""
    return float(-lambertw(-(EDGE_SHARE**2) / math.e, -1).real / radius**2)


def obstacle(centre: Array, radius: float, push: float) -> Gaussian:
    """A round obstacle whose gradient at `radius` is `push`."""
    gamma = obstacle_decay(radius)
    return Gaussian(centre, push * math.exp(gamma * radius**2 / 2) / (gamma * radius), gamma)


def critical_strength(sigma: float, distance: float, gamma: float) -> float:
    """The alpha_a above which an attractor that far from the goal makes a local minimum (4.11 to 4.13).

    One with gamma distance^2 below 27/4 makes none at any strength, but drags the goal's minimum to itself.
    """
    cosine = 27 / (2 * gamma * distance**2) - 1
    if cosine > 1:
        return math.inf
    saddle = 2 / 3 * distance * (math.cos((math.acos(cosine) + 4 * math.pi) / 3) + 1)
    return sigma * saddle * math.exp(gamma * (distance - saddle) ** 2 / 2) / (gamma * (distance - saddle))
