"""Filters for the point that is looked at."""

import math
from collections import deque

import numpy as np

from leeway_model.geometry.poses import Array


class MovingMean:
    """The mean of the last `window` samples, as in Salamina 2024, 4.3.4."""

    def __init__(self, window: int) -> None:
        self._points: deque[Array] = deque(maxlen=window)

    def add(self, point: Array) -> Array:
        """Take a sample, and return the estimate."""
        self._points.append(point)
        return np.mean(self._points, axis=0)


class FixationMean:
    """The mean of up to `window` samples since the eye's last jump, as the eye rests and jumps.

    A jump is a run of the newest samples whose mean differs from the rest's by more than the noise explains.
    The noise is measured from the median step between samples, which jumps hardly change.
    """

    #: In standard deviations. A single such sample counts only if the next one bears it out.
    SURPRISE = 4.2
    #: The median length of a step in the plane, over the noise along one axis.
    _MEDIAN_STEP = 2 * math.sqrt(math.log(2))

    def __init__(self, window: int) -> None:
        self._points: deque[Array] = deque(maxlen=window)
        self._steps: deque[float] = deque(maxlen=90)
        self._suspect = False

    def add(self, point: Array) -> Array:
        """Take a sample, and return the estimate."""
        points = self._points
        if points:
            self._steps.append(math.dist(point, points[-1]))
        if self._suspect and math.dist(point, points[-2]) < math.dist(point, points[-1]):
            points.pop()
        points.append(point)
        newest_first = np.array(points)[::-1]
        count = len(points)
        self._suspect = False
        if count > 2:
            runs, sums = np.arange(1, count), np.cumsum(newest_first, axis=0)
            apart = sums[:-1] / runs[:, None] - (sums[-1] - sums[:-1]) / (count - runs)[:, None]
            surprise = np.linalg.norm(apart, axis=1) * np.sqrt(runs * (count - runs) / count)
            if surprise.max() > self.SURPRISE * np.median(self._steps) / self._MEDIAN_STEP:
                if (run := runs[surprise.argmax()]) == 1:
                    self._suspect = True
                    return newest_first[1:].mean(axis=0)
                while len(points) > run:
                    points.popleft()
        return np.mean(points, axis=0)


FILTERS: dict[str, type[FixationMean | MovingMean]] = {"fixation": FixationMean, "mean": MovingMean}
