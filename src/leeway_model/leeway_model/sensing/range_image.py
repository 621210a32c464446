"""A frame as a grid of directions from its sensor, each with the range of the nearest surface.

Depth images, organised clouds and unorganised ones all become this, so that the rest knows one kind of frame.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot.settings import SourceSettings
from leeway_model.sensing import range_kernels
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import MOST_SAMPLES, DepthImage, sampled

#: The least and the greatest size of a cell, in radians.
FINEST, COARSEST = 0.006, 0.025
#: Cells are made large enough to hold this many points each, so that few lie between the rays.
FILL = 2.2
#: Empty cells round the image, so that a look at the neighbours needs no check.
BORDER = 2
#: A point may be this many standard deviations from its surface.
SIGMAS = 2.5
#: A frame of at least so many pixels is blind if less than this share of them is valid.
FEWEST_PIXELS, LEAST_VALID = 16, 0.02


class Samples(NamedTuple):
    """A frame's points (3, n) in its sensor's frame, zero where invalid, and how many are valid."""

    points: Array
    valid: int
    #: How many points the frame had. Only some of a large one are here.
    total: int
    #: Whether invalid pixels are among them, as in an image or an organised cloud.
    organised: bool

    @property
    def valid_share(self) -> float:
        """The share of the pixels that are valid.

        It is 1 for a sensor with only a few: that is a range finder, for which no echo at all is usual.
        """
        pixels = self.points.shape[1]
        return self.valid / pixels if pixels >= FEWEST_PIXELS else 1.0

    def blind(self, settings: SourceSettings) -> bool:
        """Whether hardly a pixel is valid, unless the settings allow that."""
        return self.valid_share < LEAST_VALID and settings.max_invalid < 1

    @staticmethod
    def of(frame: Cloud | DepthImage) -> "Samples":
        """Read a frame."""
        if isinstance(frame, DepthImage):
            depths = _read_only(frame.depths.astype(frame.depths.dtype.newbyteorder("="), copy=False).ravel())
            indices = sampled(*frame.depths.shape)
            read = range_kernels.depth_points(depths, indices, frame.unit, frame.lens.sampled_rays)
            return Samples(*read, frame.depths.size, True)
        rows = _read_only(frame.rows)
        total = len(frame.rows)
        organised = frame.height > 1
        if organised:
            indices = sampled(frame.height, total // frame.height)
        else:
            step = max(-(-total // MOST_SAMPLES), 1)
            indices = _scattered(step)[: total // step]
        return Samples(*range_kernels.cloud_points(rows, frame.columns, indices), total, organised)


@functools.cache
def _scattered(step: int) -> Array:
    """One random index in every `step`.

    Even steps could miss all of a lidar's ring, or of an image's column.
    """
    offsets = np.random.default_rng(0).integers(step, size=MOST_SAMPLES)
    return (step * np.arange(MOST_SAMPLES) + offsets).astype(np.uint32)


def _read_only(values: Array) -> Array:
    """A contiguous, read-only view, so that one compiled version of a kernel serves every buffer."""
    values = np.require(values, requirements=("C", "A")).view()
    values.flags.writeable = False
    return values


class Lattice(NamedTuple):
    """The grid of directions that a range image is drawn on.

    Its cells are `cell` radians wide, in azimuth from the sensor's axis `forward` times `sign`, about `pole`.
    """

    forward: int
    sign: int
    pole: int
    cell: float


class RangeImage(NamedTuple):
    """The nearest surface in each direction from a sensor.

    Each array has an entry for each cell, row by row. Ranges are in metres, and Inf where none came.
    """

    lattice: Lattice
    #: The lattice's row and column of the first cell.
    corner: tuple[int, int]
    #: (height, width)
    ranges: Array
    #: (height * width, 3), in the sensor's frame.
    points: Array
    #: How many of the frame's points lie on each cell's nearest surface.
    counts: Array
    #: The mean number of samples in the cells that have any.
    fill: float
    #: The share of the samples that lie well behind their cell's nearest surface.
    hidden: float


def range_image(samples: Samples, noise: float, despeckle: bool, last: Lattice | None = None) -> RangeImage:
    """Pool a frame's samples into a range image.

    It keeps the `last` lattice while that suits. `noise` is the standard deviation at 1 m.
    """
    if last:
        image = _on_lattice(samples, last, noise, despeckle)
        too_fine = image.fill < 0.7 * FILL and last.cell < COARSEST
        too_coarse = image.fill > 2.5 * FILL and last.cell > FINEST
        if not (too_fine or too_coarse):
            return image
    lattice = Lattice(*_axes(samples.points), FINEST)
    while (image := _on_lattice(samples, lattice, noise, despeckle)).fill < FILL and lattice.cell < COARSEST:
        growth = max(math.sqrt(FILL / max(image.fill, 1.0)), 1.05)
        lattice = lattice._replace(cell=min(growth * lattice.cell, COARSEST))
    return image


def _axes(points: Array) -> tuple[int, int, int]:
    """Choose a lattice's `forward`, `sign` and `pole`.

    The pole goes where the sensor looks least, and the seam behind it.
    """
    some = points[:, points.any(axis=0)][:, ::7].astype(float)
    if not some.size:
        return 2, 1, 1
    directions = some / np.linalg.norm(some, axis=0)
    pole = int((directions**2).sum(axis=1).argmin())
    mean = directions.mean(axis=1)
    forward = max({0, 1, 2} - {pole}, key=lambda axis: abs(mean[axis]))
    return forward, 1 if mean[forward] >= 0 else -1, pole


def _on_lattice(samples: Samples, lattice: Lattice, noise: float, despeckle: bool) -> RangeImage:
    rows, columns, ranges = range_kernels.project(samples.points, *lattice)
    (top, bottom), (left, right) = range_kernels.extent(rows), range_kernels.extent(columns)
    top, left = top - BORDER, left - BORDER
    height, width = bottom - top + 1 + BORDER, right - left + 1 + BORDER
    rows *= width
    rows += columns
    rows -= top * width + left
    pooled, points, counts, totals, behind = range_kernels.pool(
        samples.points, rows, ranges, height * width, SIGMAS * noise, despeckle
    )
    total = int(totals.sum())
    step = round(samples.total / max(len(ranges), 1))
    fill = total / max(int(np.count_nonzero(totals)), 1)
    hidden = behind / max(total, 1)
    return RangeImage(
        lattice, (top, left), pooled.reshape(height, width), points, counts * step, fill, hidden
    )
