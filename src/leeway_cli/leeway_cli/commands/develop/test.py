"""`leeway test`: lint, types, import rules and the tests."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from leeway_client.console import say
from leeway_client.errors import JobError
from leeway_client.stopping import StopRequest

_ROOT = Path(__file__).resolve().parents[5]
_COMPILE = [sys.executable, "-P", "-m", "leeway_lockstep.warm_up", "panda", "camera"]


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
    }
    tests = [sys.executable, "-P", "-m", "pytest", "-n", "2", "--dist", "loadgroup", *options.words]
    # Whatever the user has opted into, tests never leave this machine.
    variables = dict(os.environ, ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", LEEWAY_DISCOVERY_RANGE="")
    failed = []

    def check(name: str, command: list[str]) -> None:
        say(name)
        if _wait(subprocess.Popen(command, cwd=_ROOT, env=variables), stop) != 0:
            failed.append(name)

    # The kernels compile meanwhile, so that no test waits for them.
    with subprocess.Popen(_COMPILE, stderr=subprocess.DEVNULL) as compiling:
        try:
            for name, command in checks.items():
                check(name, command)
            _wait(compiling, stop)
        finally:
            compiling.terminate()
    check("pytest", tests)
    if failed:
        raise JobError(f"failed: {', '.join(failed)}")
    say("all checks passed")
    return 0


def _wait(process: subprocess.Popen[bytes], stop: StopRequest) -> int:
    with process:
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
