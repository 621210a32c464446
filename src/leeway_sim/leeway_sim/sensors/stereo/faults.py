"""The faults of stereo matching, put on a perfect depth image.

The figures follow frames of a RealSense, which `leeway bench camera` shows beside these. Angles are in
radians.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from leeway_model.geometry.poses import Array
from leeway_sim.sensors.stereo import fault_kernels

MIN_RANGE, MAX_RANGE, BASELINE = 0.25, 10.0, 0.09
#: Standard deviations at a depth of 1 m, in metres: of blotches this wide, and of single pixels.
NOISE, BLOTCH, GRAIN = 0.007, 0.03, 0.001
#: By how much of itself the first is greater at a slant of 90 degrees.
NOISE_AT_SLANT = 0.2
#: A thinner thing is lost against what is behind it. The real frames have none to measure this on.
THINNEST = 0.007
#: An edge's usual widening, the spread of its logarithm, and the most that the real frames show.
WIDENING, WIDENING_SPREAD, WIDEST = 0.0045, 0.8, 0.05
#: How far a widened edge usually sinks at a depth of 1 m, in metres, and the spread of its logarithm.
SMEAR, SMEAR_SPREAD = 0.012, 1.0
#: The share of the pixels just beyond it that lie anywhere between the two surfaces.
MIXED = 0.3
#: A hole is where a field of blotches exceeds this many standard deviations, less so many per metre, and less
#: so many at a slant of 90 degrees.
HOLE, HOLE_PER_METRE, HOLE_AT_SLANT = 2.7, 0.23, 1.0
#: False patches a second, and the bounds of their size (m) and of their life (s).
PATCH_RATE, PATCH_SIZES, PATCH_LIVES = 3.0, (0.01, 0.03), (0.02, 0.12)
#: A patch lies this near to the robot, where it does most harm. In metres.
PATCH_REACH = 0.12


class _Patch(NamedTuple):
    """A false disc of depth that lasts `until` then. Its place and radius are in pixels."""

    row: float
    column: float
    depth: float
    radius: float
    until: float


class StereoFaults:
    """Puts the faults of stereo matching on perfect depth images.

    It is for images of one size, with a focal length in pixels.
    """

    def __init__(self, shape: tuple[int, int], focal: float, random: np.random.Generator) -> None:
        self._shape, self._focal, self._random = shape, focal, random
        self._patches: list[_Patch] = []
        self._time = 0.0

    def apply(self, depths: Array, time: float, on_robot: Array) -> Array:
        """The faulty image, in whole millimetres, of a perfect one in float32 metres.

        False patches come by the points `on_robot` (k, 3).
        """
        focal, random = self._focal, self._random
        if (window := round(THINNEST * focal)) > 1:
            depths = ndimage.grey_closing(depths, window)
        slants = np.square(np.square(fault_kernels.slants(depths, focal)))
        holes = HOLE - HOLE_PER_METRE * depths - HOLE_AT_SLANT * slants
        widths = focal * np.minimum(WIDENING * np.exp(WIDENING_SPREAD * self._field()), WIDEST)
        smears = SMEAR * np.exp(SMEAR_SPREAD * self._field())
        mixes = (random.random(self._shape, np.float32) - (1 - MIXED)) / MIXED
        seen = fault_kernels.widen(depths, focal, widths, smears, mixes)
        fault_kernels.shadow(seen, BASELINE * focal)
        seen[(self._field() > holes) & (depths < np.inf)] = np.inf
        self._add_patches(seen, time, on_robot)
        seen[(seen < MIN_RANGE) | (seen > MAX_RANGE)] = 0.0
        noise = NOISE * (1 + NOISE_AT_SLANT * slants) * self._field() + GRAIN * random.standard_normal(
            self._shape, np.float32
        )
        return np.rint(1000 * seen * (1 + seen * noise)).astype(np.uint16)

    def _field(self) -> Array:
        spacing = BLOTCH * self._focal
        knots = self._random.standard_normal([int(size / spacing) + 2 for size in self._shape], np.float32)
        return fault_kernels.blotches(knots, *self._shape, spacing)

    def _add_patches(self, depths: Array, time: float, on_robot: Array) -> None:
        random, (height, width) = self._random, self._shape
        self._patches = [patch for patch in self._patches if patch.until > time]
        for _ in range(random.poisson(PATCH_RATE * min(time - self._time, 1.0))):
            x, y, z = random.choice(on_robot) + random.uniform(-PATCH_REACH, PATCH_REACH, 3)
            if z > MIN_RANGE:
                scale = self._focal / z
                size = random.uniform(*PATCH_SIZES)
                life = random.uniform(*PATCH_LIVES)
                self._patches.append(
                    _Patch(y * scale + height / 2, x * scale + width / 2, z, size * scale / 2, time + life)
                )
        self._time = time
        rows, columns = np.ogrid[:height, :width]
        for patch in self._patches:
            depths[(rows - patch.row) ** 2 + (columns - patch.column) ** 2 < patch.radius**2] = patch.depth
