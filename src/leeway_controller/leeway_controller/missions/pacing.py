"""How fast a plan's clock may run in each place, for the joints to keep their limits."""

import math

import numpy as np

from leeway_controller.missions import pacing_kernels
from leeway_model.robot.robot import Limits
from leeway_model.trajectory import Trajectory

#: Each interval of the plan is cut into pieces of at most this many seconds, as far as their number allows.
PIECE, MOST_PIECES = 0.005, 50_000
#: The clock begins to slow in time to do with this share of the acceleration limits.
BRAKING_SHARE = 0.8
#: A pace below this is worth telling of.
SLOWED = 0.995


class Pacing:
    """The top pace along a plan. It is 1 but where the plan is too fast, and on the way into such a place."""

    def __init__(self, plan: Trajectory, limits: Limits) -> None:
        self._times, self._paces = plan.times, np.ones(len(plan.times))
        if plan.excess(limits.velocity, limits.acceleration).max(initial=0.0) <= 1.0:
            return
        plan = plan.refined(max(PIECE, plan.duration / MOST_PIECES))
        spans = np.diff(plan.times)
        paces = 1.0 / np.maximum(plan.excess(limits.velocity, limits.acceleration), 1.0)
        speeds = np.abs(plan.v[1:] + plan.v[:-1]) / 2
        gains = np.diff(np.abs(plan.v), axis=0) / spans[:, None]
        pacing_kernels.slow_in_time(paces, spans, speeds, gains, BRAKING_SHARE * limits.acceleration)
        self._times, self._paces = plan.times, np.append(paces, paces[-1])

    def top(self, clock: float, until: float) -> float:
        """The top pace for a clock that is about to go from `clock` to `until`."""
        first, last = self._times.searchsorted((clock, until), "right").tolist()
        passed = min(self._paces[max(first - 1, 0) : max(last, 1)].tolist())
        if not 0 < last < len(self._times):
            return passed
        ends = slice(last - 1, last + 1)  # Within a piece, it slows to the next one's pace.
        return min(passed, math.sqrt(np.interp(until, self._times[ends], self._paces[ends] ** 2)))

    def describe(self) -> str:
        """What to add to the result of a plan that was slowed. Otherwise empty."""
        slowed = np.flatnonzero(self._paces[:-1] < SLOWED)
        if not len(slowed):
            return ""
        return (
            f"; it ran at {self._paces.min():.0%} of its speed, to keep the limits (at the slowest, and only "
            f"between {self._times[slowed[0]]:.2f} and {self._times[slowed[-1] + 1]:.2f} s of the plan)"
        )
