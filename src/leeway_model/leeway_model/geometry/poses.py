"""Rigid transforms as 4x4 arrays. A name such as `world_from_tool` maps tool coordinates to world ones."""

import math
from typing import Any

import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike, NDArray

from leeway_model.errors import InputError

Array = NDArray[Any]
UNIT_QUATERNION_TOLERANCE = 0.05


def from_xyz_rpy(xyz: ArrayLike, rpy: ArrayLike = (0.0, 0.0, 0.0)) -> Array:
    """The transform with URDF's convention: R = Rz(yaw) Ry(pitch) Rx(roll)."""
    pose = np.eye(4)
    pose[:3, :3] = pin.rpy.rpyToMatrix(np.asarray(rpy, float))
    pose[:3, 3] = xyz
    return pose


def from_xyz_quaternion(xyz: ArrayLike, xyzw: ArrayLike) -> Array:
    """The transform of a position and a quaternion, which may be rounded but must be near unit length."""
    position, quaternion = np.asarray(xyz, float), np.asarray(xyzw, float)
    if not np.isfinite(position).all():
        raise InputError(f"position {tuple(position.tolist())} is not finite")
    length = math.hypot(*quaternion)
    if not abs(length - 1.0) <= UNIT_QUATERNION_TOLERANCE:
        raise InputError(
            f"orientation (x, y, z, w) = {tuple(quaternion.tolist())} is not a unit quaternion; "
            "use (0, 0, 0, 1) for no rotation"
        )
    pose = np.eye(4)
    pose[:3, :3] = pin.Quaternion(quaternion / length).toRotationMatrix()
    pose[:3, 3] = position
    return pose


def quaternion_of(pose: Array) -> Array:
    """The rotation as (x, y, z, w)."""
    return np.array(pin.Quaternion(np.ascontiguousarray(pose[:3, :3])).coeffs())


def inverse(pose: Array) -> Array:
    """Invert a transform: `b_from_a` for `a_from_b`."""
    result = np.eye(4)
    result[:3, :3] = pose[:3, :3].T
    result[:3, 3] = -result[:3, :3] @ pose[:3, 3]
    return result


def apply(pose: Array, points: Array) -> Array:
    """Transform points of shape (..., 3)."""
    return points @ pose[:3, :3].T + pose[:3, 3]


def rotation_vector(rotation: Array) -> Array:
    """Axis times angle, in radians, of a 3x3 rotation."""
    return np.asarray(pin.log3(rotation))


def discrepancy(error: Array, point: Array) -> tuple[float, float]:
    """The radians by which a transform turns, and the metres by which it moves a point."""
    turn, shift = rotation_vector(error[:3, :3]), apply(error, point) - point
    return float(np.linalg.norm(turn)), float(np.linalg.norm(shift))


def interpolate(start: Array, end: Array, fraction: float) -> Array:
    """The pose at `fraction` of the way from `start` to `end`.

    It is linear in position and spherical in orientation, as tf does it.
    """
    pose = np.eye(4)
    pose[:3, :3] = start[:3, :3] @ pin.exp3(fraction * rotation_vector(start[:3, :3].T @ end[:3, :3]))
    pose[:3, 3] = start[:3, 3] + fraction * (end[:3, 3] - start[:3, 3])
    return pose


def rpy_of(pose: Array) -> tuple[float, float, float]:
    """Roll, pitch and yaw, as `from_xyz_rpy` takes them."""
    roll, pitch, yaw = pin.rpy.matrixToRpy(np.ascontiguousarray(pose[:3, :3])).tolist()
    return roll, pitch, yaw


def turning_z_onto(ways: Array) -> Array:
    """Quaternions (k, 4) as (x, y, z, w) that lay the z axis along each of (k, 3), one way or the other."""
    x, y, z = (ways * np.where(ways[:, 2:] < 0, -1, 1)).T
    turns = np.column_stack([-y, x, 0 * z, np.linalg.norm(ways, axis=1) + 1e-9 + z])
    return turns / np.linalg.norm(turns, axis=1, keepdims=True)


def looking_at(eye: ArrayLike, point: ArrayLike) -> Array:
    """The pose of a level camera's optical frame: z towards the point, and y down."""
    x, y, z = np.subtract(point, eye)
    world_from_body = from_xyz_rpy(eye, (0, -math.atan2(z, math.hypot(x, y)), math.atan2(y, x)))
    return world_from_body @ from_xyz_rpy((0, 0, 0), (-math.pi / 2, 0, -math.pi / 2))
