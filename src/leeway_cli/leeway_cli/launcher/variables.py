"""The environment variables that builds and commands run with."""

import json
import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path

from leeway_bringup.discovery import discovery_changes
from leeway_bringup.tuning import THREAD_COUNTS, tuning_variables
from leeway_cli.launcher.steps import SetupError
from leeway_cli.launcher.workspace import Ros, Workspace

_HIGHEST_DOMAIN = 232
_PREFIX_PATHS = ("AMENT_PREFIX_PATH", "COLCON_PREFIX_PATH")
_SEARCH_PATHS = (*_PREFIX_PATHS, "CMAKE_PREFIX_PATH", "LD_LIBRARY_PATH", "PYTHONPATH")


def base_variables(workspace: Workspace, inherited: Mapping[str, str]) -> dict[str, str]:
    """The virtual environment and its ROS, without Leeway's own packages."""
    variables = dict(inherited)
    for name in ("PYTHONHOME", "_ROS_WHEELS_BOOTSTRAP_COMPLETE"):
        variables.pop(name, None)
    if workspace.ros_prefix is None:
        _forget_other_ros(variables)
    else:
        if str(workspace.ros_prefix) not in variables.get("AMENT_PREFIX_PATH", "").split(":"):
            variables = _sourced(workspace.ros_prefix / "local_setup.sh", workspace.base_python, variables)
        _prepend(variables, "PYTHONPATH", [workspace.site_packages(workspace.venv)])
    if workspace.ros is Ros.WHEELS:
        variables["RMW_IMPLEMENTATION"] = "rmw_fastrtps_cpp"
        _prepend(variables, "AMENT_PREFIX_PATH", [workspace.venv])
        _prepend(variables, "CMAKE_PREFIX_PATH", [workspace.venv])
    _prepend(variables, "PATH", [workspace.venv / "bin"])
    _confine_discovery(variables)
    variables = tuning_variables(workspace.root) | variables
    variables.update(dict.fromkeys(THREAD_COUNTS, "1"))
    variables["VIRTUAL_ENV"] = str(workspace.venv)
    variables["NUMBA_CACHE_DIR"] = str(workspace.home / "numba")
    if variables.pop("PYTHONDONTWRITEBYTECODE", None):
        # Keep the sources clean, as the user asked, without compiling every library at every start.
        variables.setdefault("PYTHONPYCACHEPREFIX", str(workspace.home / "bytecode"))
    return variables


def command_variables(workspace: Workspace, base: Mapping[str, str], built: Iterable[str]) -> dict[str, str]:
    """`base` with the `built` packages on top. Python finds the sources first, so edits need no build."""
    variables = dict(base)
    prefixes = [workspace.install / name for name in built]
    _prepend(variables, "AMENT_PREFIX_PATH", prefixes)
    _prepend(variables, "CMAKE_PREFIX_PATH", prefixes)
    _prepend(variables, "LD_LIBRARY_PATH", [path / "lib" for path in prefixes if any(path.glob("lib/lib*"))])
    sources = {path.name: path for path in workspace.packages() if (path / path.name).is_dir()}
    generated = [workspace.site_packages(path) for path in prefixes if path.name not in sources]
    # The executables that `ros2 launch` starts look their entry points up in the build's metadata.
    builds = [workspace.install.with_name("build") / name for name in sources]
    metadata = [path for path in builds if (path / f"{path.name}.egg-info").is_dir()]
    _prepend(variables, "PYTHONPATH", [*sources.values(), *generated, *metadata])
    return variables


def _prepend(variables: dict[str, str], name: str, folders: Iterable[Path]) -> None:
    entries = [*map(str, folders), *filter(None, variables.get(name, "").split(":"))]
    if entries:
        variables[name] = ":".join(dict.fromkeys(entries))


def _forget_other_ros(variables: dict[str, str]) -> None:
    """Drop a sourced ROS from the search paths: its libraries do not mix with the wheels'."""
    prefixes = [entry for name in _PREFIX_PATHS for entry in variables.get(name, "").split(":") if entry]
    for name in _SEARCH_PATHS:
        entries = filter(None, variables.pop(name, "").split(":"))
        _prepend(
            variables, name, [Path(e) for e in entries if not any(map(Path(e).is_relative_to, prefixes))]
        )


def _sourced(script: Path, python: Path, variables: Mapping[str, str]) -> dict[str, str]:
    dump = "import json, os; print(json.dumps(dict(os.environ)))"
    command = ["sh", "-c", '. "$0" >&2 && exec "$1" -c "$2"', str(script), str(python), dump]
    inherited = {**variables, "AMENT_CURRENT_PREFIX": str(script.parent)}
    result = subprocess.run(command, env=inherited, capture_output=True, text=True)
    if result.returncode != 0:
        raise SetupError(f"cannot source {script}: {result.stderr.strip()}")
    return json.loads(result.stdout)


def _confine_discovery(variables: dict[str, str]) -> None:
    """Apply the user's wish for discovery, and check the domain."""
    try:
        changes = discovery_changes(variables)
    except ValueError as error:
        raise SetupError(str(error)) from None
    domain = variables.get("ROS_DOMAIN_ID") or "0"
    if not domain.isdecimal() or int(domain) > _HIGHEST_DOMAIN:
        raise SetupError(
            f"ROS_DOMAIN_ID is {domain!r}; it must be a whole number from 0 to {_HIGHEST_DOMAIN}"
        )
    for name, value in changes.items():
        if value is None:
            del variables[name]
        else:
            variables[name] = value
