"""Depth images, and the rays of their pixels."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array
from leeway_model.robot.settings import RobotSettings
from leeway_model.sensing.cloud import MAX_POINTS, Cloud

#: Each encoding's number type, and its unit in metres (REP 118).
ENCODINGS = {"32FC1": ("f4", 1.0), "16UC1": ("u2", 0.001), "mono16": ("u2", 0.001)}
MODELS = ("plumb_bob", "rational_polynomial")
#: Where a pixel says "too close", its point is put this many metres ahead.
TOO_CLOSE = 0.05
#: Of a larger image or cloud, only every second, third or later point is read.
MOST_SAMPLES = 200_000


def info_topic(image_topic: str) -> str:
    """Where a camera publishes the CameraInfo for an image topic."""
    folder, slash, _ = image_topic.rpartition("/")
    return f"{folder}{slash}camera_info"


def named_rectified(image_topic: str) -> bool:
    """Whether the topic's name says that its images are rectified, as image_rect and image_rect_raw do."""
    return bool({"rect", "rectified"} & set(image_topic.rpartition("/")[2].split("_")))


@functools.lru_cache(16)
def sampled(height: int, width: int) -> Array:
    """The indices of the pixels that are read. They run diagonally, so that no row or column is left out."""
    step = -(-height * width // MOST_SAMPLES)
    rows, columns = np.ogrid[:height, :width]
    return np.flatnonzero((rows + columns) % max(step, 1) == 0).astype(np.uint32)


def _check_size(width: int, height: int) -> None:
    if not 0 < width * height <= MAX_POINTS:
        raise InputError(f"{width} x {height} pixels: expected 1 to {MAX_POINTS:,}")


class Lens:
    """The ray of each pixel, from a CameraInfo's size, 3x3 matrix `k` and distortion."""

    def __init__(self, width: int, height: int, k: Sequence[float], model: str, d: Sequence[float]) -> None:
        _check_size(width, height)
        if not (np.isfinite([*k, *d]).all() and k[0] > 0 and k[4] > 0):
            raise InputError("its camera_info has no focal length; the camera is not calibrated")
        if any(d) and (model not in MODELS or any(d[8:])):
            raise unknown("distortion model", model, MODELS)
        seen = np.meshgrid((np.arange(width) - k[2]) / k[0], (np.arange(height) - k[5]) / k[4])
        x, y = seen
        k1, k2, p1, p2, k3, k4, k5, k6 = np.pad(np.array(d[:8], float), (0, 8 - len(d[:8])))
        for _ in range(10 if any(d) else 0):
            r = x * x + y * y
            radial = (1 + r * (k1 + r * (k2 + r * k3))) / (1 + r * (k4 + r * (k5 + r * k6)))
            shifts = (2 * p1 * x * y + p2 * (r + 2 * x * x), 2 * p2 * x * y + p1 * (r + 2 * y * y))
            x, y = (seen[0] - shifts[0]) / radial, (seen[1] - shifts[1]) / radial
        #: (height, width, 3), each with a z of 1.
        self.rays = np.stack([x, y, np.ones_like(x)], axis=-1).astype(np.float32)
        if not (np.abs(self.rays) < 1e3).all():
            raise InputError("its camera_info's focal length or distortion gives rays that point nowhere")

    @functools.cached_property
    def sampled_rays(self) -> Array:
        """The rays of the `sampled` pixels, as (3, n)."""
        return np.ascontiguousarray(self.rays.reshape(-1, 3)[sampled(*self.rays.shape[:2])].T)

    def image(self, raw: "RawImage") -> "DepthImage":
        """The image in a buffer of bytes, which is not copied."""
        if raw.encoding in ENCODINGS and (raw.height, raw.width) != self.rays.shape[:2]:
            raise InputError(
                f"the image is {raw.width} x {raw.height}, and its camera_info is for another size"
            )
        return DepthImage(raw.depths(), ENCODINGS[raw.encoding][1], self)


@dataclass(frozen=True, eq=False)
class DepthImage:
    """A depth image, with the lens that turns it into points.

    `depths` is (height, width), along the optical axis, in steps of `unit` metres.
    """

    depths: Array
    unit: float
    lens: Lens

    def cloud(self) -> Cloud:
        """Its points in the optical frame. Zero, NaN and +Inf give none."""
        depths = self.depths * np.float32(self.unit)
        depths[np.isneginf(depths)] = TOO_CLOSE
        depths[~((depths > 0) & (depths < np.inf))] = np.nan
        with np.errstate(over="ignore"):
            return Cloud.of(self.lens.rays * depths[:, :, None])


class Calibration(NamedTuple):
    """The fields of a sensor_msgs/CameraInfo. `roi` is the x offset, y offset, width and height."""

    width: int
    height: int
    k: tuple[float, ...]
    model: str = ""
    d: tuple[float, ...] = ()
    p: tuple[float, ...] = (0.0,) * 12
    binning: tuple[int, int] = (0, 0)
    roi: tuple[int, int, int, int] = (0, 0, 0, 0)

    def lens(self, rectified: bool) -> Lens:
        """The lens of the images as they are sent.

        They are cut to the region, binned, and if `rectified`, projected by P.
        """
        fx, _, cx, _, fy, cy = self.k[:6]
        d = self.d
        if rectified:
            d = ()
            if self.p[0] > 0:  # Some drivers leave it empty.
                fx, _, cx, _, _, fy, cy = self.p[:7]
        left, top, width, height = self.roi
        across, down = (max(each, 1) for each in self.binning)
        k = (fx / across, 0.0, (cx - left) / across, 0.0, fy / down, (cy - top) / down, 0.0, 0.0, 1.0)
        return Lens((width or self.width) // across, (height or self.height) // down, k, self.model, d)


class RawImage(NamedTuple):
    """The fields of a sensor_msgs/Image, in the order that `Lens.cloud` takes them."""

    data: Any
    width: int
    height: int
    step: int
    encoding: str
    big_endian: bool = False

    def depths(self) -> Array:
        """Its (height, width) numbers, which are not copied. Raises `InputError` if they cannot be read."""
        data, width, height, step, encoding, big_endian = self
        if encoding not in ENCODINGS:
            raise unknown("depth encoding", encoding, ENCODINGS)
        _check_size(width, height)
        kind = np.dtype((">" if big_endian else "<") + ENCODINGS[encoding][0])
        packed = width * kind.itemsize
        step = step or packed
        if step < packed or len(data) < step * (height - 1) + packed:
            raise InputError(f"cut short: {len(data)} bytes, with rows of {step}, do not hold the image")
        return np.ndarray((height, width), kind, data, 0, (step, kind.itemsize))

    @staticmethod
    def of_millimetres(depths: Array) -> "RawImage":
        """Make a 16UC1 image from (height, width) whole numbers."""
        height, width = depths.shape
        return RawImage(depths.astype("<u2").tobytes(), width, height, 2 * width, "16UC1")


class Lenses:
    """Each depth topic's lens, made again only when its camera_info changes."""

    def __init__(self, settings: RobotSettings) -> None:
        self._settings = settings
        self._calibrations: dict[str, Calibration] = {}
        self._lenses: dict[str, Lens] = {}

    def describe(self, topic: str, calibration: Calibration) -> None:
        """Take in a topic's camera_info."""
        if self._calibrations.get(topic) != calibration:
            self._calibrations[topic] = calibration
            self._lenses.pop(topic, None)

    def require(self, topic: str) -> None:
        """Raise `InputError` if a topic's camera_info has not come."""
        if topic not in self._calibrations:
            raise InputError(f"nothing received on {info_topic(topic)}")

    def image(self, topic: str, raw: RawImage) -> DepthImage:
        """Read a topic's image through its lens.

        Raises `InputError` if the image or its camera_info is unusable.
        """
        self.require(topic)
        if topic not in self._lenses:
            stated = self._settings.source(topic).rectified
            self._lenses[topic] = self._calibrations[topic].lens(
                named_rectified(topic) if stated is None else stated
            )
        return self._lenses[topic].image(raw)
