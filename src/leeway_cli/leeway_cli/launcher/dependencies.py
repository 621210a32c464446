"""Makes the virtual environment and fills it from the lock file."""

import ast
import re
import shutil
import subprocess
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from leeway_cli.launcher.steps import SetupError, Stamp, run_step
from leeway_cli.launcher.workspace import Ros, Workspace
from leeway_client.console import say

_GROUPS = {
    Ros.WHEELS: ["core", "build", "ros-wheels"],
    Ros.INSTALLED: ["core", "build"],
    Ros.NONE: ["core"],
}
_EXTRAS = {
    "test": "the test tools",
    "toolpath": "the toolpath optimiser's libraries",
    "plots": "Matplotlib",
    "bags": "rosbags",
    "cell": "OpenCV and OR-Tools",
    "peers": "Pink and mink",
    "octomap": "OctoMap",
    "examples": "the example robots",
}
_UV_VARIABLE_OF_PIP_SETTING = {
    "index-url": "UV_DEFAULT_INDEX",
    "extra-index-url": "UV_INDEX",
    "trusted-host": "UV_INSECURE_HOST",
    "cert": "SSL_CERT_FILE",
    "client-cert": "SSL_CLIENT_CERT",
    "proxy": "ALL_PROXY",
}
_BUILD_MACHINE_INCLUDES = re.compile(r'"/opt/python/[^"]*"')


def install(workspace: Workspace, variables: Mapping[str, str], extras: Iterable[str] = ()) -> None:
    """Bring the virtual environment up to date. With nothing to do, this only reads a few files."""
    groups, lock = _groups(workspace), (workspace.root / "requirements.lock").read_text()
    _create(workspace, variables)
    wanted = {"the dependencies": _GROUPS[workspace.ros]} | {_EXTRAS[name]: [name] for name in extras}
    for title, names in wanted.items():
        requirements = [requirement for name in names for requirement in groups[name]]
        stamp = Stamp(workspace.venv / f"{names[0]}.stamp", lock, requirements)
        if stamp.is_current():
            continue
        # An installer that was killed may leave half a package, which the next run would take for whole.
        _creation_stamp(workspace).clear()
        (workspace.home / "constraints.txt").write_text(lock)
        try:
            _install_packages(workspace, variables, f"installing {title}", requirements)
        except SetupError:
            _creation_stamp(workspace).write()
            raise
        if workspace.ros is Ros.WHEELS:
            _repair_include_folders(workspace, variables)
        _creation_stamp(workspace).write()
        stamp.write()


def install_placo(workspace: Workspace, variables: Mapping[str, str]) -> Path:
    """The Python of an environment with PlaCo, whose Pinocchio is older than the workspace's."""
    own, requirements = replace(workspace, home=workspace.home / "placo"), _groups(workspace)["placo"]
    stamp = Stamp(own.venv / "placo.stamp", requirements)
    if not stamp.is_current():
        own.home.mkdir(exist_ok=True)
        _create(own, variables)
        (own.home / "constraints.txt").touch()
        _install_packages(own, variables, "installing PlaCo", requirements)
        stamp.write()
    return own.python


def _groups(workspace: Workspace) -> dict[str, list[str]]:
    return tomllib.loads((workspace.root / "pyproject.toml").read_text())["dependency-groups"]


def uv_variables(pip_config: str) -> dict[str, str] | None:
    """uv's form of what `pip config list` printed, since uv reads none of it. None if only pip will do."""
    found = dict(line.split("=", 1) for line in pip_config.splitlines() if "=" in line)
    settings = {
        key.removeprefix(section): ast.literal_eval(value).strip()
        for section in ("global.", "install.", ":env:.")
        for key, value in found.items()
        if key.startswith(section)
    }
    if "no-index" in settings:
        return None
    variables = {
        uv: settings[pip].replace("\n", " ")
        for pip, uv in _UV_VARIABLE_OF_PIP_SETTING.items()
        if pip in settings
    }
    if "find-links" in settings:
        variables["UV_FIND_LINKS"] = ",".join(settings["find-links"].split())
    # As pip does, look for the pinned version in every index.
    return variables | {"UV_INDEX_STRATEGY": "unsafe-best-match"}


def _creation_stamp(workspace: Workspace) -> Stamp:
    return Stamp(workspace.venv / "created.stamp", workspace.venv, workspace.ros_prefix)


def _create(workspace: Workspace, variables: Mapping[str, str]) -> None:
    stamp = _creation_stamp(workspace)
    if stamp.is_current() and workspace.python.exists():
        return
    say(f"setting up {workspace.home}. This takes a few minutes, once")
    for folder in (workspace.venv, workspace.install):
        shutil.rmtree(folder, ignore_errors=True)
    shared = ["--system-site-packages"] if workspace.ros is Ros.INSTALLED else []
    command: list[str | Path] = [workspace.base_python, "-m", "venv", *shared, workspace.venv]
    run_step("making a virtual environment", command, variables, workspace.home)
    stamp.write()


def _install_packages(
    workspace: Workspace, variables: Mapping[str, str], title: str, names: list[str]
) -> None:
    pip: list[str | Path] = [workspace.python, "-m", "pip"]
    pinned = ["install", "--constraint", "constraints.txt"]
    # An installed ROS's packages must not count as already there.
    variables = {name: value for name, value in variables.items() if name != "PYTHONPATH"}
    config = subprocess.run([*pip, "config", "list"], env=variables, capture_output=True, text=True)
    settings = uv_variables(config.stdout) if config.returncode == 0 else None
    if settings is not None:
        uv = workspace.venv / "bin" / "uv"
        try:
            if not uv.exists():
                run_step(
                    "installing uv", [*pip, *pinned, "--only-binary=uv", "uv"], variables, workspace.home
                )
            command: list[str | Path] = [
                uv,
                "--no-config",
                "pip",
                *pinned,
                "--python",
                workspace.python,
                *names,
            ]
            run_step(title, command, {**variables, **settings}, workspace.home)
            return
        except SetupError:
            say("uv did not work; using pip, which is slower")
    run_step(title, [*pip, *pinned, *names], variables, workspace.home)


def _repair_include_folders(workspace: Workspace, variables: Mapping[str, str]) -> None:
    """The wheels name Python's and NumPy's headers on the machine that built them. Name ours."""
    query = "import numpy, sysconfig; print(sysconfig.get_path('include'), numpy.get_include(), sep=';')"
    result = subprocess.run([workspace.python, "-c", query], env=variables, capture_output=True, text=True)
    if result.returncode != 0:
        raise SetupError(f"NumPy was installed but does not import:\n{result.stderr}")
    for path in workspace.venv.glob("share/*/cmake/*generator_py*Export.cmake"):
        text = _BUILD_MACHINE_INCLUDES.sub(lambda _: f'"{result.stdout.strip()}"', path.read_text())
        path.unlink()  # uv links files to its cache, which writing in place would change too.
        path.write_text(text)
