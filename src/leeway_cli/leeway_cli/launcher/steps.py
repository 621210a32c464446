"""Running the slow steps of a set-up: progress, a log, a lock, and a record of what has been finished."""

import contextlib
import fcntl
import hashlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from leeway_client.console import say

_LOG_LINES_SHOWN = 25


class SetupError(Exception):
    """The environment cannot be made. The message says why and what to do."""


def run_step(title: str, command: Sequence[str | Path], variables: Mapping[str, str], home: Path) -> None:
    """Run `command` in `home` with a line of progress. Its output is shown only if it fails."""
    log = home / "setup.log"
    started = time.monotonic()
    print(f"leeway: {title} ", end="", file=sys.stderr, flush=True)
    with log.open("w") as output:
        process = subprocess.Popen(
            command,
            env=variables,
            cwd=home,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            while process.poll() is None:
                try:
                    process.wait(timeout=2.0)
                except subprocess.TimeoutExpired:
                    print(".", end="", file=sys.stderr, flush=True)
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
            print(f" {time.monotonic() - started:.0f} s", file=sys.stderr, flush=True)
    if process.returncode != 0:
        tail = "\n".join(log.read_text(errors="replace").splitlines()[-_LOG_LINES_SHOWN:])
        raise SetupError(f"{title} failed. The end of {log}:\n{tail}")


@contextlib.contextmanager
def locked(home: Path) -> Iterator[None]:
    """Hold off other set-ups of `home`. The system drops the lock if this process dies."""
    with (home / "lock").open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say("waiting for another start to finish setting up")
            fcntl.flock(file, fcntl.LOCK_EX)
        yield


class Stamp:
    """Records that a step ended on certain inputs. An interrupted step leaves none, so it runs again."""

    def __init__(self, path: Path, *inputs: object) -> None:
        self._path = path
        self.digest = hashlib.sha256(repr(inputs).encode()).hexdigest()

    def is_current(self) -> bool:
        return self._path.is_file() and self._path.read_text() == self.digest

    def clear(self) -> None:
        self._path.unlink(missing_ok=True)

    def write(self) -> None:
        self._path.write_text(self.digest)
