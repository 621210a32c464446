"""Finds each skin unit's link and pose from its IMU (after Aranburu 2020, section 3.2.1).

In a body's frame, a point r feels the specific force f + alpha x r + omega x (omega x r), where f is that
of the body's origin, gravity included. A unit reads that and omega in its own axes, a little late and
smoothed by its own filter, with a bias and a gain error on each axis.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pinocchio as pin
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot, description
from leeway_model.robot.skin_file import SkinFile, Unit

G = 9.80665
#: Both sides of the equation are sampled at this period and blurred alike, so that derivatives are quiet (s).
PERIOD, BLUR = 0.004, 0.03
#: Fits use one sample in this many. Their noise is then nearly independent.
SKIP = 27
#: The greatest time offset, the longest gap in a recording, and the shortest and longest recording (s).
MOST_OFFSET, LONGEST_GAP, SHORTEST, LONGEST = 0.2, 0.06, 5.0, 1800.0
#: The entries of `_Fit.x`: a further turn, the position, the two biases, the time offset, the gain errors,
#: half the variance of the unit's filter (s^2), and the local gravity less `G`.
TURN, POSITION, BIASES, TIME_OFFSET = slice(0, 3), slice(3, 6), slice(6, 12), 12
GAIN_ERRORS, FILTER, GRAVITY = slice(13, 19), 19, 20
#: What is known beforehand: standard deviations of the entries of `_Fit.x`.
PRIOR = np.repeat([3.0, 1.0, 1.0, 0.1, 0.03, 1e-4, 0.015], [3, 3, 6, 1, 6, 1, 1])
#: A unit is left unplaced if its position (m) or orientation (rad) is less certain than this.
UNPLACED = (0.02, 0.1)
#: Or if its accelerometer (m/s^2) or gyroscope (rad/s) is off the best fit by more than this, once blurred.
MISFIT = (0.3, 0.05)
MOST_GAIN_ERROR = 0.2
#: The blurred noise of either is taken to be at least this.
QUIETEST = (1e-3, 1e-4)


class Log(NamedTuple):
    """One sensor's readings over time.

    It has stamps (k,) and values (k, n): joint positions, or an IMU's acceleration and then angular velocity.
    """

    stamps: Array
    values: Array


def calibrate(
    robot: Robot, joints: Log, imus: Mapping[str, Log], advance: Callable[[], None] = lambda: None
) -> SkinFile:
    """Locate each skin unit on the arm, from logs of the joints and of the units' IMUs.

    Raises `InputError` if the joints' log will not do. A unit with a bad log is left unplaced.
    """
    if not imus:
        raise InputError("there are no IMU readings")
    try:
        times, q, good = _resampled(joints)
    except InputError as error:
        raise InputError(f"joint_states: {error}") from None
    motion = _Motion(robot, times, q, good)
    units, unplaced = [], {}
    for name, log in imus.items():
        advance()
        try:
            units.append(_locate(robot, motion, name, log))
        except InputError as error:
            unplaced[name] = str(error)
    return SkinFile(units=tuple(units), unplaced=unplaced)


def _resampled(log: Log) -> tuple[Array, Array, Array]:
    """Resample a log: even times, the values then, and which of them are far from any gap."""
    finite = np.isfinite(np.column_stack(log)).all(axis=1)
    stamps, firsts = np.unique(log.stamps[finite], return_index=True)
    span = np.ptp(stamps) if len(stamps) else 0.0
    if not SHORTEST <= span <= LONGEST or np.median(np.diff(stamps)) > LONGEST_GAP / 2:
        raise InputError(
            f"{len(stamps)} readings over {span:.3g} s; expected {SHORTEST:g} to {LONGEST:g} s, "
            f"at {2 / LONGEST_GAP:.0f} Hz or more"
        )
    times = np.arange(stamps[0], stamps[-1], PERIOD)
    gaps = np.diff(stamps)[np.searchsorted(stamps[1:-1], times, "right")] > LONGEST_GAP
    gaps[[0, -1]] = True
    values = CubicSpline(stamps, log.values[finite][firsts])(times)
    return times, values, gaussian_filter1d(gaps.astype(float), (MOST_OFFSET + BLUR) / 3 / PERIOD) == 0


def _blurred(values: Array, width: float = BLUR) -> Array:
    return gaussian_filter1d(values, width / PERIOD, axis=0, mode="nearest")


class _Motion:
    """The motion of every body, in the terms that predict an IMU's readings.

    For each body and time it has omega, f, the way up, and the matrix that takes r to the rest of the force.
    """

    def __init__(self, robot: Robot, times: Array, q: Array, good: Array) -> None:
        model = description.parse(robot.urdf)
        data = model.createData()
        q = np.where(robot.chain.endless, np.unwrap(q, axis=0), q)
        # A blur does not commute with the kinematics, so this one gets back what it takes from slow motion.
        smooth = _blurred(q, BLUR / 3)
        path = CubicSpline(times, smooth + _blurred(q - smooth, BLUR / 3))
        q, v, a = (path(times, order) for order in range(3))
        terms = np.empty((len(times), model.njoints, 12))
        for k in range(len(times)):
            pin.forwardKinematics(model, data, pin.integrate(model, pin.neutral(model), q[k]), v[k], a[k])
            for body, (pose, twist, rate) in enumerate(zip(data.oMi, data.v, data.a, strict=True)):
                terms[k, body] = *twist.angular, *rate.angular, *rate.linear, *pose.rotation[2]
                terms[k, body, 6:9] += G * pose.rotation[2] + pin.skew(twist.angular) @ twist.linear
        omega, alpha = (np.cross(np.eye(3), terms[..., None, part]) for part in (slice(0, 3), slice(3, 6)))
        levers = (alpha + omega @ omega).reshape(len(times), -1, 9)
        blurred = _blurred(np.concatenate([terms[..., :3], terms[..., 6:], levers], axis=2))
        self.times = times[good][::SKIP]
        self.terms = blurred[good][::SKIP].transpose(1, 0, 2)


def _parts(terms: Array) -> tuple[Array, Array, Array, Array]:
    return terms[:, :3], terms[:, 3:6], terms[:, 6:9], terms[:, 9:].reshape(-1, 3, 3)


class _Fit(NamedTuple):
    """A unit's place on one body, and how far its accelerometer and its gyroscope miss that."""

    body: int
    turn: Array
    #: The fitted parameters, from `TURN` to `GRAVITY`.
    x: Array
    misses: Array


