"""What there is to show at one moment, as plain values. Poses are in the robot's fixed frame, in metres."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.sensing.clearances import MEMORY_TOPIC, REMOVED_TOPIC, SENSED_TOPIC

Colour = tuple[float, float, float, float]
Shape = Literal["box", "cylinder", "sphere"]

SKIN_POINTS = "skin/points"
CAMERA_POINTS = "camera/points"
OBSTACLE_POINTS, MEMORY_POINTS, REMOVED_POINTS = SENSED_TOPIC, MEMORY_TOPIC, REMOVED_TOPIC
SKIN_MARKERS = "skin/markers"
DISTANCE_MARKERS = "distance/markers"
CONTROLLER_MARKERS = "controller/markers"
TOOLPATH_MARKERS = "toolpath/markers"
BASE_MARKERS = "base/markers"
SIM_MARKERS = "sim/markers"

CLOUD_TOPICS = (SKIN_POINTS, CAMERA_POINTS, OBSTACLE_POINTS, MEMORY_POINTS, REMOVED_POINTS)

MAX_POINTS_SHOWN = 15_000


class Key(NamedTuple):
    """Names a drawing: a marker's topic, namespace and id, or a cloud's topic."""

    topic: str
    namespace: str = ""
    id: int = 0


GOAL = Key(CONTROLLER_MARKERS, "goal")


@dataclass(frozen=True, eq=False)
class Mesh:
    """A part of the robot, or an obstacle: vertices (v, 3), and triangular faces (t, 3) of their indices."""

    pose: Array
    vertices: Array
    faces: Array
    colour: Colour


@dataclass(frozen=True, eq=False)
class Solid:
    """A box, a cylinder or a sphere.

    `size` is its bounding box. A cylinder's axis is z. Colours are RGBA from 0 to 1.
    """

    pose: Array
    shape: Shape
    size: tuple[float, float, float]
    colour: Colour


@dataclass(frozen=True, eq=False)
class Lines:
    """Line segments with a colour at each end.

    `segments` is (n, 2, 3), in the frame of `pose`, `colours` is (n, 2, 4), and `width` is in metres.
    """

    pose: Array
    segments: Array
    colours: Array
    width: float


@dataclass(frozen=True, eq=False)
class Label:
    """Plain text that faces the camera."""

    pose: Array
    text: str


@dataclass(frozen=True, eq=False)
class Points:
    """A point cloud.

    `positions` is (n, 3), in the frame of `pose`. `intensities` run from 0, faded, to 1, fresh.
    """

    pose: Array
    positions: Array
    intensities: Array


Drawing = Solid | Mesh | Lines | Label | Points


@dataclass(frozen=True)
class Status:
    """One block of the panel. `level` is DiagnosticStatus's: 0 ok, 1 warning, 2 error, 3 stale."""

    name: str
    level: int
    message: str
    values: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, eq=False)
class Picture:
    """Everything that the view shows at one moment.

    `q` is None until joint states arrive. A drawing that has not changed is the same object as before.
    """

    q: Array | None = None
    drawings: Mapping[Key, Drawing] = field(default_factory=dict)
    statuses: tuple[Status, ...] = ()
    #: Where a mobile base has taken the robot.
    fixed_from_root: Array = field(default_factory=lambda: np.eye(4))
    #: The position of a gripper's joint, if that is known.
    fingers: float | None = None


def subsample(points: Array) -> Array:
    """Choose which of the (n, 3) points to draw.

    Returns the indices of at most `MAX_POINTS_SHOWN` finite rows, spread evenly over them.
    """
    finite = np.flatnonzero(np.isfinite(points).all(axis=1))
    if len(finite) <= MAX_POINTS_SHOWN:
        return finite
    return finite[np.linspace(0, len(finite) - 1, MAX_POINTS_SHOWN).astype(int)]
