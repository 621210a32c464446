"""Decides which of a node's statuses are worth a line in its log. All of them go to /diagnostics."""

from collections.abc import Sequence

from leeway_model.faults import Fault, FaultKind

#: A starting node's inputs arrive in any order. Its fault is logged if that takes over this many seconds.
SETTLING_TIME = 5.0


class StatusLog:
    """Picks out the first status, changes of level and new errors, but not a start's passing faults."""

    def __init__(self) -> None:
        self._last: tuple[bytes, str] | None = None
        self._starting = True
        self._first_fault: float | None = None

    def is_news(self, time: float, level: bytes, error: str, faults: Sequence[Fault]) -> bool:
        """Whether to log this status. `error` is its text if its level is an error, and otherwise empty."""
        waiting = any(fault.kind is FaultKind.MISSING for fault in faults)
        self._starting = self._starting and bool(faults)
        if self._starting and not waiting:
            if self._first_fault is None:
                self._first_fault = time
            if time - self._first_fault < SETTLING_TIME:
                return False
        changed = (level, error) != self._last
        self._last = (level, error)
        return changed and not waiting
