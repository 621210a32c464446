"""Builds the packages whose messages or metadata have changed."""

import shutil
import sysconfig
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from leeway_cli.launcher.steps import SetupError, Stamp, run_step
from leeway_cli.launcher.workspace import Ros, Workspace

_BUILD_INPUTS = ("package.xml", "setup.py", "setup.cfg", "CMakeLists.txt", "msg/*", "srv/*", "action/*")
_INDEX = "share/ament_index/resource_index/packages"
_PYTHON_ONLY = Path(__file__).with_name("python_only.cmake")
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
    if workspace.ros is Ros.WHEELS:
        files.append(_PYTHON_ONLY)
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
    stale = [package for package in packages if not stamps[package.name].is_current()]
    to_compile = [package.name for package in stale if _needs_colcon(workspace, package)]
    if to_compile:
        check_toolchain(workspace, variables)
    for package in stale:
        shutil.rmtree(workspace.install / package.name, ignore_errors=True)
        shutil.rmtree(workspace.home / "build" / package.name, ignore_errors=True)
        if package.name not in to_compile:
            _register(workspace, package)
            stamps[package.name].write()
    if to_compile:
        _colcon(
            workspace, variables, [each for each in packages if _needs_colcon(workspace, each)], to_compile
        )
        for name in to_compile:
            stamps[name].write()
    return list(stamps)


def _needs_colcon(workspace: Workspace, package: Path) -> bool:
    """All that setuptools would add is executables for `ros2 run` and `ros2 launch`, which the wheels lack."""
    return workspace.ros is not Ros.WHEELS or not (package / "setup.py").is_file()


def _register(workspace: Workspace, package: Path) -> None:
    """Enter a Python package in the ament index. Its code is imported from the sources."""
    prefix = workspace.install / package.name
    for folder in (_INDEX, f"share/{package.name}"):
        (prefix / folder).mkdir(parents=True)
    (prefix / _INDEX / package.name).touch()
    (prefix / "share" / package.name / "package.xml").symlink_to(package / "package.xml")


def _colcon(
    workspace: Workspace, variables: Mapping[str, str], packages: Sequence[Path], names: Sequence[str]
) -> None:
    """Build those of `packages` that have these `names`."""
    command: list[str | Path] = [workspace.python, "-m", "colcon", "build", "--symlink-install"]
    command += ["--base-paths", *packages, "--packages-select", *names]
    command += ["--metas", workspace.root / "colcon.meta"]
    command += ["--cmake-args", "-GNinja", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={workspace.python}"]
    if workspace.ros is Ros.WHEELS:
        command += ["--no-warn-unused-cli", f"-DLEEWAY_INTERFACE_OPTIONS={_PYTHON_ONLY}"]
    title = ", ".join(names) if len(names) <= 2 else f"{len(names)} packages"
    try:
        run_step(f"building {title}", command, variables, workspace.home)
    except SetupError as error:
        raise SetupError("\n".join([str(error), *_compiler_errors(workspace, names)])) from None
