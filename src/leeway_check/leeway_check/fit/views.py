"""Any sensor's frame as the image of a pinhole camera, into which the model can be drawn."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array

#: A cloud's view has at most this many pixels each way, and sees this far off its axis, as a tangent.
MOST_PIXELS, WIDEST = 400, 1.8
#: An organised frame is a pinhole's own image if no point is farther than this from its pixel's centre.
OFF_CENTRE = 0.3
#: A cloud's pixels are this many times as wide as its points are apart.
PITCHES = 1.3


class View(NamedTuple):
    """A frame's points by pixel."""

    #: (height, width, 3) in the sensor's frame, NaN where nothing was measured.
    points: Array
    #: fx, fy, cx and cy, in pixels.
    pinhole: Array
    #: Only a rotation. The view's own frame is optical.
    view_from_sensor: Array

    @property
    def shape(self) -> tuple[int, int]:
        """The height and the width."""
        return self.points.shape[0], self.points.shape[1]

    def pixels(self, points: Array) -> tuple[Array, Array, Array]:
        """The rows and columns of (n, 3) points of the sensor's frame, and which of them are in view."""
        local = points @ self.view_from_sensor[:3, :3].T
        with np.errstate(all="ignore"):
            across, down = np.rint(local[:, :2] / local[:, 2:] * self.pinhole[:2] + self.pinhole[2:]).T
        height, width = self.shape
        within = (local[:, 2] > 0) & (across >= 0) & (across < width) & (down >= 0) & (down < height)
        return np.where(within, down, 0).astype(int), np.where(within, across, 0).astype(int), within

    def beyond(self, points: Array) -> Array:
        """How far behind each of (n, 3) points its ray ends, in metres. NaN where nothing is measured."""
        rows, columns, within = self.pixels(points)
        ends = np.linalg.norm(self.points[rows, columns], axis=1)
        return np.where(within, ends - np.linalg.norm(points, axis=1), np.nan)

    def rays(self, rows: Array, columns: Array) -> Array:
        """Those pixels' rays in the sensor's frame, each 1 m deep."""
        slopes = (np.column_stack([columns, rows]) - self.pinhole[2:]) / self.pinhole[:2]
        return np.asarray(np.column_stack([slopes, np.ones(len(rows))]) @ self.view_from_sensor[:3, :3])


def view_of(points: Array, towards: Array) -> View | None:
    """The view of (h, w, 3) or (n, 3) points. None if there are too few.

    A cloud that does not lie round its z axis is seen in the direction `towards`.
    """
    if points.ndim == 3 and (pinhole := _own_pinhole(points)) is not None:
        return View(points, pinhole, np.eye(4))
    points = points.reshape(-1, 3)
    points = points[np.isfinite(points[:, 0])]
    view_from_sensor = np.eye(4)
    if len(points) and _in_view(points).mean() < 0.9:
        view_from_sensor = poses.inverse(poses.looking_at(np.zeros(3), towards))
    local = poses.apply(view_from_sensor, points)
    chosen = np.flatnonzero(_in_view(local))
    if len(chosen) < 10:
        return None
    chosen = chosen[np.argsort(-local[chosen, 2])]  # The nearest in each pixel is written last.
    slopes = local[chosen, :2] / local[chosen, 2:]
    apart = cKDTree(slopes, balanced_tree=False).query(slopes[:: len(slopes) // 500 + 1], [5])[0]
    pitch = max(PITCHES * np.median(apart), np.ptp(slopes, axis=0).max() / MOST_PIXELS, 1e-4)
    centre = -slopes.min(axis=0) / pitch
    columns, rows = np.rint(slopes / pitch + centre).astype(int).T
    grid = np.full((rows.max() + 1, columns.max() + 1, 3), np.nan, np.float32)
    grid[rows, columns] = points[chosen]
    return View(grid, np.array([1 / pitch, 1 / pitch, *centre]), view_from_sensor)


def _in_view(points: Array) -> Array:
    return np.asarray(np.abs(points[:, :2]).max(axis=1) < WIDEST * points[:, 2])


def _own_pinhole(points: Array) -> Array | None:
    """The pinhole that has each point of (h, w, 3) at its own pixel, if there is one."""
    rows, columns = (each[::7] for each in np.nonzero(points[..., 2] > 0))
    if len(rows) < 10 or not np.ptp(rows) or not np.ptp(columns):
        return None
    some, pinhole = points[rows, columns].astype(float), np.empty(4)
    for axis, pixels in enumerate((columns, rows)):
        line = np.column_stack([some[:, axis] / some[:, 2], np.ones(len(some))])
        pinhole[axis::2] = found = np.linalg.lstsq(line, pixels, rcond=None)[0]
        if found[0] <= 0 or np.abs(line @ found - pixels).max() > OFF_CENTRE:
            return None
    return pinhole
