"""Shows the name and the time of each set-up step, also while several run at once."""

import contextlib
import os
import shutil
import sys
import threading
import time
from collections.abc import Callable
from typing import TextIO

_ERASE_LINE = "\r\x1b[K"


class Progress:
    """Reports steps on standard error. Each leaves one line when it ends.

    Until then, a terminal shows the running steps in one changing line. A file gets a line as each starts.
    """

    def __init__(self, stream: TextIO | None = None, clock: Callable[[], float] = time.monotonic) -> None:
        self._stream, self._clock = stream, clock
        self._started: dict[str, float] = {}
        self._status = ""
        self._lock = threading.RLock()

    def begin(self, title: str) -> None:
        """Start the clock of a step."""
        with self._lock:
            self._started[title] = self._clock()
            if self._is_terminal():
                self.refresh()
            else:
                self.say(f"{title} ...")

    def end(self, title: str, outcome: str) -> None:
        """Report a step's time. `outcome` leads up to it, as "done in" does."""
        with self._lock:
            seconds = self._clock() - self._started.pop(title)
            self.say(f"{title}: {outcome} {seconds:.0f} s")

    def say(self, message: str) -> None:
        """Write a line that stays, above the running steps."""
        with self._lock:
            if self._status:
                self._write(_ERASE_LINE)
                self._status = ""
            self._write(f"leeway: {message}\n")
            self.refresh()

    def refresh(self) -> None:
        """Bring the running steps' times up to date on a terminal."""
        with self._lock:
            if not self._started or not self._is_terminal():
                return
            steps = [f"{title} {self._clock() - since:.0f} s" for title, since in self._started.items()]
            # A line that wraps could not be erased.
            status = f"leeway: {' | '.join(steps)}"[: shutil.get_terminal_size().columns - 1]
            if status != self._status:
                self._write(_ERASE_LINE + status)
                self._status = status

    def _is_terminal(self) -> bool:
        return (self._stream or sys.stderr).isatty() and os.environ.get("TERM") != "dumb"

    def _write(self, text: str) -> None:
        with contextlib.suppress(OSError):  # The terminal may have hung up.
            print(text, end="", file=self._stream or sys.stderr, flush=True)


#: There is one standard error, so all steps share this.
progress = Progress()
