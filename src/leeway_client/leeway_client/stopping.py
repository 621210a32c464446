"""Turns Ctrl-C, SIGTERM and SIGHUP into one request to stop in good order. Standard library only."""

import signal
from collections.abc import Callable
from types import FrameType

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class StopRequest:
    """Notes a signal for the main loop to act on, so that none lands in an import or in the clean-up."""

    def __init__(self) -> None:
        self.made = False
        _handle_with(self._note)

    def check(self) -> None:
        """Raise KeyboardInterrupt if the user has asked to stop."""
        if self.made:
            raise KeyboardInterrupt

    def _note(self, _number: int, _frame: FrameType | None) -> None:
        self.made = True


def raise_on_signal() -> None:
    """Raise KeyboardInterrupt wherever the program is. For work that has no loop of ours."""
    _handle_with(signal.default_int_handler)


def defer() -> None:
    """Hold the signals until a handler is set. This outlasts exec, so it covers the next Python's start."""
    signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)


def _handle_with(handler: Callable[[int, FrameType | None], object]) -> None:
    for number in _SIGNALS:
        under_nohup = number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN
        if not under_nohup:
            signal.signal(number, handler)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
