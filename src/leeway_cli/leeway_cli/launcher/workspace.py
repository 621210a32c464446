"""Where the sources and their environment are, and which ROS that environment uses."""

import enum
import hashlib
import platform
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from leeway_cli.launcher.steps import SetupError

_WHEEL_PYTHONS = ((3, 11), (3, 12), (3, 13))
_WHEEL_GLIBC = (2, 28)
_SYSTEM_ROS = Path("/opt/ros/jazzy")


class Ros(enum.Enum):
    """Where ROS comes from. The values are those of LEEWAY_ROS."""

    WHEELS = "wheels"
    INSTALLED = "installed"
    NONE = "none"


@dataclass(frozen=True)
class Workspace:
    """The sources in `root`, and their environment in `home`, made with the interpreter `base_python`."""

    root: Path
    home: Path
    ros: Ros
    base_python: Path
    python_version: str
    ros_prefix: Path | None = None  # Of an installed ROS.

    @property
    def venv(self) -> Path:
        return self.home / "venv"

    @property
    def python(self) -> Path:
        return self.venv / "bin" / "python"

    @property
    def install(self) -> Path:
        return self.home / "install"

    @property
    def is_clone(self) -> bool:
        """False for the copy inside a wheel, which has no tests."""
        return _is_clone(self.root)

    def site_packages(self, prefix: Path) -> Path:
        return prefix / "lib" / f"python{self.python_version}" / "site-packages"

    def pins(self, *prefixes: str) -> list[str]:
        """The lines of the lock file that begin with one of these."""
        lines = (self.root / "requirements.lock").read_text().splitlines()
        return [line for line in lines if line.startswith(prefixes)]

    def packages(self) -> list[Path]:
        """The folders of Leeway's own packages."""
        return sorted(path.parent for path in self.root.glob("src/*/package.xml"))


def locate(root: Path, variables: Mapping[str, str]) -> Workspace:
    """Decide, from this machine and the user's variables, on the environment for the sources in `root`."""
    prefix = _installed_ros(variables)
    ros = choose_ros(variables.get("LEEWAY_ROS", ""), _wheels_exist(), installed=prefix is not None)
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    python = Path(sys.base_prefix, "bin", f"python{version}")
    if ros is Ros.INSTALLED and prefix is not None:
        python, version = _python_of(prefix)
    else:
        prefix = None
    home = _base_folder(root, variables) / f"{ros.value}-{version}"
    return Workspace(root, home, ros, python if python.exists() else Path(sys.executable), version, prefix)


def choose_ros(wish: str, wheels: bool, installed: bool) -> Ros:
    """The ROS that the user wishes for, else the wheels, else an installed one, else none."""
    available = {Ros.WHEELS: wheels, Ros.INSTALLED: installed, Ros.NONE: True}
    choices = [ros.value for ros, exists in available.items() if exists]
    if wish and wish not in choices:
        raise SetupError(f"LEEWAY_ROS is {wish!r}; the choices on this machine are {', '.join(choices)}")
    return Ros(wish or choices[0])


def _is_clone(root: Path) -> bool:
    return (root / "leeway").is_file()


def _wheels_exist() -> bool:
    if (sys.platform, platform.machine()) != ("linux", "x86_64") or sys.version_info[
        :2
    ] not in _WHEEL_PYTHONS:
        return False
    library, version = platform.libc_ver()
    return library == "glibc" and tuple(map(int, version.split(".")[:2])) >= _WHEEL_GLIBC


def _installed_ros(variables: Mapping[str, str]) -> Path | None:
    """The prefix that holds rclpy, in the Jazzy that is sourced or else in the usual place."""
    sourced = variables.get("AMENT_PREFIX_PATH", "") if variables.get("ROS_DISTRO") == "jazzy" else ""
    for prefix in [*map(Path, filter(None, sourced.split(":"))), _SYSTEM_ROS]:
        if (prefix / "local_setup.sh").is_file() and any(prefix.glob("lib/python3.*/site-packages/rclpy")):
            return prefix
    return None


def _python_of(prefix: Path) -> tuple[Path, str]:
    """The interpreter that an installed ROS was built for, and its version."""
    name = next(prefix.glob("lib/python3.*/site-packages/rclpy")).parents[1].name
    for folder in (prefix, Path("/usr"), Path(sys.base_prefix)):
        if (folder / "bin" / name).exists():
            return folder / "bin" / name, name.removeprefix("python")
    raise SetupError(f"the ROS in {prefix} was built for {name}. Start again with: {name} leeway")


def _base_folder(root: Path, variables: Mapping[str, str]) -> Path:
    if variables.get("LEEWAY_HOME"):
        return Path(variables["LEEWAY_HOME"]).resolve()
    if _is_clone(root):
        return root / ".leeway"
    cache = Path(variables.get("XDG_CACHE_HOME") or Path.home() / ".cache").resolve()
    return cache / "leeway" / hashlib.sha256(bytes(root)).hexdigest()[:12]
