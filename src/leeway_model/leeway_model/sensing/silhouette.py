"""Finds where a range image shows the arm, by sliding the model's silhouette across it.

A place scores for each point of the silhouette that is measured there, and loses for each point of a ring
round it. So a wall, a table or a person's back scores nothing.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from leeway_model.geometry.poses import Array
from leeway_model.sensing import range_kernels
from leeway_model.sensing.range_image import RangeImage

#: The silhouette has a point for each square of this share of the arm's size, and slides in such steps.
STEP = 0.02
#: Points more than this far off the line of sight to the arm's middle are left out. It is a tangent.
WIDEST = 2.0
#: How well a measured range agrees, for each whole step of depth that it is off.
AGREEMENT = np.array([0.5, 1.0, 1.0, 1.0, 0.5])
#: So it agrees within this many steps.
TOLERANCE = AGREEMENT.sum() / 2


class Silhouette(NamedTuple):
    """The near side of the arm in a sensor's frame, and the ring round it. Lengths are in metres."""

    #: (n, 3) and (k, 3)
    inside: Array
    ring: Array
    #: Unit rows: two across the line of sight to the arm's middle, and then along it.
    axes: Array
    #: Of that middle from the sensor, and of a step across and along.
    range: float
    step: float
    depth_step: float


def silhouette(surface: Array, size: float, noise: float) -> Silhouette | None:
    """That of (n, 3) points all over an arm of that `size`. None if there is hardly any.

    `noise` is the sensor's standard deviation at 1 m.
    """
    if len(surface) < 3 or (away := float(np.linalg.norm(middle := surface.mean(axis=0)))) < STEP * size:
        return None
    along, step = middle / away, STEP * size
    across = np.cross(np.eye(3)[np.abs(along).argmin()], along)
    across /= np.linalg.norm(across)
    axes = np.array([across, np.cross(along, across), along])
    local = surface @ axes.T
    local = local[np.abs(local[:, :2]).max(axis=1) < WIDEST * local[:, 2]]
    if not len(local):
        return None
    local = local[np.argsort(-local[:, 2])]  # The nearest in each square is written last.
    cells = np.floor(local[:, :2] / local[:, 2:] * away / step).astype(int)
    corner = cells.min(axis=0) - 2
    nearest = np.full(cells.max(axis=0) + 3 - corner, -1)
    nearest[tuple((cells - corner).T)] = np.arange(len(local))
    covered = nearest >= 0
    depths = ndimage.minimum_filter(np.where(covered, local[nearest, 2], np.inf), 5)
    on_ring = np.isfinite(depths) & ~ndimage.maximum_filter(covered, 3)
    slopes = (np.argwhere(on_ring) + corner + 0.5) * step / away
    ring = np.column_stack([slopes, np.ones(len(slopes))]) * depths[on_ring, None]
    return Silhouette(
        local[nearest[covered]] @ axes, ring @ axes, axes, away, step, max(0.75 * step, noise * away**2)
    )


def beyond(image: RangeImage, points: Array) -> Array:
    """How far behind each of (..., 3) points its ray ends, in metres. NaN where nothing is measured."""
    flat = np.ascontiguousarray(points.reshape(-1, 3).T, np.float32)
    rows, columns, ranges = range_kernels.project(flat, *image.lattice)
    height, width = image.ranges.shape
    # The image's border is empty, so what lies outside may be read from there.
    rows, columns = (
        (rows - image.corner[0]).clip(0, height - 1),
        (columns - image.corner[1]).clip(0, width - 1),
    )
    measured = image.ranges[rows, columns]
    return np.where(measured < np.inf, measured - ranges, np.nan).reshape(points.shape[:-1])


def scores(image: RangeImage, arm: Silhouette, across: int, along: int) -> Array:
    """The score of each shift of up to so many steps, along each of the silhouette's `axes`.

    The middle of the array is no shift. A perfect match scores the number of points inside.
    """
    steps = np.arange(-across, across + 1) * arm.step
    shifts = (steps[:, None, None] * arm.axes[0] + steps[:, None] * arm.axes[1]).reshape(-1, 1, 3)
    points = np.concatenate([arm.inside, arm.ring]).astype(np.float32)
    weights = np.repeat(
        [1.0, -len(arm.inside) / max(len(arm.ring), len(arm.inside))], [len(arm.inside), len(arm.ring)]
    )
    rim = len(AGREEMENT) // 2
    bins = np.rint(beyond(image, points + shifts.astype(np.float32)) / arm.depth_step) + along + rim
    count = 2 * (along + rim) + 1
    shift, point = np.nonzero((bins >= 0) & (bins < count))
    sums = np.bincount(shift * count + bins[shift, point].astype(int), weights[point], len(shifts) * count)
    table = ndimage.convolve1d(sums.reshape(len(steps), len(steps), count).astype(float), AGREEMENT)
    return np.asarray(table[..., rim:-rim])


def shift_at(arm: Silhouette, table: Array, place: Array) -> Array:
    """The shift at a place in a table of `scores`, in metres along each of the silhouette's `axes`."""
    return np.asarray((place - np.array(table.shape) // 2) * (arm.step, arm.step, arm.depth_step))
