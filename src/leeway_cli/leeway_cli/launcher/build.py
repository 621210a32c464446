"""Builds with colcon the packages whose messages or metadata have changed."""

import shutil
import sysconfig
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from leeway_cli.launcher.steps import SetupError, Stamp, run_step
from leeway_cli.launcher.workspace import Ros, Workspace

_BUILD_INPUTS = ("package.xml", "setup.py", "setup.cfg", "CMakeLists.txt", "msg/*", "srv/*", "action/*")
_INDEX = "share/ament_index/resource_index/packages"
_ERRORS_SHOWN = 5


def check_toolchain(workspace: Workspace, variables: Mapping[str, str]) -> None:
    """Raise SetupError unless the messages can be compiled."""
    for name, default in (("CC", "cc"), ("CXX", "c++")):
        compiler = (variables.get(name, "").split() or [default])[0]
        if shutil.which(compiler, path=variables.get("PATH")) is None:
            raise SetupError(
                f"ROS messages need a C and a C++ compiler, and {compiler!r} was not found. "
                "On Debian or Ubuntu: sudo apt install build-essential"
            )
    if workspace.ros is Ros.WHEELS and not Path(sysconfig.get_path("include"), "Python.h").is_file():
        raise SetupError(
            "ROS messages need Python's headers, and Python.h was not found. "
            f"On Debian or Ubuntu: sudo apt install python{workspace.python_version}-dev"
        )


def packages_to_build(workspace: Workspace, variables: Mapping[str, str]) -> list[Path]:
    """Leeway's packages, and a stand-in for each upstream package that this ROS lacks."""
    prefixes = [Path(entry) for entry in variables.get("AMENT_PREFIX_PATH", "").split(":") if entry]
    upstream = [prefix for prefix in prefixes if not prefix.is_relative_to(workspace.install)]
    stand_ins = sorted(path.parent for path in workspace.root.glob("src/stand_ins/*/package.xml"))
    missing = [path for path in stand_ins if not any((p / _INDEX / path.name).exists() for p in upstream)]
    return workspace.packages() + missing


def package_stamp(workspace: Workspace, package: Path) -> Stamp:
    """Current while nothing has changed that the build of `package` depends on."""
    files = [path for pattern in _BUILD_INPUTS for path in sorted(package.glob(pattern))]
    lock = (workspace.root / "requirements.lock").read_text().splitlines()
    return Stamp(
        workspace.install / package.name / "built.stamp",
        [(path, path.read_bytes()) for path in [*files, workspace.root / "colcon.meta"]],
        [line for line in lock if line.startswith(("ros-", "numpy="))],
    )


def _compiler_errors(workspace: Workspace, names: Sequence[str]) -> Iterator[str]:
    """The first errors in each package's log. Ninja prints them on standard output, which colcon hides."""
    for name in names:
        log = workspace.home / "log" / "latest_build" / name / "stdout.log"
        lines = log.read_text(errors="replace").splitlines() if log.is_file() else []
        errors = [line for line in lines if "error: " in line]
        if errors:
            yield f"From {log}:"
            yield from errors[:_ERRORS_SHOWN]


def build(workspace: Workspace, variables: Mapping[str, str]) -> list[str]:
    """Bring the install space up to date, and return the names of its packages."""
    packages = packages_to_build(workspace, variables)
    stamps = {package.name: package_stamp(workspace, package) for package in packages}
    stale = [name for name, stamp in stamps.items() if not stamp.is_current()]
    if stale:
        check_toolchain(workspace, variables)
        for name in stale:
            shutil.rmtree(workspace.install / name, ignore_errors=True)
            shutil.rmtree(workspace.home / "build" / name, ignore_errors=True)
        command: list[str | Path] = [workspace.python, "-m", "colcon", "build", "--symlink-install"]
        command += ["--base-paths", *packages, "--packages-select", *stale]
        command += ["--metas", workspace.root / "colcon.meta"]
        command += [
            "--cmake-args",
            "-GNinja",
            "-DBUILD_TESTING=OFF",
            f"-DPython3_EXECUTABLE={workspace.python}",
        ]
        title = ", ".join(stale) if len(stale) <= 3 else f"{len(stale)} packages"
        try:
            run_step(f"building {title}", command, variables, workspace.home)
        except SetupError as error:
            raise SetupError("\n".join([str(error), *_compiler_errors(workspace, stale)])) from None
        for name in stale:
            stamps[name].write()
    return list(stamps)
