"""Simulated pictures of markers, with lens distortion, blur and noise."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from leeway_cell.markers.images import dictionary_of, pattern_of
from leeway_cell.markers.layout import CORNERS, Layout
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.sensing.depth import Lens
from leeway_model.settings import REQUIRED, Settings, Vector, setting

BACKGROUND, BLACK, WHITE = 120.0, 30.0, 215.0
#: Each pixel of a marker is the mean of this many samples each way.
SAMPLES = 3
#: From unit rays (n, 3) of the camera's frame to how far each runs before it meets something.
Cast = Callable[[Array], Array]


@dataclass(frozen=True, kw_only=True)
class CameraSettings(Settings):
    """A simulated camera, fixed in the arm's world frame."""

    xyz: Vector = setting(REQUIRED, "Where it is", "m")
    look_at: Vector = setting(REQUIRED, "The point in the middle of its image", "m")
    field_of_view: float = setting(1.2, "Horizontal opening angle, before distortion", "rad", above=0, most=2)
    width: int = setting(960, "Pixels across", least=16, most=1920)
    height: int = setting(540, "Pixels down", least=16, most=1080)
    distortion: tuple[float, float, float, float, float] = setting(
        (-0.15, 0.05, 0.001, -0.001, 0.0), "k1, k2, p1, p2 and k3", least=-1, most=1
    )
    blur: float = setting(0.8, "Standard deviation of the blur", "px", least=0.1, most=10)
    noise: float = setting(4.0, "Standard deviation of the noise, of 255", least=0, most=100)
    rate: float = setting(4.0, "Frames a second", "Hz", least=1, most=60)


class MarkerCamera:
    """Renders what a simulated camera sees of the markers. `info` is what `Optics` and `Lens` take."""

    def __init__(self, settings: CameraSettings, layout: Layout, seed: int) -> None:
        self._settings = settings
        self._layout = layout
        self._random = np.random.default_rng(seed)
        width, height = settings.width, settings.height
        focal = width / 2 / math.tan(settings.field_of_view / 2)
        k = (focal, 0.0, (width - 1) / 2, 0.0, focal, (height - 1) / 2, 0.0, 0.0, 1.0)
        self.info = (width, height, k, "plumb_bob", settings.distortion)
        self.world_from_camera = poses.looking_at(settings.xyz, settings.look_at)
        self._rays = Lens(*self.info).rays
        dictionary = dictionary_of(layout)
        self._patterns = [
            np.pad(pattern_of(dictionary, marker.id), 1, constant_values=True) for marker in layout.markers
        ]

    def render(self, world_from_work: Array, cast: Cast | None = None) -> Array:
        """A grey image of the markers, as (height, width) bytes.

        Each marker has a white rim of one cell. `cast` lets things hide them.
        """
        settings = self._settings
        image: Array = np.full(self._rays.shape[:2], BACKGROUND, np.float32)
        for marker, pattern in zip(self._layout.markers, self._patterns, strict=True):
            pose = poses.inverse(self.world_from_camera) @ world_from_work @ marker.work_from_marker
            self._paint(image, pose, marker.size * len(pattern) / (len(pattern) - 2), pattern, cast)
        image = cv2.GaussianBlur(image, (0, 0), settings.blur)
        image = image + settings.noise * self._random.standard_normal(image.shape, np.float32)
        return image.round().clip(0, 255).astype(np.uint8)

    def _paint(
        self, image: Array, camera_from_marker: Array, size: float, pattern: Array, cast: Cast | None
    ) -> None:
        corners = poses.apply(camera_from_marker, size * CORNERS)
        marker_from_camera = poses.inverse(camera_from_marker)
        if corners[:, 2].min() < 0.01 or marker_from_camera[2, 3] <= 0:
            return
        flat, coarse = corners[:, :2] / corners[:, 2:], self._rays[::8, ::8, :2]
        rows, columns = np.nonzero(((coarse > flat.min(axis=0)) & (coarse < flat.max(axis=0))).all(axis=2))
        if not len(rows):
            return
        window = tuple(slice(max(8 * at.min() - 10, 0), 8 * at.max() + 10) for at in (rows, columns))
        patch, eye = image[window], marker_from_camera[:3, 3]
        rays = cv2.resize(self._rays[window], None, fx=SAMPLES, fy=SAMPLES) @ marker_from_camera[:3, :3].T
        lengths = eye[2] / np.maximum(-rays[..., 2], 1e-6)
        cells = np.floor(
            ((eye[:2] + lengths[..., None] * rays[..., :2]) * (1, -1) / size + 0.5) * len(pattern)
        )
        inside = ((cells >= 0) & (cells < len(pattern))).all(axis=2)
        x, y = np.moveaxis(cells, 2, 0)
        shades = np.where(pattern[(y * inside).astype(int), (x * inside).astype(int)], WHITE, BLACK)
        if cast:
            sparse = self._rays[window][::4, ::4].astype(float)
            norms = np.linalg.norm(sparse, axis=2)
            free = cast((sparse / norms[..., None]).reshape(-1, 3)).reshape(norms.shape)
            clear = free > lengths[:: 4 * SAMPLES, :: 4 * SAMPLES] * norms - 0.02
            inside &= clear.repeat(4 * SAMPLES, 0).repeat(4 * SAMPLES, 1)[: len(inside), : inside.shape[1]]
        fine = np.where(inside, shades, patch.repeat(SAMPLES, 0).repeat(SAMPLES, 1))
        patch[:] = cv2.resize(fine, patch.shape[::-1], interpolation=cv2.INTER_AREA)
