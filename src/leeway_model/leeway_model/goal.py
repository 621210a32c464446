"""A reach goal and how it ended. These mirror leeway_msgs/action/Reach."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array


class FreeAxes(IntEnum):
    """Which part of the tool's orientation is left to the controller."""

    NONE = 0
    ROLL = 1
    ORIENTATION = 2


class Outcome(IntEnum):
    """Why a goal ended."""

    REACHED = 1
    BLOCKED = 2
    UNREACHABLE = 3
    TIMED_OUT = 4
    FAULT = 5
    CANCELED = 6
    REPLACED = 7
    INVALID_GOAL = 8
    STOPPED = 9
    #: These four end only a pick or a place.
    NOTHING_GRASPED = 10
    PART_LOST = 11
    PLACE_TAKEN = 12
    NO_WAY_IN = 13


@dataclass(frozen=True, eq=False)
class Goal:
    """Where the tool should go. Zero or empty means the robot's default. Units: m, rad, s."""

    world_from_target: Array
    start_configuration: str = ""
    free_axes: FreeAxes = FreeAxes.NONE
    position_tolerance: float = 0.0
    orientation_tolerance: float = 0.0
    speed_scale: float = 0.0
    timeout: float = 0.0

    def __post_init__(self) -> None:
        pose = checked_pose(self.world_from_target, "the target")
        if self.free_axes not in list(FreeAxes):
            choices = ", ".join(f"{axes.value} (FREE_{axes.name})" for axes in FreeAxes)
            raise InputError(f"unknown free_axes {self.free_axes}; valid choices: {choices}")
        check_options(self)
        object.__setattr__(self, "world_from_target", pose)
        object.__setattr__(self, "free_axes", FreeAxes(self.free_axes))


@dataclass(frozen=True, eq=False)
class Journey:
    """Where a mobile base should go, as (x, y, yaw), and what the arm should `reach` there, in one frame.

    It mirrors leeway_msgs/action/Drive. Zero means the base's default. Units: m, rad, s.
    """

    station: Array
    reach: Goal | None = None
    position_tolerance: float = 0.0
    orientation_tolerance: float = 0.0
    speed_scale: float = 0.0
    timeout: float = 0.0

    def __post_init__(self) -> None:
        station = np.array(self.station, float)
        if station.shape != (3,) or not np.abs(station).max() < 1e6:
            raise InputError("the station must be a finite x, y and yaw, within 1000 km")
        check_options(self)
        object.__setattr__(self, "station", station)


def checked_pose(pose: Array, what: str) -> Array:
    """A copy of a rigid transform. Raises `InputError`, which names `what` it is, for anything else."""
    pose = np.array(pose, float)
    if pose.shape != (4, 4) or not np.isfinite(pose).all():
        raise InputError(f"{what} must be a finite 4x4 transform")
    if not np.allclose(pose[:3, :3].T @ pose[:3, :3], np.eye(3), atol=1e-5) or np.linalg.det(pose) < 0:
        raise InputError(f"{what}'s orientation is not a rotation")
    return pose


def check_options(goal: Any, names: Sequence[str] = ("position_tolerance", "orientation_tolerance")) -> None:
    """Raise `InputError` for a bad `timeout` or `speed_scale`, or a bad one of those other fields."""
    for name in (*names, "timeout"):
        if not 0.0 <= getattr(goal, name) < math.inf:
            raise InputError(f"{name} must be positive, or 0 for the default; got {getattr(goal, name)}")
    if not 0.0 <= goal.speed_scale <= 1.0:
        raise InputError(f"speed_scale must be up to 1, or 0 for the default; got {goal.speed_scale}")


@dataclass(frozen=True)
class Result:
    """How a goal ended. The errors (m, rad) come from the measured joints; NaN if there were none."""

    outcome: Outcome
    message: str
    position_error: float = math.nan
    orientation_error: float = math.nan
    min_clearance: float = math.inf
    #: The step in which a pick or a place ended.
    step: str = ""
