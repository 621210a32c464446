"""Keeps a restarted node off the shared-memory port of the one that was killed.

Fast DDS 2.14 gives a new process the lowest port that nobody has locked, and makes its memory anew. The other
processes usually notice that the old listener has gone. If it was killed just between two messages they do
not, and write to the old memory for ever, so the new node can send but hears nothing.
"""

import contextlib
import fcntl
import re
from collections.abc import Iterator
from pathlib import Path

_MAPPED_PORT = re.compile(rb" (/dev/shm/fast(?:rtps|dds)_port\d+)(?: \(deleted\))?$", re.MULTILINE)


@contextlib.contextmanager
def avoiding_dead_ports() -> Iterator[None]:
    """Lock the ports that a process still writes to and none listens on, so that a new node passes them."""
    ports = set()
    for maps in Path("/proc").glob("[0-9]*/maps"):
        with contextlib.suppress(OSError):  # It has ended, or is another user's.
            ports.update(_MAPPED_PORT.findall(maps.read_bytes()))
    with contextlib.ExitStack() as locks:
        for port in ports:
            with contextlib.suppress(OSError):  # A listener that lives holds the lock.
                _lock(port.decode(), locks)
        yield


def _lock(port: str, locks: contextlib.ExitStack) -> None:
    if Path(f"{port}_sl").exists():  # Several processes share it.
        return
    file = Path(f"{port}_el")
    existed = file.exists()
    fcntl.flock(locks.enter_context(file.open("ab")), fcntl.LOCK_SH | fcntl.LOCK_NB)
    if not existed:  # Another process has already cleared up after the listener.
        locks.callback(file.unlink, missing_ok=True)
