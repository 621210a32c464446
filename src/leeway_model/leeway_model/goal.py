"""A reach goal and how it ended. These mirror leeway_msgs/action/Reach."""

import math
from dataclasses import dataclass
from enum import IntEnum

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
        pose = np.array(self.world_from_target, float)
        if pose.shape != (4, 4) or not np.isfinite(pose).all():
            raise InputError("the target must be a finite 4x4 transform")
        if not np.allclose(pose[:3, :3].T @ pose[:3, :3], np.eye(3), atol=1e-5) or np.linalg.det(pose) < 0:
            raise InputError("the target's orientation is not a rotation")
        if self.free_axes not in list(FreeAxes):
            choices = ", ".join(f"{axes.value} (FREE_{axes.name})" for axes in FreeAxes)
            raise InputError(f"unknown free_axes {self.free_axes}; valid choices: {choices}")
        _check_options(self)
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
        _check_options(self)
        object.__setattr__(self, "station", station)


def _check_options(goal: Goal | Journey) -> None:
    for name in ("position_tolerance", "orientation_tolerance", "timeout"):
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
