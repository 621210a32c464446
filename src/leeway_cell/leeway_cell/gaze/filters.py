"""Filters for the point that is looked at."""

import math
from collections import deque

import numpy as np

from leeway_model.poses import Array


class MovingMean:
    """The mean of the last `window` samples, as in Salamina 2024, 4.3.4."""

    def __init__(self, window: int) -> None:
        self._points: deque[Array] = deque(maxlen=window)

    def add(self, point: Array) -> Array:
        """Take a sample, and return the estimate."""
        self._points.append(point)
        return np.mean(self._points, axis=0)


class FixationMean:
    """The eye rests and jumps. So this is the mean of up to `window` samples since the last jump.

    A jump is a run of the newest samples whose mean differs from the rest's by more than the noise explains.
    The noise is measured from the median step between samples, which jumps hardly change.
    """

    #: In standard deviations. The shortest run has two samples, so that one wild one is no jump.
    SURPRISE, LEAST_RUN = 4.2, 2
    #: The median length of a step in the plane, over the noise along one axis.
    _MEDIAN_STEP = 2 * math.sqrt(math.log(2))

    def __init__(self, window: int) -> None:
        self._points: deque[Array] = deque(maxlen=window)
        self._steps: deque[float] = deque(maxlen=90)

    def add(self, point: Array) -> Array:
        """Take a sample, and return the estimate."""
        if self._points:
            self._steps.append(math.dist(point, self._points[-1]))
        self._points.append(point)
        newest_first, count = np.array(self._points)[::-1], len(self._points)
        if count > self.LEAST_RUN:
            runs, sums = np.arange(1, count), np.cumsum(newest_first, axis=0)
            apart = sums[:-1] / runs[:, None] - (sums[-1] - sums[:-1]) / (count - runs)[:, None]
            surprise = np.linalg.norm(apart, axis=1) * np.sqrt(runs * (count - runs) / count)
            noise, best = float(np.median(self._steps)) / self._MEDIAN_STEP, int(surprise.argmax())
            if surprise[best] > self.SURPRISE * noise:
                if runs[best] < self.LEAST_RUN:
                    return newest_first[1:].mean(axis=0)
                while len(self._points) > runs[best]:
                    self._points.popleft()
        return np.mean(self._points, axis=0)


FILTERS = {"fixation": FixationMean, "mean": MovingMean}
