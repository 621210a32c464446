"""Builds the packages whose messages or metadata have changed: directly for the wheels, else with colcon."""

import os
import shutil
import sysconfig
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from leeway_cli.launcher.executables import install_executables
from leeway_cli.launcher.steps import SetupError, Stamp, run_step
from leeway_cli.launcher.variables import command_variables
from leeway_cli.launcher.workspace import Ros, Workspace

_BUILD_INPUTS = ("package.xml", "setup.py", "setup.cfg", "CMakeLists.txt", "msg/*", "srv/*", "action/*")
_INDEX = "share/ament_index/resource_index/packages"
_ERRORS_SHOWN = 5
#: What leeway_bringup's CMakeLists.txt installs from the top of the repository.
SHARED_FOLDERS = ("config", "launch", "rviz", "urdf")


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


def uses_colcon(workspace: Workspace) -> bool:
    """Whether to build with colcon: for an installed ROS, or if the workspace has a user's own package."""
    foreign = [package for package in workspace.packages() if not package.name.startswith("leeway_")]
    return workspace.ros is not Ros.WHEELS or bool(foreign)


def package_stamp(workspace: Workspace, package: Path) -> Stamp:
    """Current while nothing has changed that the build of `package` depends on."""
    files = [path for pattern in _BUILD_INPUTS for path in sorted(package.glob(pattern))]
    if not uses_colcon(workspace):
        files += sorted(Path(__file__).with_name("interfaces").glob("*.py"))
    return Stamp(
        workspace.install / package.name / "built.stamp",
        [(path, path.read_bytes()) for path in [*files, workspace.root / "colcon.meta"]],
        workspace.pins("ros-", "numpy="),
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
    if stale:
        check_toolchain(workspace, variables)
        for package in stale:
            shutil.rmtree(workspace.install / package.name, ignore_errors=True)
            shutil.rmtree(workspace.home / "build" / package.name, ignore_errors=True)
        if uses_colcon(workspace):
            _build_with_colcon(workspace, variables, packages, [package.name for package in stale])
        else:
            _build_directly(workspace, variables, stale)
        for package in stale:
            stamps[package.name].write()
    return list(stamps)


def _build_directly(workspace: Workspace, variables: Mapping[str, str], packages: Sequence[Path]) -> None:
    """Install what ROS looks up of each package, and compile the messages. Python imports the sources."""
    for package in packages:
        prefix = workspace.install / package.name
        share = prefix / "share" / package.name
        for folder in (prefix / _INDEX, share):
            folder.mkdir(parents=True)
        (prefix / _INDEX / package.name).touch()
        (share / "package.xml").symlink_to(package / "package.xml")
        install_executables(package, prefix)
        if package.name == "leeway_bringup":
            for name in SHARED_FOLDERS:
                # `ros2 launch` follows a link to a file, but not one to a folder.
                shutil.copytree(workspace.root / name, share / name, copy_function=os.symlink)
    if messages := [package for package in packages if package.name.endswith("_msgs")]:
        command: list[str | Path] = [workspace.python, "-P", "-m", "leeway_cli.launcher.interfaces"]
        with_sources = command_variables(workspace, variables, built=[])
        run_step("building the messages", [*command, workspace.home, *messages], with_sources, workspace.home)


def _build_with_colcon(
    workspace: Workspace, variables: Mapping[str, str], packages: Sequence[Path], names: Sequence[str]
) -> None:
    """Build those of `packages` that have these `names`."""
    command: list[str | Path] = [workspace.python, "-m", "colcon", "build", "--symlink-install"]
    command += ["--base-paths", *packages, "--packages-select", *names]
    command += ["--metas", workspace.root / "colcon.meta"]
    command += ["--cmake-args", "-GNinja", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={workspace.python}"]
    title = ", ".join(names) if len(names) <= 3 else f"{len(names)} packages"
    try:
        run_step(f"building {title}", command, variables, workspace.home)
    except SetupError as error:
        raise SetupError("\n".join([str(error), *_compiler_errors(workspace, names)])) from None
