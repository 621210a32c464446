"""The loose parts of a scene, which the simulator lets a gripper move."""

from dataclasses import dataclass
from typing import Literal

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.handling import Pick, Place
from leeway_model.scene.solids import Obstacle, known_solid
from leeway_model.settings import REQUIRED, Settings, Vector, setting

MAX_PARTS = 50


@dataclass(frozen=True, kw_only=True)
class Part(Settings):
    """A solid with mass, which stands upright. Its places are scaled with the scene, and its size is not."""

    name: str = setting(REQUIRED, "Shown in results")
    shape: Literal["box", "cylinder"] = setting("box", "box or cylinder")
    size: Vector = setting(REQUIRED, "Edges of its bounding box", "m", least=0.002, most=2)
    mass: float = setting(0.1, "Its mass", "kg", least=0.001, most=1000)
    xyz: Vector = setting(REQUIRED, "The middle of its underside", "m")
    yaw: float = setting(0.0, "Its turn about the vertical", "rad")
    to: Vector | None = setting(None, "Where the demo puts the middle of its underside; null leaves it", "m")
    within: float = setting(0.005, "How near to that it must come to rest, to count as placed", "m", above=0)

    @property
    def solid(self) -> Obstacle:
        """Its shape, where it starts."""
        return known_solid(self.name, self.shape, self.size, self._centred(self.xyz))

    @property
    def destination(self) -> Array | None:
        """Its centre's pose at `to`."""
        return None if self.to is None else self._centred(self.to)

    def requests(self, world_from_scene: Array) -> tuple[Pick, Place]:
        """What moves a part that has a `to` there, with any turn."""
        start = world_from_scene @ self._centred(self.xyz)
        return (
            Pick(name=self.name, shape=self.shape, size=self.size, world_from_part=start),
            Place(poses=[world_from_scene @ self.destination], free_turn=True),
        )

    def _centred(self, underside: Vector) -> Array:
        x, y, z = underside
        return poses.from_xyz_rpy((x, y, z + self.size[2] / 2), (0.0, 0.0, self.yaw))
