"""Runs the nodes as child processes, notices when one dies, and leaves none behind."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Self

# The guard leads the children's process group. It reads a pipe that only the supervisor can write to, so it
# wakes when the supervisor is gone, even by SIGKILL, and ends the group with itself in it.
_GUARD = 'trap "" INT TERM HUP; read _; kill -s TERM 0; sleep 4; rm -rf "$0"; kill -s KILL 0'


class Supervisor:
    """A context whose children end with it. They get `grace` seconds between SIGTERM and SIGKILL.

    The children are outside the terminal's process group: Ctrl-C does not reach them, so it cannot raise a
    traceback in one that is still importing. `folder` is a temporary one for their files.
    """

    def __init__(self, grace: float = 5.0) -> None:
        self._grace = grace
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self._last: list[subprocess.Popen[bytes]] = []
        self._reported: set[str] = set()

    def __enter__(self) -> Self:
        self.folder = Path(tempfile.mkdtemp(prefix="leeway-"))
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._end([child for child in self._children.values() if child not in self._last])
        self._end(self._last)
        shutil.rmtree(self.folder, ignore_errors=True)
        os.killpg(self._guard.pid, signal.SIGKILL)
        self._guard.communicate()
        for child in self._children.values():
            child.wait()
            if child.stdin:
                child.stdin.close()

    def _end(self, children: list[subprocess.Popen[bytes]]) -> None:
        for child in children:
            child.terminate()
        deadline = time.monotonic() + self._grace
        for child in children:
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(max(0.0, deadline - time.monotonic()))
            child.kill()

    def start(self, name: str, command: Sequence[str | Path], last: bool = False, held: bool = False) -> None:
        """Start a child, which shares this process's output. A `last` one ends after the others have.

        A `held` one can read a line from its standard input after `release`.
        """
        source = subprocess.PIPE if held else subprocess.DEVNULL
        self._children[name] = subprocess.Popen(command, stdin=source, process_group=self._guard.pid)
        if last:
            self._last.append(self._children[name])

    def release(self) -> None:
        """Let the held children go on."""
        for child in self._children.values():
            if child.stdin and not child.stdin.closed:
                with contextlib.suppress(BrokenPipeError), child.stdin:  # `new_deaths` will tell of that one.
                    child.stdin.write(b"\n")

    @property
    def process_ids(self) -> dict[str, int]:
        """Of every child that was started, by name."""
        return {name: child.pid for name, child in self._children.items()}

    @property
    def running(self) -> list[str]:
        """The names of the children whose death has not been reported."""
        return [name for name in self._children if name not in self._reported]

    def new_deaths(self) -> list[str]:
        """A sentence for each child that has ended since the last call."""
        deaths = []
        for name in self.running:
            status = self._children[name].poll()
            if status is not None:
                self._reported.add(name)
                how = (
                    f"exited with status {status}"
                    if status >= 0
                    else f"was killed by {_signal_name(-status)}"
                )
                deaths.append(f"the {name} node {how}")
        return deaths


def _signal_name(number: int) -> str:
    return signal.Signals(number).name if number in list(signal.Signals) else f"signal {number}"
