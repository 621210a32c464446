"""`leeway test`: lint, types, import rules and the tests."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from leeway_bringup.console import say
from leeway_bringup.errors import JobError
from leeway_bringup.stopping import StopRequest

_ROOT = Path(__file__).resolve().parents[4]


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Run every check, even after one has failed, and name those that did."""
    if not (_ROOT / "test").is_dir():
        raise JobError("the tests are not installed; run ./leeway test in a clone of the repository")
    sources = [
        f"src/{path.name}/{path.name}" for path in sorted(_ROOT.glob("src/*")) if (path / path.name).is_dir()
    ]
    checks = {
        "ruff check": ["ruff", "check", "."],
        "ruff format": ["ruff", "format", "--check", "."],
        "mypy": ["mypy", "leeway", *sources],
        "import-linter": ["lint-imports", "--no-logo"],
        "pytest": [sys.executable, "-P", "-m", "pytest", "-n", "2", "--dist", "loadgroup", *options.words],
    }
    # Whatever the user has opted into, tests never leave this machine.
    variables = dict(os.environ, ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", LEEWAY_DISCOVERY_RANGE="")
    failed = []
    for name, command in checks.items():
        say(name)
        if _run(command, variables, stop) != 0:
            failed.append(name)
    if failed:
        raise JobError(f"failed: {', '.join(failed)}")
    say("all checks passed")
    return 0


def _run(command: list[str], variables: dict[str, str], stop: StopRequest) -> int:
    with subprocess.Popen(command, cwd=_ROOT, env=variables) as process:
        while not stop.made:
            try:
                return process.wait(timeout=0.1)
            except subprocess.TimeoutExpired:
                continue
        try:
            process.wait(timeout=10.0)  # Ctrl-C has reached it too, and pytest has fixtures to tear down.
        except subprocess.TimeoutExpired:
            process.terminate()
    raise KeyboardInterrupt
