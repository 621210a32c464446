"""A simulated base."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pinocchio as pin

from leeway_base.dynamics import plant_kernels
from leeway_base.dynamics.plant_kernels import CRAWL, GRAVITY, PLACE, SIZE, STEP, TWIST
from leeway_base.settings import DynamicsSettings, base_file, load_base
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot, description

_RECORD = np.dtype([(field.name, float) for field in dataclasses.fields(DynamicsSettings)])


def record(settings: DynamicsSettings, changes: Mapping[str, float] | None = None) -> Any:
    """The settings as the kernels take them."""
    return np.array([tuple((vars(settings) | dict(changes or {})).values())], _RECORD)[0]


def arm_at_home(robot: Robot) -> tuple[Array, Array]:
    """What an arm at rest at home adds to the base: the `load` and `carried` of `plant_kernels.advance`."""
    model = description.parse(robot.urdf)
    data = model.createData()
    pin.forwardKinematics(model, data, pin.integrate(model, pin.neutral(model), robot.configuration("home")))
    whole = pin.Inertia.Zero()
    for joint in range(1, model.njoints):
        whole += data.oMi[joint].act(model.inertias[joint])
    weight, (x, y, z) = whole.mass * GRAVITY, whole.lever
    carried = (whole.mass, whole.inertia[2, 2] + whole.mass * (x * x + y * y), z)
    return np.array([0, 0, -weight, -y * weight, x * weight, 0]), np.array(carried)


def check_steps(settings: DynamicsSettings) -> None:
    """Raise `InputError` if the motors or the wheels act faster than the time step can follow."""
    rotor = settings.rotor_mass * settings.rotor_diameter**2 / 8
    lever = settings.wheel_radius / settings.gear_ratio
    slope = settings.grip * settings.mass * GRAVITY / (2 * settings.peak_slip * CRAWL)
    rates = {
        "speed_gain": settings.speed_gain * settings.torque_constant / rotor,
        "grip over peak_slip": slope * max(lever**2 / rotor, settings.track**2 / (2 * settings.inertia)),
    }
    for name, rate in rates.items():
        if rate * STEP > 1.5:
            raise InputError(f"dynamics: {name} is too high to simulate with so light a rotor or base")


class Plant:
    """Simulates the base's motion under speed commands and the arm's load.

    It starts at rest at the origin. Its place and twist are as in `Odometry`.
    """

    def __init__(self, robot: Robot) -> None:
        settings = load_base(robot).dynamics
        try:
            check_steps(settings)
        except InputError as error:
            raise InputError(f"{base_file(robot)}: {error}") from None
        self._record = record(settings)
        self._timeout = settings.command_timeout
        load, self._carried = arm_at_home(robot)
        self.state = np.zeros(SIZE)
        self._command = (0.0, 0.0)
        self._age = 0.0
        plant_kernels.advance(self.state.copy(), self._record, 0.0, 0.0, load, self._carried, STEP)

    @property
    def place(self) -> Array:
        return self.state[PLACE : PLACE + 3].copy()

    @property
    def twist(self) -> Array:
        return self.state[TWIST : TWIST + 3].copy()

    def command(self, speed: float, turn_speed: float) -> None:
        """Set the speed (m/s) and the turning speed (rad/s).

        They hold until the next command, or until the base's timeout.
        """
        if not math.hypot(speed, turn_speed) < 1e3:
            raise InputError("a speed is huge or not finite")
        self._command = (float(speed), float(turn_speed))
        self._age = 0.0

    def advance(self, duration: float, load: Array) -> None:
        """Simulate `duration` seconds. `load` is as in `plant_kernels.advance`."""
        command = self._command if self._age < self._timeout else (0.0, 0.0)
        plant_kernels.advance(self.state, self._record, *command, load, self._carried, duration)
        self._age += duration
