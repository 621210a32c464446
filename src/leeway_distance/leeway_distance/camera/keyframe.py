"""One frame, kept so that it can be asked what it saw at a place."""

import math
from typing import NamedTuple

import numpy as np

from leeway_distance.camera import keyframe_kernels
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot.settings import SourceSettings
from leeway_model.sensing import range_kernels
from leeway_model.sensing.filter_kernels import SPECK
from leeway_model.sensing.range_image import SIGMAS, RangeImage
from leeway_model.sensing.self_filter import FrameGeometry

#: A range may be off by this much at any distance, in metres.
SLACK = 0.01
#: A place is open if rays pass it on all sides within this many of the sensor's `spread`.
ROUND = 1.5
#: A moving sensor's shift counts as a turn, as it would for a thing this far away, in metres.
TYPICAL_RANGE = 0.5
#: A stereo camera's lenses are at most this far apart, in metres.
BASELINE = 0.15
#: The widest look to each side, in cells.
WIDEST = 20


class Occupancy(NamedTuple):
    """What a frame says about each of some places."""

    #: HIDDEN to SAME, as in `keyframe_kernels`.
    states: Array
    #: The cell of the range image that each lies in, or 0 outside it.
    cells: Array


class Keyframe:
    """Keeps one frame, to look up the occupancy of places as that frame saw it.

    `pose` is the sensor's in the fixed frame. `pose_id` changes whenever the sensor has moved.
    """

    def __init__(self, stamp: float, pose: Array, pose_id: int, image: RangeImage, kinds: Array) -> None:
        self.stamp, self.pose, self.pose_id = stamp, pose, pose_id
        self.lattice, self.corner, self.ranges = image.lattice, image.corner, image.ranges
        self._sensor_from_fixed = poses.inverse(pose)
        self._obstacles = (kinds >= SPECK).reshape(image.ranges.shape)
        self._images = keyframe_kernels.RangeImages(image.ranges, image.ranges, image.ranges)
        self._tolerance = (SLACK, 0.0)
        #: The angle of "all round", in radians.
        self.all_round_angle = 0.0
        #: (n, 3): the obstacles that counted, and those of them that had been there for a moment.
        self.points: Array = np.empty((0, 3))
        self.steady: Array = np.empty((0, 3))

    def set_tolerances(self, settings: SourceSettings, geometry: FrameGeometry, *, has_moved: bool) -> None:
        """Set how far a look-up may be off, in range and in angle.

        If the sensor `has_moved`, its calibration error differs from one frame to the next.
        """
        blur = geometry.turn + geometry.shift / TYPICAL_RANGE + (settings.spread if has_moved else 0.0)
        radii = (blur, blur + ROUND * settings.spread)
        close_by, all_round = (min(max(math.ceil(each / self.lattice.cell), 1), WIDEST) for each in radii)
        least = range_kernels.nearest_around(self.ranges, close_by)
        self._images = keyframe_kernels.RangeImages(
            self.ranges, least, range_kernels.nearest_around(least, all_round - close_by)
        )
        self.all_round_angle = all_round * self.lattice.cell
        self._tolerance = (SLACK + geometry.shift, SIGMAS * settings.noise)

    def occupancy(self, points: Array) -> Occupancy:
        """Look up what this frame saw at (n, 3) points of the fixed frame."""
        places = range_kernels.project(keyframe_kernels.into(self._sensor_from_fixed, points), *self.lattice)
        return Occupancy(
            *keyframe_kernels.occupancy(places, self.corner, self._images, self._obstacles, *self._tolerance)
        )

    def shadowed(self, points: Array, cells: Array) -> Array:
        """Which points, in those cells, something nearer may hide from a stereo camera's second lens."""
        nearest = range_kernels.nearest_around(self._images.all_round, WIDEST).reshape(-1)[cells]
        ranges = np.linalg.norm(points - self.pose[:3, 3], axis=1)
        return BASELINE * (1 / nearest - 1 / ranges) > self.all_round_angle
