"""The compiled bounds of the safety stage. leeway_controller.safety explains them."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.poses import Array

#: The share of the acceleration limits that plans count on. The rest absorbs curved paths and sampling.
BRAKING_SHARE = 0.8
#: The time in which a joint closes the last of its way to a limit, or comes back from beyond one.
LIMIT_TIME = 0.05


@kernel
def stop_time(v: Array, accelerations: Array) -> float:
    """How long the joints need to stop together, at full deceleration."""
    time = 0.0
    for j in range(len(v)):
        time = max(time, abs(v[j]) / accelerations[j])
    return time


@kernel
def _speed_towards(distance: float, acceleration: float) -> float:
    """The speed from which a joint stops within `distance`. Negative beyond the limit, to come back."""
    braking = BRAKING_SHARE * acceleration
    lead = braking * LIMIT_TIME
    return np.copysign(np.sqrt(lead * lead + 2.0 * braking * abs(distance)) - lead, distance)


@kernel
def joint_box(q: Array, v: Array, limits: Array, dt: float) -> tuple[Array, Array, Array, float]:
    """The next velocity's lower and upper bounds, the step of braking along the path, and the stop time.

    `limits` has rows lower, upper, speed and acceleration. The acceleration limit wins over the others.
    """
    n = len(q)
    low, high, braked = np.empty(n), np.empty(n), np.empty(n)
    time = stop_time(v, limits[3])
    slowing = 1.0 - dt / max(time, dt)
    for j in range(n):
        speed, change = limits[2, j], limits[3, j] * dt
        down = min(max(-_speed_towards(q[j] - limits[0, j], limits[3, j]), -speed), speed)
        up = min(max(_speed_towards(limits[1, j] - q[j], limits[3, j]), -speed), speed)
        low[j] = min(max(down, v[j] - change), v[j] + change)
        high[j] = min(max(up, v[j] - change), v[j] + change)
        # Braking ends at rest, even beyond a limit.
        floor, ceiling = max(min(down, 0.0), v[j] - change), min(max(up, 0.0), v[j] + change)
        braked[j] = min(max(min(max(slowing * v[j], floor), ceiling), v[j] - change), v[j] + change)
    return low, high, braked, time


@kernel
def gap_bounds(
    gaps: Array, jacobian: Array, closing: Array, lag: Array, margin: float, delay: float, time: float
) -> Array:
    """The least value of `jacobian @ v` for each gap. It is never positive, so standing still is allowed.

    `lag` is the measured joints less the commanded ones, and `time` the stop time.
    """
    bounds, braking = np.empty(len(gaps)), time / BRAKING_SHARE
    for r in range(len(gaps)):
        measured = 0.0
        for j in range(len(lag)):
            measured += jacobian[r, j] * lag[j]
        room = gaps[r] + min(measured, 0.0) - margin - max(closing[r], 0.0) * (delay + braking)
        bounds[r] = -max(room, 0.0) / (delay + braking / 2)
    return bounds


@kernel
def breakable(jacobian: Array, bounds: Array, low: Array, high: Array) -> Array:
    """The rows that some velocity in the box would break."""
    rows, count = np.empty(len(bounds), np.int64), 0
    for r in range(len(bounds)):
        worst, size = 0.0, 0.0
        for j in range(len(low)):
            worst += min(jacobian[r, j] * low[j], jacobian[r, j] * high[j])
            size += abs(jacobian[r, j])
        rows[count] = r
        count += worst < bounds[r] and size > 1e-6
    return rows[:count]
