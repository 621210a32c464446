"""The compiled bounds of the safety stage. leeway_controller.safety.stage explains them."""

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array

#: The share of the acceleration limits that plans count on. The rest absorbs curved paths and sampling.
BRAKING_SHARE = 0.8
#: The time in which a joint closes the last of its way to a limit, or comes back from beyond one.
LIMIT_TIME = 0.05
#: In seconds, at the lowest `controller.rate`.
LONGEST_TICK = 0.02
#: A joint that is beyond a limit moves at no more than this share of its speed limit.
RETURN_SHARE = 0.25
#: The rows of the (6, n) table of joint limits, which holds the fields of `Limits`.
LOWER, UPPER, SPEED, ACCELERATION, DECELERATION, OFFSET = range(6)
#: The rows of a (3, n) box for the next velocity: its bounds, and what braking would make it.
LOW, HIGH, BRAKED = range(3)


@kernel
def stop_time(v: Array, accelerations: Array) -> float:
    """How long the joints need to stop together, at full deceleration."""
    time = 0.0
    for j in range(len(v)):
        time = max(time, abs(v[j]) / accelerations[j])
    return time


@kernel
def _speed_towards(distance: float, acceleration: float, deceleration: float, offset: float) -> float:
    """The speed from which a joint stops within `distance`. Negative beyond the limit, to come back.

    It also keeps the drive's own rule, of `deceleration` and `offset`, after a further `LONGEST_TICK`.
    """
    braking = BRAKING_SHARE * acceleration
    lead = braking * LIMIT_TIME
    speed = np.sqrt(lead * lead + 2.0 * braking * abs(distance)) - lead
    if deceleration > 0.0:
        lead = offset + deceleration * LONGEST_TICK
        speed = min(speed, np.sqrt(lead * lead + 2.0 * deceleration * abs(distance)) - lead)
    return np.copysign(speed, distance)


@inlined
def _speed_bounds(q: float, limits: Array, j: int) -> tuple[float, float]:
    """The least and the greatest speed that a joint at `q` may have."""
    speed, rule = limits[SPEED, j], (limits[ACCELERATION, j], limits[DECELERATION, j], limits[OFFSET, j])
    if not limits[LOWER, j] <= q <= limits[UPPER, j]:
        speed *= RETURN_SHARE
    down = min(max(-_speed_towards(q - limits[LOWER, j], *rule), -speed), speed)
    return down, min(max(_speed_towards(limits[UPPER, j] - q, *rule), -speed), speed)


@inlined
def _braked(v: float, slowing: float, change: float, down: float, up: float) -> float:
    """A braking joint's next speed. Braking ends at rest, even beyond a limit."""
    floor, ceiling = max(min(down, 0.0), v - change), min(max(up, 0.0), v + change)
    return min(max(min(max(slowing * v, floor), ceiling), v - change), v + change)


@kernel
def joint_box(q: Array, v: Array, limits: Array, dt: float, box: Array) -> float:
    """Fill `box` with the next velocity's bounds and the step of braking, and return the stop time.

    `limits` is the table. The acceleration limit wins over the others.
    """
    time = stop_time(v, limits[ACCELERATION])
    slowing = 1.0 - dt / max(time, dt)
    for j in range(len(q)):
        change = limits[ACCELERATION, j] * dt
        down, up = _speed_bounds(q[j], limits, j)
        box[LOW, j] = min(max(down, v[j] - change), v[j] + change)
        box[HIGH, j] = min(max(up, v[j] - change), v[j] + change)
        box[BRAKED, j] = _braked(v[j], slowing, change, down, up)
    return time


@kernel
def stop_path(q: Array, v: Array, limits: Array, dt: float) -> tuple[Array, Array]:
    """The positions (k, n) from `q` on, for a tick at `v` and then the braking steps of `joint_box`.

    Also returns times (k,): no joint has moved farther by a tick than it would at its speed in `v` by then.
    """
    n, time = len(q), stop_time(v, limits[ACCELERATION])
    ticks = int(time / dt) + 2
    path, times = np.empty((ticks, n)), np.zeros(ticks)
    for k in range(1, ticks):
        times[k] = times[k - 1] + dt * max(1.0 - (k - 1) * dt / max(time, dt), 0.0)
    unhindered = True
    for j in range(n):
        down, up = _speed_bounds(q[j] + v[j] * times[-1], limits, j)
        unhindered &= min(down, 0.0) <= v[j] <= max(up, 0.0) and limits[LOWER, j] <= q[j] <= limits[UPPER, j]
        for k in range(ticks):
            path[k, j] = q[j] + v[j] * times[k]
    if unhindered:
        return path, times
    speeds = v.copy()  # A joint must slow sooner for its limit, which bends the path.
    for k in range(2, ticks):
        slowing, share = 1.0 - dt / max(stop_time(speeds, limits[ACCELERATION]), dt), 0.0
        for j in range(n):
            down, up = _speed_bounds(path[k - 1, j], limits, j)
            speeds[j] = _braked(speeds[j], slowing, limits[ACCELERATION, j] * dt, down, up)
            path[k, j] = path[k - 1, j] + speeds[j] * dt
            share = max(share, abs(speeds[j]) / max(abs(v[j]), 1e-300))
        times[k] = times[k - 1] + share * dt
    return path, times


@kernel
def braking_limits(
    low: Array, high: Array, braked: Array, accelerations: Array, time: float, rows: Array, bounds: Array
) -> Array:
    """Narrow the box to a stop time of `time`, and ease the bounds to what braking achieves, all in place.

    Returns the braking step, which then meets them all.
    """
    step = np.empty(len(low))
    for j in range(len(low)):
        step[j] = min(max(braked[j], low[j]), high[j])
        fastest = max(accelerations[j] * time, abs(step[j]))
        low[j], high[j] = max(low[j], -fastest), min(high[j], fastest)
    for r in range(len(bounds)):
        achieved = -1e-9
        for j in range(len(low)):
            achieved += rows[r, j] * step[j]
        bounds[r] = min(bounds[r], achieved)
    return step
