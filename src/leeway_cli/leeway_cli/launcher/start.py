"""From a command line to that command running inside a ready environment."""

import argparse
import os
import signal
from collections.abc import Sequence
from pathlib import Path

from leeway_bringup.defaults import DEMO_SCENE
from leeway_cli.arguments import grammar as arguments
from leeway_cli.launcher import build, dependencies
from leeway_cli.launcher.steps import SetupError, locked
from leeway_cli.launcher.variables import base_variables, command_variables
from leeway_cli.launcher.workspace import Ros, Workspace, locate
from leeway_client import stopping
from leeway_client.console import say


def start(root: str, argv: Sequence[str]) -> int:
    """Replace this process with the command in `argv`. Returns an exit status only if that fails."""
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
    """Install and build whatever is missing, and return the variables to run commands with."""
    uses_ros = workspace.ros is not Ros.NONE
    if uses_ros and not workspace.install.exists():
        build.check_toolchain(workspace, base)  # Before the download, not after it.
    workspace.home.mkdir(parents=True, exist_ok=True)
    with locked(workspace.home):
        (workspace.home / "COLCON_IGNORE").touch()
        dependencies.install(workspace, base, _extras(workspace, options))
        built = build.build(workspace, base) if uses_ros else []
        if options.command == "bench" and options.name == "step":
            try:
                dependencies.install(workspace, base, ["peers"])
                base = base | {"LEEWAY_PLACO_PYTHON": str(dependencies.install_placo(workspace, base))}
            except SetupError as error:
                say(f"going on without some peers: {error}")
        if options.command == "bench" and options.name == "camera":
            try:
                dependencies.install(workspace, base, ["examples", "octomap"])
            except SetupError as error:
                say(f"going on without the real arm or OctoMap: {error}")
    return command_variables(workspace, base, built)


def _extras(workspace: Workspace, options: argparse.Namespace) -> list[str]:
    """The dependency groups that a command needs beyond the core."""
    command = options.command
    developing = workspace.is_clone and command in ("run", "test")
    wanted = {
        "test": developing,
        "examples": workspace.is_clone and command == "test",
        "toolpath": command not in ("reach", "drive", "demo")
        or getattr(options, "scene", "") not in ("", DEMO_SCENE),
        "plots": command in ("bench", "toolpath", "add-robot", "schedule") or developing,
        "cell": command in ("schedule", "hand-eye") or developing or _uses_cell(options),
        "bags": command in ("run", "test", "calibrate", "replay") or bool(getattr(options, "record", None)),
    }
    return [name for name, needed in wanted.items() if needed]


def _uses_cell(options: argparse.Namespace) -> bool:
    """Whether there are markers to find. A scene is only glanced at, as there is no YAML reader yet."""
    scene = getattr(options, "scene", "") if options.command in ("demo", "up") else ""
    if getattr(options, "layout", "") or getattr(options, "name", "") == "cell" or scene == "disassembly":
        return True
    try:
        if not Path(scene).expanduser().is_file():
            return False
        with Path(scene).expanduser().open("rb") as file:
            return b"cell:" in file.read(1 << 20).replace(b"\0", b"")
    except (OSError, ValueError):
        return False
