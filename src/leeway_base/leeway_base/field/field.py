"""The potential field at one moment, and the direction in which it leads."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leeway_base.field.potentials import Gaussian, GoalPotential, Rectangle
from leeway_model.geometry.poses import Array

LEFT = np.array([[0.0, -1.0], [1.0, 0.0]])
#: The thesis's slow-down: alpha_T, and rho_T in radians. An error of half rho_T halves the speed.
STEEPNESS, SPAN = 3.0, math.pi / 4


class Field(NamedTuple):
    """The sum of the potentials that steer the base.

    `people` holds their obstacles and attractors, and `obstacles` what stands still. `circulation` is +1
    while the way round the still ones is anticlockwise, -1 while it is clockwise, and else 0.
    """

    attraction: GoalPotential
    people: Sequence[Gaussian] = ()
    obstacles: Sequence[Gaussian | Rectangle] = ()
    circulation: float = 0.0

    def value(self, x: Array) -> Array:
        """The potential U at points (..., 2)."""
        return sum((term.value(x) for term in (*self.people, *self.obstacles)), self.attraction.value(x))

    def gradient(self, x: Array) -> Array:
        """The gradient of U at points (..., 2)."""
        return sum(
            (term.gradient(x) for term in (*self.people, *self.obstacles)), self.attraction.gradient(x)
        )

    def repulsion(self, x: Array) -> Array:
        """The still obstacles' part of the negative gradient."""
        return -sum((term.gradient(x) for term in self.obstacles), np.zeros(np.shape(x)))

    def direction(self, x: Array) -> Array:
        """The direction in which to drive at points (..., 2).

        It is the negative gradient, and the repulsion turned a quarter, which leads out of a minimum (5.24).
        """
        return -self.gradient(x) + (
            self.circulation * self.repulsion(x) @ LEFT.T if self.circulation else 0.0
        )


def slow_down(error: float) -> float:
    """The share of the speed to keep with that error in the heading, in radians (5.28, corrected)."""
    return 1 / (1 + math.exp((2 * abs(error) / SPAN - 1) * STEEPNESS))
