"""Depth images as point clouds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from leeway_model.cloud import MAX_POINTS, Cloud
from leeway_model.errors import InputError, unknown

#: Each encoding's number type, and its unit in metres (REP 118).
ENCODINGS = {"32FC1": ("f4", 1.0), "16UC1": ("u2", 0.001), "mono16": ("u2", 0.001)}
MODELS = ("plumb_bob", "rational_polynomial")
#: Where a pixel says "too close", its point is put this many metres ahead.
TOO_CLOSE = 0.05


def info_topic(image_topic: str) -> str:
    """Where a camera publishes the CameraInfo for an image topic."""
    folder, slash, _ = image_topic.rpartition("/")
    return f"{folder}{slash}camera_info"


class Lens:
    """The ray of each pixel, from a CameraInfo's size, 3x3 matrix `k` and distortion."""

    def __init__(self, width: int, height: int, k: Sequence[float], model: str, d: Sequence[float]) -> None:
        if not 0 < width * height <= MAX_POINTS:
            raise InputError(f"{width} x {height} pixels: expected 1 to {MAX_POINTS:,}")
        if not (np.isfinite([*k, *d]).all() and k[0] > 0 and k[4] > 0):
            raise InputError("its camera_info has no focal length; the camera is not calibrated")
        if any(d) and (model not in MODELS or any(d[8:])):
            raise unknown("distortion model", model, MODELS)
        seen = np.meshgrid((np.arange(width) - k[2]) / k[0], (np.arange(height) - k[5]) / k[4])
        (x, y), (k1, k2, p1, p2, k3, k4, k5, k6) = seen, np.pad(np.array(d[:8], float), (0, 8 - len(d[:8])))
        for _ in range(10 * any(d)):
            r = x * x + y * y
            radial = (1 + r * (k1 + r * (k2 + r * k3))) / (1 + r * (k4 + r * (k5 + r * k6)))
            shifts = (2 * p1 * x * y + p2 * (r + 2 * x * x), 2 * p2 * x * y + p1 * (r + 2 * y * y))
            x, y = (seen[0] - shifts[0]) / radial, (seen[1] - shifts[1]) / radial
        #: (height, width, 3), each with a z of 1.
        self.rays = np.stack([x, y, np.ones_like(x)], axis=-1).astype(np.float32)

    def cloud(self, data: Any, width: int, height: int, step: int, encoding: str, big_endian: bool) -> Cloud:
        """An image's points in the optical frame. Zero, NaN and +Inf give none."""
        if encoding not in ENCODINGS:
            raise unknown("depth encoding", encoding, ENCODINGS)
        if (height, width) != self.rays.shape[:2]:
            raise InputError(f"the image is {width} x {height}, and its camera_info is for another size")
        name, unit = ENCODINGS[encoding]
        kind = np.dtype((">" if big_endian else "<") + name)
        packed = width * kind.itemsize
        step = step or packed
        if step < packed or len(data) < step * (height - 1) + packed:
            raise InputError(f"cut short: {len(data)} bytes, with rows of {step}, do not hold the image")
        depths = np.ndarray((height, width), kind, data, 0, (step, kind.itemsize)) * np.float32(unit)
        depths[np.isneginf(depths)] = TOO_CLOSE
        depths[~((depths > 0) & (depths < np.inf))] = np.nan
        return Cloud((self.rays * depths[:, :, None]).astype(np.float32, copy=False).reshape(-1, 3))
