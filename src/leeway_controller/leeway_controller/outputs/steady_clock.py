"""Keeps a step of the system's clock from moving the arm along a stamped trajectory."""

import math
import time
from collections.abc import Callable

#: The system's clock has been stepped if it gains or loses more than this on the steady one, in seconds.
STEP = 0.0005


class SteadyClock:
    """Gives a time that never steps, and what to add to that for a stamp by the `system` clock."""

    def __init__(self, system: Callable[[], float], steady: Callable[[], float] = time.monotonic) -> None:
        self._system, self._steady = system, steady
        self._offset = math.inf

    def read(self) -> tuple[float, float]:
        """The steady time and the offset, in seconds. The offset changes only when the clock is stepped."""
        before, system, after = self._steady(), self._system(), self._steady()
        if not system - after - STEP <= self._offset <= system - before + STEP:
            self._offset = system - after
        return after, self._offset
