"""The skin file that calibration writes."""

from dataclasses import dataclass
from pathlib import Path

from leeway_model.errors import InputError
from leeway_model.files.reading import read_versioned
from leeway_model.settings import REQUIRED, ZERO, Settings, Vector, build, setting, within

FORMAT_VERSION = 1
IMU_TOPIC = "skin/imu"


@dataclass(frozen=True, kw_only=True)
class Unit(Settings):
    """A range sensor and an IMU that share a frame, whose x axis is the beam."""

    name: str = setting(REQUIRED, "Its frame, as its messages give it")
    link: str = setting(REQUIRED, "The link that carries it")
    xyz: Vector = setting(REQUIRED, "Its position in the link's frame", "m")
    rpy: Vector = setting(REQUIRED, "Its orientation in the link's frame", "rad")
    position_sigma: float = setting(0.0, "Standard deviation of xyz in its worst direction", "m", least=0)
    angle_sigma: float = setting(0.0, "The same for its orientation", "rad", least=0)
    accelerometer_bias: Vector = setting(ZERO, "As estimated", "m/s^2")
    gyroscope_bias: Vector = setting(ZERO, "As estimated", "rad/s")
    time_offset: float = setting(0.0, "How much later its stamps are than the joint states'", "s")


@dataclass(frozen=True, kw_only=True)
class SkinFile(Settings):
    """The top level of a skin file."""

    units: tuple[Unit, ...] = setting((), "The units that were located")
    unplaced: dict[str, str] = setting({}, "The others, each with the reason")

    def check(self) -> None:
        if len({unit.name for unit in self.units}) < len(self.units):
            raise InputError("units: a name appears twice")


def read_skin_file(path: Path) -> SkinFile:
    """Read the calibrated units. Raises `InputError` for a bad file."""
    data = read_versioned(path, FORMAT_VERSION)
    with within(path):
        return build(SkinFile, data)
