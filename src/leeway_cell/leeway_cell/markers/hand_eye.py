"""A camera's pose from poses of a marker that the robot holds.

In each sample, world_from_tool @ tool_from_marker = world_from_camera @ camera_from_marker. Both unknowns are
fitted, so the marker may be held anyhow.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array

LEAST_SAMPLES = 5
#: The tool's orientations must spread this far about a second axis, in radians.
LEAST_TURN = 0.08
#: At first, an error of one radian counts as one of this many metres.
LEVER = 0.2
#: A sample is left out if it is this many times worse than the median, and off by more than this (m, rad).
OUTLYING, NEGLIGIBLE = 4.0, (0.001, 0.01)
#: The fit is refused if the median sample is off by more than this (m, rad).
MAX_MISFIT = (0.02, 0.1)


class HandEye(NamedTuple):
    """The result of a hand-eye calibration.

    `errors` (n, 2) and the camera's `uncertainty` are in metres and radians. `used` marks the samples that
    were kept.
    """

    world_from_camera: Array
    tool_from_marker: Array
    used: Array
    errors: Array
    uncertainty: tuple[float, float]


def calibrate(world_from_tool: Array, camera_from_marker: Array) -> HandEye:
    """Fit the camera's pose, and the marker's on the tool, to samples of (n, 4, 4) each.

    Flipped and outlying samples are left out.
    """
    used = np.ones(len(world_from_tool), bool)
    _check(world_from_tool)

    def gaps(x: Array) -> Array:
        camera, marker = _poses(x)
        by_robot, by_camera = world_from_tool @ marker, camera @ camera_from_marker
        turns = Rotation.from_matrix(by_robot[:, :3, :3] @ by_camera[:, :3, :3].transpose(0, 2, 1))
        return np.stack([by_robot[:, :3, 3] - by_camera[:, :3, 3], turns.as_rotvec()], axis=1)

    def fit(x: Array, scales: Array, loss: str) -> tuple[Array, Array]:
        found = least_squares(lambda x: (gaps(x)[used] / scales[:, None]).ravel(), x, loss=loss)
        return found.x, found.jac

    x = fit(_first_guess(world_from_tool, camera_from_marker), 0.01 * np.array([1, 1 / LEVER]), "cauchy")[0]
    for _ in range(3):
        errors = np.linalg.norm(gaps(x), axis=2)
        used = (errors <= np.maximum(OUTLYING * np.median(errors, axis=0), NEGLIGIBLE)).all(axis=1)
        _check(world_from_tool[used])
        # The fit itself takes up to nine numbers' worth out of each kind of error.
        x, slopes = fit(x, np.sqrt((errors[used] ** 2).sum(axis=0) / (3 * used.sum() - 9)) + 1e-9, "linear")
    errors = np.linalg.norm(gaps(x), axis=2)
    if ((typical := np.median(errors, axis=0)) > MAX_MISFIT).any():
        raise InputError(
            f"the poses disagree by {1000 * typical[0]:.0f} mm and {typical[1]:.2f} rad; check the marker's "
            "size, that it is held fast, and the order and the frames of the two poses"
        )
    variances = np.diag(np.linalg.pinv(slopes.T @ slopes))
    return HandEye(
        *_poses(x), used, errors, (math.sqrt(variances[:3].sum()), math.sqrt(variances[3:6].sum()))
    )


def _check(world_from_tool: Array) -> None:
    if len(world_from_tool) < LEAST_SAMPLES:
        raise InputError(
            f"there are {len(world_from_tool)} good samples; at least {LEAST_SAMPLES} are needed"
        )
    turns = Rotation.from_matrix(world_from_tool[:, :3, :3])
    spread = np.linalg.svd((turns.mean().inv() * turns).as_rotvec(), compute_uv=False) / math.sqrt(len(turns))
    if spread[1] < LEAST_TURN:
        raise InputError(
            "the tool must turn about at least two axes, by some 20 degrees, between the samples"
        )


def _poses(x: Array) -> tuple[Array, Array]:
    both = np.array([np.eye(4), np.eye(4)])
    both[:, :3, 3] = x.reshape(2, 6)[:, :3]
    both[:, :3, :3] = Rotation.from_rotvec(x.reshape(2, 6)[:, 3:]).as_matrix()
    return both[0], both[1]


def _first_guess(world_from_tool: Array, camera_from_marker: Array) -> Array:
    """The rotations from the equation's linear form (Shah 2013), with the marker taken to be at the tool."""
    pairs = zip(world_from_tool[:, :3, :3], camera_from_marker[:, :3, :3], strict=True)
    left, _, right = np.linalg.svd(sum(np.kron(tool, marker) for tool, marker in pairs))
    turns = []
    for rough in (left[:, 0].reshape(3, 3), right[0].reshape(3, 3)):
        u, _, v = np.linalg.svd(rough)
        turns.append(Rotation.from_matrix(u @ v * np.linalg.det(u @ v)))
    shift = np.median(world_from_tool[:, :3, 3] - turns[0].apply(camera_from_marker[:, :3, 3]), axis=0)
    return np.concatenate([shift, turns[0].as_rotvec(), np.zeros(3), turns[1].as_rotvec()])


def showing_poses(world_from_tool: Array, count: int) -> list[Array]:
    """Tool poses in which to show the marker: within 6 cm and 30 degrees of this one, about every axis."""
    around = np.random.default_rng(0).permuted(np.tile(np.linspace(-1, 1, count), (6, 1)), axis=1).T
    return [world_from_tool @ poses.from_xyz_rpy(0.035 * each[:3], 0.3 * each[3:]) for each in around]
