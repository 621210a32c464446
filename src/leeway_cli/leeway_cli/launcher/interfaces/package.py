"""Where the files of a message package come from and go to."""

import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

#: The wheels install ROS into the virtual environment.
ROS = Path(sys.prefix)
INDEX = Path("share/ament_index/resource_index/rosidl_interfaces")


@dataclass(frozen=True)
class Package:
    """The package in the folder `source`, built under `home` in the folders that colcon would use."""

    source: Path
    home: Path

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def build(self) -> Path:
        return self.home / "build" / self.name

    @property
    def prefix(self) -> Path:
        return self.home / "install" / self.name

    @property
    def share(self) -> Path:
        return self.prefix / "share" / self.name

    @property
    def python(self) -> Path:
        """The folder that Python imports."""
        return self.prefix / f"lib/python{sysconfig.get_python_version()}/site-packages" / self.name

    def definitions(self) -> list[Path]:
        """Its messages, services and actions, relative to `source`."""
        files = [path for kind in ("action", "msg", "srv") for path in self.source.glob(f"{kind}/*.{kind}")]
        return sorted(path.relative_to(self.source) for path in files)

    def output_of(self, generator: str) -> Path:
        """The folder that a generator writes to."""
        places = {"rosidl_generator_type_description": self.share, "rosidl_generator_py": self.python}
        return places.get(generator, self.build / generator / self.name)


def upstream_packages() -> list[str]:
    """The message packages of the wheels, which a definition may refer to."""
    return sorted(path.name for path in (ROS / INDEX).iterdir())
