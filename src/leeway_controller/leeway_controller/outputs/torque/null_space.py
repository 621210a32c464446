"""What the spare joints do under a Cartesian law (Knaken 2025, sections 2.5 and 2.6)."""

import numpy as np

from leeway_controller.state.gaps import Gaps
from leeway_model.geometry.poses import Array
from leeway_model.robot.robot import Limits

#: Obstacles push from this many margins away, and joint limits from this far, in radians.
OBSTACLE_MARGINS, LIMIT_BAND = 3.0, 0.2
#: A policy that asks for this acceleration has taken half of its direction from those below it.
HALF_CLAIM = 0.5


def repulsion(gaps: Array, nearest: float, farthest: float) -> Array:
    """The strength of the push at each gap, from 1 within `nearest` to 0 beyond `farthest`.

    It is the slope of (1/d - 1/farthest)^2, scaled.
    """
    d = np.clip(gaps, nearest, farthest)
    return (1 / d - 1 / farthest) / (1 / nearest - 1 / farthest) * (nearest / d) ** 2


def from_obstacles(near: Gaps, margin: float) -> Array:
    """The direction (n,) down the obstacles' potential. Many points push no harder than the nearest."""
    pushes = repulsion(near.gaps, margin, OBSTACLE_MARGINS * margin)
    return pushes @ near.jacobian * pushes.max(initial=0.0) / max(pushes.sum(), 1e-12)


def from_limits(q: Array, limits: Limits) -> Array:
    """The direction (n,) down the joint limits' potential."""
    up, down = (repulsion(room, LIMIT_BAND / 4, LIMIT_BAND) for room in (q - limits.lower, limits.upper - q))
    return up - down


def project(projector: Array, policies: list[Array], prioritised: bool) -> Array:
    """The policies' accelerations in the null space. If `prioritised`, each spares those before it."""
    total = np.zeros(len(projector))
    for policy in policies:
        total += (motion := projector @ policy)
        if prioritised:
            projector = projector - np.outer(motion, motion @ projector) / (motion @ motion + HALF_CLAIM**2)
    return total
