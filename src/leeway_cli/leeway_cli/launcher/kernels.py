"""Compiles a command's kernels ahead of it, so that this overlaps the rest of the first start."""

import argparse
import os
from collections.abc import Mapping

from leeway_cli.launcher.progress import progress
from leeway_cli.launcher.steps import Command, SetupError, Stamp, run_step
from leeway_cli.launcher.variables import command_variables
from leeway_cli.launcher.workspace import Workspace

_LOG = "kernels.log"


def warm_up(workspace: Workspace, base: Mapping[str, str], options: argparse.Namespace) -> None:
    """Fill Numba's cache for the first `demo` or `up`. This may fail: the nodes compile what is left."""
    if options.command not in ("demo", "up"):
        return
    stamp = Stamp(workspace.venv / "kernels.stamp", workspace.pins("numba="))
    if stamp.is_current():
        return
    chosen = [_from_anywhere(options.robot), _from_anywhere(options.scene or "empty")]
    command: Command = [workspace.python, "-P", "-m", "leeway_lockstep.warm_up", *chosen]
    variables = command_variables(workspace, base, built=[])
    try:
        run_step("compiling kernels", command, variables, workspace.home, _LOG)
    except SetupError:
        progress.say(f"going on, as the nodes can compile their own; see {workspace.home / _LOG}")
    else:
        stamp.write()


def _from_anywhere(name_or_path: str) -> str:
    """Steps do not run in the user's folder."""
    return os.path.abspath(name_or_path) if os.path.exists(name_or_path) else name_or_path
