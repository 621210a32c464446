"""When work is due, and when an input is too old."""

import math

#: A stamp may run this far ahead of the clock, in seconds: /clock and data arrive in any order.
FUTURE_TOLERANCE = 0.1
FUTURE = "stamped in the future; check the clocks and use_sim_time"


def age_fault(name: str, stamp: float | None, now: float, limit: float) -> str:
    """Why an input last stamped at `stamp` cannot be trusted, or an empty string."""
    if stamp is None:
        return f"{name}: nothing received yet"
    if now - stamp > limit:
        return f"{name}: no data newer than {limit:g} s"
    if stamp - now > FUTURE_TOLERANCE:
        return f"{name}: {FUTURE}"
    return ""


class Pacer:
    """Holds an average rate while letting arriving data set the phase, which keeps latency low."""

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