def _locate(robot: Robot, motion: _Motion, name: str, log: Log) -> Unit:
    times, values, good = _resampled(log)
    used = np.interp(motion.times, times, good, 0, 0) == 1
    if used.sum() * SKIP * PERIOD < SHORTEST / 2:
        raise InputError("its stamps hardly overlap the joint states'; check the clocks")
    readings = CubicSpline(times, _blurred(values))
    at = motion.times[used]
    terms = motion.terms[:, used]
    offsets = np.linspace(-MOST_OFFSET, MOST_OFFSET, 21)
    shifted = readings(at + offsets[:, None])
    fits = [_first_guess(body, each, shifted, offsets) for body, each in enumerate(terms)]
    body, turn, x, misses = min(fits, key=lambda fit: ((fit.misses / MISFIT) ** 2).sum())
    omega, force, up, levers = _parts(terms[body])

    def errors(x: Array) -> Array:
        rotation = turn @ pin.exp3(x[TURN])
        return (
            np.hstack([(force + x[GRAVITY] * up + levers @ x[POSITION]) @ rotation, omega @ rotation])
            * (1 + x[GAIN_ERRORS])
            + x[BIASES]
            - readings(at + x[TIME_OFFSET])
            + x[FILTER] * readings(at + x[TIME_OFFSET], 2)
        )

    for _ in range(2):  # The second round weighs the two sensors by what the first left unexplained.
        noise = np.repeat(np.maximum(misses, QUIETEST), 3)
        found = least_squares(
            lambda x, s=noise: np.append(errors(x) / s, x / PRIOR), x, method="lm", x_scale=PRIOR
        )
        x = found.x
        misses = np.sqrt((errors(found.x) ** 2).reshape(-1, 2, 3).mean(axis=(0, 2)))
    covariance = np.linalg.inv(found.jac.T @ found.jac)
    (angles, _), (places, ways) = (np.linalg.eigh(covariance[part, part]) for part in (TURN, POSITION))
    sigmas = np.sqrt([places[-1], angles[-1]])

    link = next(n for n in (*robot.body.links, *robot.chain.links) if robot.chain.link(n)[0] == body)
    link_from_body = poses.inverse(robot.chain.link(link)[1])
    if (misses > MISFIT).any():
        accelerometer, gyroscope = misses
        raise InputError(
            f"it fits no link: on {link}, it is off by {accelerometer:.2g} m/s^2 and {gyroscope:.2g} rad/s. "
            "Check its units, its axes and its mounting"
        )
    if np.abs(x[GAIN_ERRORS]).max() > MOST_GAIN_ERROR:
        raise InputError("it fits no link at a gain near 1. Its readings must be in m/s^2 and rad/s")
    if body == 0:
        raise InputError("it did not move, so it is on the base or on a link that stood still")
    if (sigmas > UNPLACED).any():
        way = ", ".join(f"{value:.1f}" for value in (link_from_body[:3, :3] @ ways[:, -1]).round(1) + 0.0)
        unknown = [f"its position along ({way})", "its turn about that link's axis of motion"]
        listed = " and ".join(text for text, bad in zip(unknown, sigmas > UNPLACED, strict=True) if bad)
        raise InputError(f"it is on {link}, but the motion leaves {listed} unobservable")
    body_from_unit = poses.from_xyz_rpy(x[POSITION])
    body_from_unit[:3, :3] = turn @ pin.exp3(x[TURN])
    pose = link_from_body @ body_from_unit
    accelerometer_bias, gyroscope_bias = x[BIASES].reshape(2, 3)
    return Unit(
        name=name,
        link=link,
        xyz=tuple(pose[:3, 3]),
        rpy=poses.rpy_of(pose),
        position_sigma=sigmas[0],
        angle_sigma=sigmas[1],
        accelerometer_bias=tuple(accelerometer_bias),
        gyroscope_bias=tuple(gyroscope_bias),
        time_offset=x[TIME_OFFSET],
    )


