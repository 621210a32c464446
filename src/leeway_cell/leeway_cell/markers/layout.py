"""Where the markers are on a workpiece."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from leeway_model.errors import InputError
from leeway_model.files.reading import read_versioned
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.settings import REQUIRED, ZERO, Settings, Vector, build, setting, within

FORMAT_VERSION = 1
#: A marker's corners over its size, in OpenCV's order: from the top left, clockwise.
CORNERS = np.array([(-0.5, 0.5, 0), (0.5, 0.5, 0), (0.5, -0.5, 0), (-0.5, -0.5, 0)])


@dataclass(frozen=True, kw_only=True)
class Marker(Settings):
    """One ArUco marker, and its place on the workpiece.

    Seen upright, its x axis points right, y up and z at the viewer.
    """

    id: int = setting(REQUIRED, "Its number in the dictionary", least=0)
    size: float = setting(REQUIRED, "The edge of its black square", "m", least=0.001, most=5)
    xyz: Vector = setting(ZERO, "Its centre, in the workpiece's frame", "m")
    rpy: Vector = setting(ZERO, "Its orientation there", "rad")

    @property
    def work_from_marker(self) -> Array:
        return poses.from_xyz_rpy(self.xyz, self.rpy)

    @property
    def corners(self) -> Array:
        """Its corners (4, 3), in the workpiece's frame."""
        return poses.apply(self.work_from_marker, self.size * CORNERS)


@dataclass(frozen=True, kw_only=True)
class Layout(Settings):
    """A workpiece's markers, and how well they must fit: the top level of a layout file."""

    frame: str = setting("workpiece", "The frame to publish")
    dictionary: str = setting("DICT_4X4_50", "OpenCV's name for the markers' family")
    markers: tuple[Marker, ...] = setting(REQUIRED, "The markers")
    tolerance: float = setting(1.5, "A marker farther than this from the fit is left out", "px", above=0)
    uncertainty: float = setting(
        0.003, "A pose is refused if a point near the markers may be off by more", "m", above=0
    )
    hold: float = setting(5.0, "The frame is still published this long after it was last seen", "s", least=0)

    def check(self) -> None:
        ids = [marker.id for marker in self.markers]
        if not ids or len(set(ids)) < len(ids):
            raise InputError(f"markers: expected one or more, each with its own id; got the ids {ids[:40]}")
        if not self.frame.strip("/"):
            raise InputError("frame: it needs a name")


def load_layout(path: Path) -> Layout:
    """Read and check a layout file."""
    data = read_versioned(path, FORMAT_VERSION)
    with within(path):
        return build(Layout, data)
