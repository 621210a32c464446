"""The contents of a base's file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from leeway_model.errors import InputError
from leeway_model.files.reading import read_versioned
from leeway_model.robot import Robot
from leeway_model.settings import REQUIRED, Settings, build, setting, within

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class DrivingSettings(Settings):
    """Limits, goals and the safety stage."""

    radius: float = setting(REQUIRED, "Of a circle round the base, about the root link", "m", above=0, most=5)
    rate: float = setting(50.0, "Commands a second", "Hz", least=10, most=250)
    speed: float = setting(0.7, "Speed limit", "m/s", above=0, most=5)
    turn_speed: float = setting(1.2, "Turning speed limit", "rad/s", above=0, most=10)
    acceleration: float = setting(1.0, "Limit of acceleration and braking", "m/s^2", least=0.01, most=20)
    turn_acceleration: float = setting(2.5, "The same, for turning", "rad/s^2", least=0.01, most=50)
    delay: float = setting(0.1, "Time from a command until the base has followed it", "s", least=0.02, most=2)
    margin: float = setting(
        0.06, "The base takes no part of the robot nearer to anything", "m", least=0, most=2
    )
    turn_gain: float = setting(3.0, "K: turning speed per error in the heading", "1/s", above=0, most=20)
    look_ahead: float = setting(
        0.5, "It slows for the turn that is due this much later", "s", least=0, most=5
    )
    position_tolerance: float = setting(0.02, "Default for a goal", "m", above=0)
    orientation_tolerance: float = setting(0.01, "Default for a goal", "rad", above=0)
    timeout: float = setting(300.0, "Default for a goal", "s", above=0)
    patience: float = setting(20.0, "A goal ends after this long without progress", "s", above=0)


@dataclass(frozen=True, kw_only=True)
class PassingSettings(Settings):
    """How the base passes people."""

    side: Literal["right", "left"] = setting("right", "The side that the base keeps to: right or left")
    strength: float = setting(
        0.9,
        "Of the local attractors, over the least that makes a local minimum; 0 for none",
        least=0,
        most=0.99,
    )
    offset: float = setting(1.3, "From a person's line of walk to their attractor", "m", above=0, most=10)
    width: float = setting(1.0, "From an attractor to where it pulls hardest", "m", least=0.1, most=10)
    person_radius: float = setting(0.36, "Of a circle round a person", "m", above=0, most=2)
    foresight: float = setting(4.0, "A meeting is heeded this long before it", "s", least=0.5, most=20)


@dataclass(frozen=True, kw_only=True)
class DynamicsSettings(Settings):
    """The base's masses, wheels and motors, for the simulator and `identify` alone.

    The defaults are a MiR250's (Salamina 2024, table 3.5).
    """

    mass: float = setting(83.0, "Of all but the arm's moving links", "kg", least=1)
    inertia: float = setting(6.75, "Of the same, about the vertical", "kg m^2", least=0.01)
    height: float = setting(0.15, "Of its centre of mass", "m", least=0, most=5)
    wheel_radius: float = setting(0.1, "Of the driven wheels", "m", least=0.02, most=1)
    track: float = setting(0.41, "Between the driven wheels", "m", least=0.05, most=5)
    caster_length: float = setting(0.5, "Between the front and rear swivels", "m", least=0.05, most=5)
    caster_width: float = setting(0.375, "Between the left and right swivels", "m", least=0.05, most=5)
    caster_trail: float = setting(0.035, "From a swivel to its wheel's contact; assumed", "m", least=0.005)
    caster_inertia: float = setting(0.003, "About the swivel; assumed", "kg m^2", least=1e-5)
    caster_damping: float = setting(1e-5, "Of the swivel", "Nm s/rad", least=0)
    grip: float = setting(0.5, "f_a: the friction coefficient at its peak", least=0.01, most=2)
    sliding: float = setting(0.3, "f: the friction coefficient in a skid", least=0.01, most=2)
    peak_slip: float = setting(0.2, "s_1: the slip ratio at the peak", least=0.02, most=1)
    skid_slip: float = setting(0.8, "s_2: the slip ratio from which a wheel skids", above=0, most=2)
    peak_angle: float = setting(0.0873, "a_1: the slip angle at the peak", "rad", least=0.02, most=1.5)
    skid_angle: float = setting(0.4363, "a_2: the slip angle from which a wheel skids", "rad", above=0)
    side_share: float = setting(0.8, "Sideways friction over forward friction", above=0, most=2)
    aligning_arm: float = setting(0.0107, "Self-aligning torque over the sideways force", "m", least=0)
    gear_ratio: float = setting(10.167, "Motor turns per wheel turn", least=1, most=1000)
    rotor_mass: float = setting(1.5, "Of a motor's rotor, taken for a solid cylinder", "kg", least=0.01)
    rotor_diameter: float = setting(0.1, "Of the same", "m", least=0.005)
    torque_constant: float = setting(0.15, "Of a motor", "Nm/A", above=0)
    most_current: float = setting(20.7, "Of a motor", "A", above=0)
    resistance: float = setting(3.18, "Of its winding", "ohm", above=0)
    inductance: float = setting(0.00318, "Of its winding", "H", above=0)
    motor_acceleration: float = setting(1822.0, "The ramp on a motor's set speed", "rad/s^2", above=0)
    speed_gain: float = setting(20.0, "The speed loop's proportional gain", "A s/rad", above=0)
    speed_integral: float = setting(0.01, "Its integral gain", "A/rad", least=0)
    current_gain: float = setting(20.0, "The current loop's proportional gain", "V/A", above=0)
    current_integral: float = setting(5.0, "Its integral gain", "V/(A s)", least=0)
    command_timeout: float = setting(0.5, "The base stops after this long without a command", "s", above=0)

    def check(self) -> None:
        if self.peak_slip >= self.skid_slip or self.peak_angle >= self.skid_angle:
            raise InputError("the peak's slip and angle must be below the skid's")
        if 2 * self.caster_trail >= self.caster_length:
            raise InputError("caster_trail must be below half of caster_length")


@dataclass(frozen=True, kw_only=True)
class BaseSettings(Settings):
    """The top level of a base's file."""

    driving: DrivingSettings = setting(REQUIRED, "Limits, goals and the safety stage")
    passing: PassingSettings = setting(PassingSettings(), "How it passes people")
    dynamics: DynamicsSettings = setting(DynamicsSettings(), "Its masses, wheels and motors")


def base_file(robot: Robot) -> Path:
    """The file that the robot names."""
    if robot.settings.mobile is None:
        raise InputError(f"{robot.name} has no mobile base; try the robot mir250_ur5e")
    return robot.file.parent / robot.settings.mobile.base


def load_base(robot: Robot) -> BaseSettings:
    """The settings of a mobile robot's base."""
    data = read_versioned(file := base_file(robot), FORMAT_VERSION)
    with within(file):
        return build(BaseSettings, data)
