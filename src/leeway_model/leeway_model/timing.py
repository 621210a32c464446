"""When work is due, and when an input is too old."""

import math
import statistics
from collections import deque

from leeway_model.faults import (
    NOTHING_YET,
    Fault,
    FaultError,
    FaultKind,
)

#: A stamp may run this far ahead of the clock, in seconds: /clock and data arrive in any order.
FUTURE_TOLERANCE = 0.1
FUTURE = "stamped in the future; check the clocks and use_sim_time"
#: A slower sensor than this allows for needs a time limit in its settings. In seconds.
LONGEST_LEARNED_LIMIT = 0.5


def age_fault(name: str, stamp: float | None, now: float, limit: float) -> Fault | None:
    """Why an input last stamped at `stamp` cannot be trusted, or None."""
    if stamp is None:
        return Fault(FaultKind.MISSING, name, NOTHING_YET)
    if now - stamp > limit:
        return Fault(FaultKind.STALE, name, f"no data newer than {limit:g} s")
    if stamp - now > FUTURE_TOLERANCE:
        return Fault(FaultKind.FUTURE, name, FUTURE)
    return None


def require_fresh(name: str, stamp: float | None, now: float, limit: float) -> None:
    """Raise `FaultError` if `age_fault` finds one."""
    if fault := age_fault(name, stamp, now, limit):
        raise FaultError(fault)


def learned_limit(need: float, usual: float) -> float:
    """The time limit of a sensor whose delay and two and a half periods come to `need` seconds."""
    return max(usual, min(math.ceil(20 * need - 1e-6) / 20, LONGEST_LEARNED_LIMIT))


class Freshness:
    """Tells whether one sensor's data is recent enough.

    The limit is `own` if that is given. Otherwise it is `usual`, raised for a sensor that is steadily slow
    or late by enough to lose one frame.
    """

    def __init__(self, own: float | None, usual: float) -> None:
        self._own, self._usual = own, usual
        self._needs: deque[float] = deque(maxlen=15)
        #: Of the newest data.
        self.stamp: float | None = None
        #: In seconds.
        self.limit = own or usual

    def heard(self, stamp: float, now: float) -> None:
        """Record that data with that stamp has come."""
        last, self.stamp = self.stamp, stamp
        if self._own or last is None or stamp <= last:
            return
        self._needs.append(now - last + 1.5 * (stamp - last))
        if len(self._needs) >= 3:
            self.limit = learned_limit(statistics.median_low(self._needs), self._usual)

    def fault(self, name: str, now: float) -> Fault | None:
        """Why the data cannot be trusted, or None."""
        return age_fault(name, self.stamp, now, self.limit)


class Pacer:
    """Decides when periodic work is due.

    It holds an average rate while letting arriving data set the phase, which keeps latency low.
    """

    def __init__(self, rate: float) -> None:
        self.period = 1.0 / rate
        self._due = -math.inf

    def on_data(self, now: float) -> bool:
        """Whether to work now that data has come: up to half a period early."""
        return self._take(now, -0.5)

    def on_timer(self, now: float) -> bool:
        """Whether to work although no data came: once a whole period late."""
        return self._take(now, 1.0)

    def _take(self, now: float, periods: float) -> bool:
        late = (now - self._due) / self.period
        if -3.0 < late < periods:
            return False
        self._due = (self._due if abs(late) < 3.0 else now) + self.period
        return True