def _first_guess(body: int, terms: Array, shifted: Array, offsets: Array) -> _Fit:
    """A rough fit of a unit to one body, to start from.

    The offset and turn that best match the two angular velocities, then the position by least squares.
    """
    omega, force, _, levers = _parts(terms)
    products = (omega - omega.mean(axis=0)).T @ shifted[..., 3:]
    best = (
        int(np.linalg.svd(products, compute_uv=False).sum(axis=1).argmax())
        if omega.any()
        else len(offsets) // 2
    )
    felt, spun = shifted[best, :, :3], shifted[best, :, 3:]
    # Gravity settles what the gyroscope leaves open.
    left, _, right = np.linalg.svd(products[best] + 1e-5 * force.T @ felt)
    turn = Rotation.from_matrix(left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right).as_matrix()
    design = np.concatenate([turn.T @ levers, np.broadcast_to(np.eye(3), levers.shape)], axis=2).reshape(
        -1, 6
    )
    wanted = (felt - force @ turn).ravel()
    solved = np.linalg.solve(design.T @ design + 1e-3 * np.eye(6), design.T @ wanted)
    drift = spun - omega @ turn
    misses = np.array([(design @ solved - wanted).std(), (drift - drift.mean(axis=0)).std()])
    return _Fit(
        body, turn, np.array([0, 0, 0, *solved, *drift.mean(axis=0), offsets[best], *[0] * 8]), misses
    )
