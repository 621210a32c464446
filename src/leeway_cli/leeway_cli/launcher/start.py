"""From a command line to that command running inside a ready environment."""

import argparse
import os
import signal
from collections.abc import Sequence
from pathlib import Path

from leeway_cli.arguments import grammar as arguments
from leeway_cli.launcher import build, kernels
from leeway_cli.launcher.dependencies import Dependencies
from leeway_cli.launcher.needs import needs_of
from leeway_cli.launcher.steps import SetupError, locked, side_by_side
from leeway_cli.launcher.variables import base_variables, command_variables
from leeway_cli.launcher.workspace import Ros, Workspace, locate
from leeway_client import stopping
from leeway_client.console import say


def start(root: str, argv: Sequence[str]) -> int:
    """Replace this process with the command in `argv`. Returns an exit status if there is nothing to run."""
    options = arguments.parse(argv)
    try:
        workspace = locate(Path(root), os.environ)
        base = base_variables(workspace, os.environ)
    except SetupError as error:
        say(str(error))
        return 2
    if options.command == "test" and not workspace.is_clone:
        say("the tests are not installed; run ./leeway test in a clone of the repository")
        return 2

    stopping.raise_on_signal()
    try:
        variables = _prepare(workspace, base, options)
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        say("interrupted; the next start will finish setting up")
        return 1
    if options.command == "fetch":
        say("everything is installed; no command needs a network now")
        return 0

    # -P keeps the user's current folder from shadowing Leeway's modules.
    python = [str(workspace.python), "-P", "-m"]
    command = options.words if options.command == "run" else [*python, "leeway_cli", *argv]
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the command would inherit that.
    if options.command != "run":
        stopping.defer()
    try:
        os.execvpe(command[0], command, variables)
    except (OSError, ValueError) as error:
        say(f"cannot run {command[0]!r}: {getattr(error, 'strerror', error)}")
        return 2


def _prepare(workspace: Workspace, base: dict[str, str], options: argparse.Namespace) -> dict[str, str]:
    """Install, build and compile whatever is missing, and return the variables to run commands with."""
    uses_ros = workspace.ros is not Ros.NONE
    if uses_ros and not workspace.install.exists():
        build.check_toolchain(workspace, base)  # Before the download, not after it.
    workspace.home.mkdir(parents=True, exist_ok=True)
    dependencies = Dependencies(workspace, base)
    built: list[str] = []

    def install_and_build() -> None:
        if uses_ros:
            dependencies.install_ros()
            built.extend(build.build(workspace, base))
        dependencies.install_extras(needs_of(options, workspace.is_clone))

    with locked(workspace.home):
        (workspace.home / "COLCON_IGNORE").touch()
        dependencies.install_core()
        side_by_side(install_and_build, lambda: kernels.warm_up(workspace, base, options))
    variables = command_variables(workspace, base, built)
    if options.command == "bench" and (placo := dependencies.placo_python()):
        variables["LEEWAY_PLACO_PYTHON"] = str(placo)
    return variables
