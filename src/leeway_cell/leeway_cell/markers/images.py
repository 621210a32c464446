"""Camera images, and the markers' corners in them."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import cv2
import numpy as np

from leeway_cell.markers.layout import Layout
from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array
from leeway_model.sensing.depth import MODELS, RawImage

MAX_PIXELS = 40_000_000
#: Each encoding's bytes to a pixel, and OpenCV's conversion to grey.
ENCODINGS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(("mono8", "8UC1"), (1, None)),
    **dict.fromkeys(("mono16", "16UC1"), (2, None)),
    **dict.fromkeys(("bgr8", "8UC3"), (3, cv2.COLOR_BGR2GRAY)),
    **dict.fromkeys(("yuv422", "uyvy"), (2, cv2.COLOR_YUV2GRAY_UYVY)),
    **dict.fromkeys(("yuv422_yuy2", "yuyv"), (2, cv2.COLOR_YUV2GRAY_YUY2)),
    "rgb8": (3, cv2.COLOR_RGB2GRAY),
    "rgba8": (4, cv2.COLOR_RGBA2GRAY),
    "bgra8": (4, cv2.COLOR_BGRA2GRAY),
}
FISHEYE = "equidistant"
#: Each edge is measured at this many places, each over this share of a cell to either side.
PLACES, ACROSS = 24, 0.6


def grey(image: RawImage) -> Array:
    """An Image's pixels as (height, width) bytes."""
    data, width, height, step, encoding, big_endian = image
    if encoding not in ENCODINGS:
        raise unknown("image encoding", encoding, ENCODINGS)
    if not 0 < width * height <= MAX_PIXELS:
        raise InputError(f"{width} x {height} pixels: expected 1 to {MAX_PIXELS:,}")
    size, conversion = ENCODINGS[encoding]
    step = step or size * width
    if step < size * width or len(data) < step * (height - 1) + size * width:
        raise InputError(f"cut short: {len(data)} bytes, with rows of {step}, do not hold the image")
    pixels = np.ascontiguousarray(np.ndarray((height, width, size), np.uint8, data, 0, (step, size, 1)))
    if conversion is not None:
        return cv2.cvtColor(pixels, conversion)
    if size == 1:
        return pixels[:, :, 0]
    deep = pixels.view(">u2" if big_endian else "<u2")[:, :, 0]  # Many cameras fill only 10 or 12 bits.
    return (deep * (255 / max(deep.max(), 1))).astype(np.uint8)


class Optics:
    """A camera's lens model, from a CameraInfo's size, 3x3 matrix `k` and distortion."""

    def __init__(self, width: int, height: int, k: Sequence[float], model: str, d: Sequence[float]) -> None:
        if not (np.isfinite([*k, *d]).all() and k[0] > 0 and k[4] > 0):
            raise InputError("its camera_info has no focal length; the camera is not calibrated")
        self._fisheye = model == FISHEYE and len(d) == 4
        if any(d) and not self._fisheye and (model not in MODELS or len(d) > 14):
            raise unknown("distortion model", model, (*MODELS, FISHEYE))
        self.shape, self.focal_length = (height, width), (k[0] + k[4]) / 2
        self._k, self._d = np.reshape(k, (3, 3)).astype(float), np.zeros(14)
        self._d[: min(len(d), 14)] = d[:14]

    def undistort(self, pixels: Array) -> Array:
        """Undistort pixels: the x / z and y / z of the ray through each, as (n, 2)."""
        points = np.ascontiguousarray(pixels, float)[:, None]
        rounds = (cv2.TERM_CRITERIA_COUNT, 20, 0.0)
        if self._fisheye:
            return cv2.fisheye.undistortPoints(points, self._k, self._d[:4]).reshape(-1, 2)
        iterate: Any = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)  # OpenCV 5 merged the two.
        return iterate(points, self._k, self._d, R=np.eye(3), P=np.eye(3), criteria=rounds).reshape(-1, 2)


def dictionary_of(layout: Layout) -> Any:
    """OpenCV's dictionary. Raises `InputError` if it lacks one of the markers."""
    names = [name for name in dir(cv2.aruco) if name.startswith("DICT_")]
    if layout.dictionary not in names:
        raise unknown("dictionary", layout.dictionary, names)
    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, layout.dictionary))
    if (highest := max(marker.id for marker in layout.markers)) >= len(dictionary.bytesList):
        raise InputError(f"{layout.dictionary} has no marker {highest}")
    return dictionary


def pattern_of(dictionary: Any, marker: int) -> Array:
    """A marker's cells with its black border, as a square that is true where it is white."""
    draw = getattr(dictionary, "generateImageMarker", None) or dictionary.drawMarker  # Its name before 4.7.
    return draw(marker, dictionary.markerSize + 2) > 0


def _finder(dictionary: Any) -> Callable[[Array], Any]:
    """OpenCV's search for markers. Before 4.7, as on Ubuntu 24.04, that is a function and not a class."""
    aruco: Any = cv2.aruco
    if hasattr(aruco, "ArucoDetector"):
        return aruco.ArucoDetector(dictionary).detectMarkers
    return functools.partial(aruco.detectMarkers, dictionary=dictionary)


class Detector:
    """Finds a layout's markers in an image, with their corners to a fraction of a pixel.

    OpenCV finds the markers. Corners are then put where the edges cross, which blur does not move.
    """

    def __init__(self, layout: Layout) -> None:
        dictionary = dictionary_of(layout)
        self._find = _finder(dictionary)
        self._cells = dictionary.markerSize + 2
        self._ids = {marker.id for marker in layout.markers}

    def detect(self, image: Array, optics: Optics) -> list[tuple[int, Array]]:
        """Each of the layout's markers in view, with its corners (4, 2) as `Optics.undistort` gives them."""
        if image.shape != optics.shape:
            raise InputError(f"the image is {image.shape[1]} x {image.shape[0]}, and its camera_info is not")
        corners, ids, _ = self._find(image)
        found = zip(() if ids is None else ids.ravel().tolist(), corners, strict=True)
        return [
            (int(id_), self._refine(image, quad.reshape(4, 2), optics))
            for id_, quad in found
            if id_ in self._ids
        ]

    def _refine(self, image: Array, quad: Array, optics: Optics) -> Array:
        lines, shares = [], np.linspace(-1, 1, 17)
        for side in range(4):
            before, start, end, after = (quad[(side + k) % 4] for k in range(-1, 3))
            normal = (end - start)[::-1] * (1, -1) / np.linalg.norm(end - start)
            reach = max(ACROSS * abs((start - before + end - after) @ normal) / 2 / self._cells, 1.5)
            edge = start + np.linspace(0.12, 0.88, PLACES)[:, None] * (end - start)
            for _ in range(3):  # To the centre of the rise from the black border to the white round it.
                grid = (edge[:, None] + reach * shares[:, None] * normal).astype(np.float32)
                profile = cv2.remap(image, grid, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)  # type: ignore[call-overload]
                rise = np.diff(profile.astype(float), axis=1)
                shift = rise @ (shares[1:] + shares[:-1]) / 2 / np.maximum(rise.sum(axis=1), 1.0)
                edge = edge + reach * shift.clip(-1, 1)[:, None] * normal
            points = (optics.undistort(edge) * optics.focal_length).astype(np.float32)
            u, v, x, y = cv2.fitLine(points, cv2.DIST_HUBER, 0.3, 0.001, 0.0001).ravel().astype(float)
            lines.append((v, -u, (u * y - v * x) / optics.focal_length))
        crossings = np.cross(np.roll(lines, 1, axis=0), lines)
        return crossings[:, :2] / crossings[:, 2:]
