"""Finds a layout's markers in a camera's messages."""

from typing import Any

from leeway_cell.markers.fusion import Located, locate
from leeway_cell.markers.images import Detector, Optics, grey
from leeway_cell.markers.layout import Layout
from leeway_model.faults import NOTHING_YET, Fault, FaultError, FaultKind
from leeway_model.sensing.depth import RawImage


class Finder:
    """Locates the workpiece in Image messages. Set `info` to each CameraInfo as it comes."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._detector = layout, Detector(layout)
        self.info: Any = None

    def find(self, image: Any) -> Located:
        """Locate the workpiece in an Image.

        Raises `InputError` with the reason if the Image gives no pose that can be trusted.
        """
        if (info := self.info) is None:
            raise FaultError(Fault(FaultKind.MISSING, "camera_info", NOTHING_YET))
        optics = Optics(info.width, info.height, list(info.k), info.distortion_model, list(info.d))
        raw = RawImage(
            image.data, image.width, image.height, image.step, image.encoding, bool(image.is_bigendian)
        )
        pixels = grey(raw)
        return locate(self._layout, self._detector.detect(pixels, optics), optics.focal_length)
