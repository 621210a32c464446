"""What has changed in the scene since the start. It mirrors leeway_msgs/SceneState."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from leeway_model.errors import unknown
from leeway_model.geometry.poses import Array
from leeway_model.robot.held import Held
from leeway_model.scene.solids import Obstacle, Region, inside_any

#: The most solids that may be added while running.
MAX_ADDED = 500


class Touch(NamedTuple):
    """What the gripper may approach while it works on a part.

    That is whatever is sensed in the `zones` and stands still, and the known obstacles `names` within them.
    A zone lies round the part or the surface, and ends the gripper's `tolerance` above that.
    """

    zones: tuple[Region, ...]
    names: tuple[str, ...]

    def allows(self, points: Array, sources: Iterable[str], known: Collection[str]) -> Array:
        """Which of (n, 3) still points it lets the gripper approach. `known` names every known obstacle."""
        others = np.array([source in known and source not in self.names for source in sources], bool)
        return np.asarray(inside_any(self.zones, points) & ~others)


@dataclass(frozen=True)
class SceneState:
    """What the controller tells the other nodes of the cell. Solids are in the robot's fixed frame."""

    held: tuple[Held, ...] = ()
    #: The name of the held shape that is a part in the gripper, and whether that was a known obstacle.
    gripped: str = ""
    was_known: bool = False
    #: Known obstacles beyond the scene's, and the names of the scene's that count no longer.
    added: tuple[Obstacle, ...] = ()
    removed: tuple[str, ...] = ()
    touch: Touch | None = None
    #: The part that the arm last put down, if it is for the sensors to keep track of.
    put_down: Obstacle | None = None

    def known(self, at_start: Sequence[Obstacle]) -> list[Obstacle]:
        """The known obstacles now, from those of the scene."""
        gone = set(self.removed)
        return [*(each for each in at_start if each.name not in gone), *self.added]

    def with_obstacles(
        self, at_start: Sequence[Obstacle], add: Sequence[Obstacle] = (), remove: Collection[str] = ()
    ) -> "SceneState":
        """The state with those added and removed. What is added replaces all solids of its name."""
        names = dict.fromkeys(each.name for each in self.known(at_start))
        if absent := [name for name in remove if name not in names]:
            raise unknown("known obstacle", absent[0], names)
        gone = {*remove, *(each.name for each in add)}
        added = (*(each for each in self.added if each.name not in gone), *add)
        removed = {*self.removed, *(each.name for each in at_start if each.name in gone)}
        return replace(self, added=added, removed=tuple(sorted(removed)))

    def holding(self, shapes: Sequence[Held]) -> "SceneState":
        """The state with those held in place of any before."""
        gripped = self.gripped if any(shape.name == self.gripped for shape in shapes) else ""
        return replace(self, held=tuple(shapes), gripped=gripped)
