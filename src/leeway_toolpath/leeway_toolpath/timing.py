"""Times a route within the joints' speed and acceleration limits.

TOPP-RA times a spline through the route. What is delivered is only the poses' times and velocities, joined
by cubics, so that curve is checked exactly, and slowed wherever it would break a limit.
"""

import itertools
import logging
import warnings

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot.robot import Limits
from leeway_model.trajectory import Trajectory
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.moves import Moves

# Python 3.12 warns of backslashes in toppra's docstrings when it compiles them.
with warnings.catch_warnings():
    warnings.simplefilter("ignore", SyntaxWarning)
    import toppra
    from toppra import constraint

#: The share of each limit that is planned with. The rest is left to the controller, and to the cubics.
SPEED_SHARE, ACCELERATION_SHARE = 0.95, 0.8
#: Poses nearer than this in joint space are one pose repeated, where the arm stops for DWELL seconds.
REPEATED, DWELL = 1e-7, 0.01
#: The spline is cut into at least this many stretches, and each step into at least two.
STRETCHES = 200
#: A slowing-down fades by this share of the speed a second.
FADE = 0.2
ROUNDS = 6

logging.getLogger("toppra").setLevel(logging.CRITICAL)


def time_route(arm: Arm, moves: Moves, q: Array) -> tuple[Trajectory, float]:
    """Time the joint positions (k, n) from rest to rest.

    It also returns the farthest that the tip strays from a straight line.

    The straight moves between the poses must be allowed. Where the curve is not, the arm stops at both ends,
    which makes it that straight move.
    """
    repeats = np.abs(np.diff(q, axis=0)).max(axis=1) < REPEATED
    straight = repeats.copy()
    lengths = np.linalg.norm(np.diff(arm.tips(q)[0][:, :3, 3], axis=0), axis=1)
    least_times = lengths / (arm.options.tool_speed or np.inf)
    for attempt in itertools.count():
        stops = np.flatnonzero(np.append(straight, True) | np.append(True, straight))
        spans, v = np.full(len(q) - 1, DWELL), np.zeros_like(q)
        for first, last in itertools.pairwise(stops):
            if not repeats[first]:
                run = _time_run(q[first : last + 1], least_times[first:last], arm.robot.limits)
                spans[first:last], v[first : last + 1] = np.diff(run.times), run.v
        trajectory = Trajectory(np.append(0.0, np.cumsum(spans)), q, v)
        verdicts = moves.along(trajectory)
        if (verdicts.allowed | straight).all():
            break
        straight |= ~verdicts.allowed | (attempt >= ROUNDS)
    return trajectory, float(verdicts.deviation.max(initial=0.0))


def _time_run(q: Array, least_times: Array, limits: Limits) -> Trajectory:
    velocity, acceleration = SPEED_SHARE * limits.velocity, ACCELERATION_SHARE * limits.acceleration
    steps = np.abs(np.diff(q, axis=0))
    nominal = np.maximum((steps / velocity).max(axis=1), least_times)
    run = _topp_ra(q, nominal, velocity, acceleration) if len(q) > 2 else None
    if run is None:  # A stop at every pose. A cubic from rest to rest peaks at 1.5 d / t and 6 d / t^2.
        spans = np.maximum(1.5 * nominal, np.sqrt(6 * steps / acceleration).max(axis=1))
        return Trajectory(np.append(0.0, np.cumsum(spans)), q, np.zeros_like(q))
    for _ in range(ROUNDS):
        excess = run.excess(limits.velocity, limits.acceleration)
        if excess.max() <= 1:
            return run
        run = _eased(run, excess)
    return run.slowed(max(run.excess(limits.velocity, limits.acceleration).max(), 1.0) * (1 + 1e-9))


def _topp_ra(q: Array, nominal: Array, velocity: Array, acceleration: Array) -> Trajectory | None:
    """Time a run by TOPP-RA. None if the solver fails.

    The path's parameter is nominal time, so a rate of 1 is the tool's speed.
    """
    knots = np.append(0.0, np.cumsum(nominal))
    parts = max(2, STRETCHES // len(nominal))
    grid = np.append((knots[:-1, None] + nominal[:, None] * np.arange(parts) / parts).ravel(), knots[-1])
    spline = toppra.SplineInterpolator(knots, np.column_stack([q, knots]), bc_type="natural")
    constraints = [  # The parameter rides along as one more joint, to cap its rate.
        constraint.JointVelocityConstraint(np.append(velocity, 1.0)),
        constraint.JointAccelerationConstraint(np.append(acceleration, 1e4)),
    ]
    solver = toppra.algorithm.TOPPRA(constraints, spline, gridpoints=grid, solver_wrapper="seidel")
    rates = solver.compute_parameterization(0.0, 0.0)[1]
    if rates is None or not (rates[1:] + rates[:-1] > 0).all():
        return None
    times = np.append(0.0, np.cumsum(2 * np.diff(grid) / (rates[1:] + rates[:-1])))
    v = spline(knots, 1)[:, :-1] * rates[::parts, None]
    v[[0, -1]] = 0.0
    return Trajectory(times[::parts], q, v)


def _eased(run: Trajectory, excess: Array) -> Trajectory:
    """The run slowed by `excess` in each interval, and gradually less on either side."""
    needed = np.log(np.maximum(excess * np.where(excess > 1, 1.02, 1.0), 1.0))
    needed = np.maximum(np.append(needed, 0.0), np.append(0.0, needed))
    fade = FADE * run.times
    forwards = np.maximum.accumulate(needed + fade) - fade
    backwards = np.maximum.accumulate((needed - fade)[::-1])[::-1] + fade
    factors = np.exp(np.maximum(forwards, backwards))
    spans = np.diff(run.times) * 2 / (1 / factors[1:] + 1 / factors[:-1])
    return Trajectory(np.append(0.0, np.cumsum(spans)), run.q, run.v / factors[:, None])
