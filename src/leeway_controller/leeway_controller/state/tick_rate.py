"""Measures how often the controller really ticks."""

#: The rate is averaged over about this many seconds.
MEMORY = 1.0
#: It is slow from when it falls below the first share of its setting until it is above the second.
SLOW_SHARE, RECOVERED_SHARE = 0.9, 0.95
#: `slowness` follows the ticks within this many seconds, and passes over this share of jitter.
QUICK_MEMORY, JITTER = 0.25, 0.02


class TickRate:
    """The recent rate of ticks that should come every `dt` seconds."""

    def __init__(self, dt: float) -> None:
        self._dt = self._interval = self._quick_interval = dt
        #: How many times as long as `dt` the latest ticks have taken. At least 1.
        self.slowness = 1.0
        self._slow = False

    def add(self, interval: float) -> None:
        """Take in the seconds between two ticks."""
        self._interval += (interval - self._interval) * self._dt / MEMORY
        self._quick_interval += (interval - self._quick_interval) * self._dt / QUICK_MEMORY
        self.slowness = max(self._quick_interval / self._dt - JITTER, 1.0)
        self._slow = self._dt < self._interval * (RECOVERED_SHARE if self._slow else SLOW_SHARE)

    @property
    def hertz(self) -> float:
        """Recent ticks a second."""
        return 1.0 / self._interval

    def warning(self) -> str:
        """What to tell the user if ticks are being missed, or an empty string."""
        if not self._slow:
            return ""
        return (
            f"running at {self.hertz:.0f} of {1 / self._dt:g} Hz, so the arm moves and brakes slower than "
            "planned; lower controller.rate"
        )
