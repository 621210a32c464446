"""A toolpath, and the failure to follow one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array

MAX_POSES = 100_000


class NoMotion(Exception):
    """The input is sound, but the robot cannot follow it. `poses` are the indices of those that fail."""

    def __init__(self, message: str, poses: Sequence[int]) -> None:
        super().__init__(message)
        self.poses = tuple(poses)


@dataclass(frozen=True, eq=False)
class Toolpath:
    """The poses that the tool must pass through, in order.

    `poses` is (k, 4, 4). The tool's z axis must lie along each one's, and its roll counts from the x axis.
    """

    poses: Array
    #: Where each pose stands in its file, if it came from one.
    lines: Sequence[int] = ()

    def __post_init__(self) -> None:
        check_count(len(self.poses))
        finite = np.isfinite(self.poses).all(axis=(1, 2))
        if not finite.all():
            raise InputError(f"{self.name(int(finite.argmin()))} is not finite")

    @staticmethod
    def along(points: Array, directions: Array, lines: Sequence[int] = ()) -> "Toolpath":
        """Make a path from (k, 3) points and tool axes of any length.

        The x axis starts near world x and never twists.
        """
        poses = np.tile(np.eye(4), (len(points), 1, 1))
        poses[:, :3, 3], poses[:, :3, 2] = points, directions
        named = Toolpath(poses, lines)
        lengths = np.linalg.norm(directions, axis=1)
        if lengths.min() < 1e-9:
            raise InputError(f"{named.name(int(lengths.argmin()))} has a direction of zero length")
        poses[:, :3, 2] = axes = directions / lengths[:, None]
        x, last = np.eye(3)[int(abs(axes[0, 0]) > 0.9)], axes[0]
        x = x - (x @ last) * last
        for i, z in enumerate(axes):
            if (cosine := z @ last) > -0.999999:  # The least rotation that takes the last axis to this one.
                x = x - (x @ z) / (1 + cosine) * (z + last)
            x = x - (x @ z) * z
            poses[i, :3, 0], last = (x := x / np.sqrt(x @ x)), z
        poses[:, :3, 1] = np.cross(axes, poses[:, :3, 0])
        return named

    @property
    def points(self) -> Array:
        """The poses' positions (k, 3)."""
        return self.poses[:, :3, 3]

    def name(self, index: int) -> str:
        """A pose as messages call it: by its index from 0, and its line."""
        return f"pose {index} (line {self.lines[index]})" if len(self.lines) else f"pose {index}"

    def placed(self, world_from_work: Array) -> "Toolpath":
        """The same path, given in a work frame, in the world."""
        return replace(self, poses=world_from_work @ self.poses)


def check_count(count: int) -> None:
    """Raise `InputError` for an empty path, or one over the limit."""
    if not 1 <= count <= MAX_POSES:
        raise InputError(f"a path has 1 to {MAX_POSES:,} poses; this has {count:,}")
