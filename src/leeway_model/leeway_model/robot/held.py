"""Tools and workpieces that the robot holds for a while."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.robot.settings import CapsuleSettings
from leeway_model.settings import REQUIRED, Settings, Vector, setting

MAX_HELD = 16
MOST_CAPSULES = 6


@dataclass(frozen=True, kw_only=True)
class Held(Settings):
    """A solid that moves with a link. This mirrors leeway_msgs/HeldShape."""

    name: str = setting(REQUIRED, "Shown in results")
    link: str = setting(REQUIRED, "The link that carries it")
    shape: Literal["box", "cylinder", "sphere"] = setting(REQUIRED, "box, cylinder or sphere")
    size: Vector = setting(REQUIRED, "Edges of its bounding box", "m", above=0, most=5)
    xyz: Vector = setting((0.0, 0.0, 0.0), "Its centre, in the link's frame", "m", least=-10, most=10)
    rpy: Vector = setting((0.0, 0.0, 0.0), "Its orientation, in the link's frame", "rad")

    def check(self) -> None:
        if not 0 < len(self.name) <= 100:
            raise InputError("name: expected 1 to 100 characters")

    def capsules(self) -> list[CapsuleSettings]:
        """Capsules that enclose the shape. A flat one gets several, side by side."""
        half, axes = np.array(self.size) / 2, np.eye(3)
        if self.shape == "sphere":
            return [self._capsule(np.zeros(3), axes[2], 0.0, half.max())]
        if self.shape == "cylinder":
            half[:2] = half[:2].max()
            if 2 * half[2] >= half[0]:
                return [self._capsule(np.zeros(3), axes[2], half[2], half[0])]
        short, middle, long = np.argsort(half)
        count = min(round(half[middle] / half[short]), MOST_CAPSULES)
        offsets = np.linspace(-half[middle], half[middle], 2 * count + 1)[1::2]
        across = math.hypot(half[short], half[middle] / count)
        return [self._capsule(offset * axes[middle], axes[long], half[long], across) for offset in offsets]

    def _capsule(self, centre: poses.Array, axis: poses.Array, half: float, across: float) -> CapsuleSettings:
        """A capsule round a cylinder of that half length and radius.

        Drawing the ends in a little saves volume.
        """
        halves = np.linspace(max(half - across, 0.0), half, 11)
        radii = np.hypot(across, half - halves)
        best = (radii**2 * (halves + 2 / 3 * radii)).argmin()
        a, b = poses.apply(
            poses.from_xyz_rpy(self.xyz, self.rpy), centre + np.outer((-1, 1), axis) * halves[best]
        )
        return CapsuleSettings(link=self.link, a=tuple(a), b=tuple(b), radius=radii[best])
