"""Makes the empty virtual environment, with pip in it."""

import importlib.util
import shlex
import shutil
import sys
import sysconfig
import zipfile
from collections.abc import Mapping
from pathlib import Path

from leeway_cli.launcher.progress import progress
from leeway_cli.launcher.steps import Stamp, run_step
from leeway_cli.launcher.workspace import Ros, Workspace


def create(workspace: Workspace, variables: Mapping[str, str]) -> None:
    """Make the environment, unless it is there. One that was moved or left unfinished is made anew."""
    stamp = Stamp(workspace.venv / "created.stamp", workspace.venv, workspace.ros_prefix)
    if stamp.is_current() and workspace.python.exists():
        return
    progress.say(f"setting up {workspace.home}. This takes a minute or two, once")
    for folder in (workspace.venv, workspace.install):
        shutil.rmtree(folder, ignore_errors=True)
    command: list[str | Path] = [workspace.base_python, "-m", "venv", workspace.venv]
    if workspace.ros is Ros.INSTALLED:
        command.append("--system-site-packages")
    if pip := _bundled_pip(workspace):
        command.append("--without-pip")
    run_step("making a virtual environment", command, variables, workspace.home)
    if pip:
        _unpack_pip(workspace, pip)
    stamp.write()


def _bundled_pip(workspace: Workspace) -> Path | None:
    """The wheel that `venv` would install, if the environment is for this very Python."""
    ensurepip = importlib.util.find_spec("ensurepip")
    if (
        not (ensurepip and ensurepip.origin)
        or Path(workspace.base_python).resolve() != Path(sys.executable).resolve()
    ):
        return None
    folder = sysconfig.get_config_var("WHEEL_PKG_DIR") or Path(ensurepip.origin).with_name("_bundled")
    wheels = list(Path(folder).glob("pip-*.whl"))
    return wheels[0] if len(wheels) == 1 else None


def _unpack_pip(workspace: Workspace, wheel: Path) -> None:
    """`venv` takes seconds over this, as it byte-compiles all of pip and setuptools."""
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(workspace.site_packages(workspace.venv))
    for name in ("pip", "pip3", f"pip{workspace.python_version}"):
        script = workspace.venv / "bin" / name
        script.write_text(f'#!/bin/sh\nexec {shlex.quote(str(workspace.python))} -P -m pip "$@"\n')
        script.chmod(0o755)
