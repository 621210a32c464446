"""How far another host's clock is from ours, from questions and answers, as NTP measures it."""

from collections import deque
from typing import NamedTuple

#: An offset beyond this is reported, in seconds. It adds to, or hides, the age of all that is sensed.
TOLERANCE = 0.005
#: The quickest of this many exchanges counts, since it waited least on either way.
WINDOW = 10


class Offset(NamedTuple):
    """One measure of another host's clock against ours.

    The other clock is `ahead` of ours, to within `error` either way. Both are in seconds.
    """

    ahead: float
    error: float

    @property
    def excessive(self) -> bool:
        """Whether it is beyond `TOLERANCE` however the delay was shared between the two ways."""
        return abs(self.ahead) - self.error > TOLERANCE

    def __str__(self) -> str:
        side = "ahead of" if self.ahead >= 0 else "behind"
        return f"{1000 * abs(self.ahead):.1f} ms (+-{1000 * self.error:.1f}) {side}"


class OffsetMeter:
    """Estimates the clocks' offset from the last few exchanges."""

    def __init__(self) -> None:
        self._recent: deque[Offset] = deque(maxlen=WINDOW)

    def add(self, asked: float, theirs: float, answered: float) -> None:
        """Record an exchange: our clock when we asked, theirs when they heard, and ours at the answer."""
        if answered >= asked:  # Or our own clock was set back meanwhile.
            self._recent.append(Offset(theirs - (asked + answered) / 2, (answered - asked) / 2))

    def offset(self) -> Offset | None:
        """The offset by the quickest recent exchange. None before the first."""
        return min(self._recent, key=lambda each: each.error, default=None)
