"""Runs Leeway's commands as processes, and waits for them."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-P", "-m", "leeway_cli"]

# Only a hang takes this long.
PATIENCE = 180.0


def eventually(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + PATIENCE
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return bool(condition())


def is_alive(pid: int) -> bool:
    """False for a zombie too, which an orphan stays in a container that does not reap."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def run(*command: object, cwd: Path | None = None, **variables: str) -> subprocess.CompletedProcess[str]:
    """Run a command to its end, and check that it showed no traceback."""
    result = subprocess.run(
        list(map(str, command)),
        env=os.environ | variables,
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert "Traceback" not in result.stderr, result.stderr
    return result


class NeverStop:
    """Stands for the user's Ctrl-C, for a command that runs in the test's own process."""

    def check(self):
        pass
