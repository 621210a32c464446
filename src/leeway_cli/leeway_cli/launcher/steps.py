"""Runs the slow steps of a set-up, alone or side by side, and records which have been finished."""

import contextlib
import fcntl
import hashlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from leeway_cli.launcher.progress import progress

_LOG_LINES_SHOWN = 25
_POLL_PERIOD = 0.05  # s
_GRACE = 0.5  # s. Ninja's compilers have process groups of their own, so only Ninja can end them.
# The shell becomes the command. It leaves a guard behind, which reads a pipe that only the launcher can write
# to, and so ends the step when the launcher is gone, even by SIGKILL.
_GUARDED = """
exec 3<&0 </dev/null
(trap "" TERM; read _ <&3; kill -s TERM 0; sleep 1; kill -s KILL 0) &
exec "$@" 3<&-
"""

Command = Sequence[str | Path]
_abandoned = threading.Event()


class SetupError(Exception):
    """The environment cannot be made. The message says why and what to do."""


class _Abandoned(BaseException):
    """Unwinds a job whose set-up has failed elsewhere, or was interrupted."""


def run_step(
    title: str, command: Command, variables: Mapping[str, str], home: Path, log_name: str = "setup.log"
) -> None:
    """Run `command` in `home` and show its progress. Its output is shown only if it fails."""
    log, outcome = home / log_name, "stopped after"
    progress.begin(title)
    try:
        with log.open("wb") as output, _process(command, variables, home, output.fileno()) as process:
            while process.poll() is None:
                if _abandoned.wait(_POLL_PERIOD):
                    raise _Abandoned
                progress.refresh()
        outcome = "done in" if process.returncode == 0 else "failed after"
    finally:
        progress.end(title, outcome)
    if process.returncode != 0:
        tail = "\n".join(log.read_text(errors="replace").splitlines()[-_LOG_LINES_SHOWN:])
        raise SetupError(f"{title} failed. The end of {log}:\n{tail}")


@contextlib.contextmanager
def _process(
    command: Command, variables: Mapping[str, str], folder: Path, output: int
) -> Iterator[subprocess.Popen[bytes]]:
    """A child that ends with the context, and so do its own children."""
    with subprocess.Popen(
        ["/bin/sh", "-c", _GUARDED, "leeway", *command],
        env=variables,
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=output,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                try:
                    if process.returncode is None:
                        os.killpg(process.pid, signal.SIGTERM)
                        time.sleep(_GRACE)
                finally:
                    os.killpg(process.pid, signal.SIGKILL)


def side_by_side(*jobs: Callable[[], object]) -> None:
    """Call the jobs at once. The first failure, or Ctrl-C, ends the others' steps and is raised."""
    threads = ThreadPoolExecutor(len(jobs))
    try:
        for finished in as_completed([threads.submit(job) for job in jobs]):
            finished.result()
    finally:
        _abandoned.set()
        threads.shutdown()
        _abandoned.clear()


@contextlib.contextmanager
def locked(home: Path) -> Iterator[None]:
    """Hold off other set-ups of `home`. The system drops the lock if this process dies."""
    with (home / "lock").open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            progress.say("waiting for another start to finish setting up")
            fcntl.flock(file, fcntl.LOCK_EX)
        yield


class Stamp:
    """Records that a step ended on certain inputs. An interrupted step leaves none, so it runs again."""

    def __init__(self, path: Path, *inputs: object) -> None:
        self._path = path
        self.digest = hashlib.sha256(repr(inputs).encode()).hexdigest()

    def is_current(self) -> bool:
        return self._path.is_file() and self._path.read_text() == self.digest

    def write(self) -> None:
        self._path.write_text(self.digest)
