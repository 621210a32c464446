"""What to pick, and where to place it. These mirror leeway_msgs/action/Pick and Place."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.goal import check_options, checked_pose

#: The most grasps, or poses to place at, that a request may offer.
MAX_CHOICES = 64


@dataclass(frozen=True, eq=False, kw_only=True)
class Handling:
    """What a pick and a place share. Zero means the robot's default. Units: m, s."""

    #: Whether the gripper may turn freely about its approach.
    free_turn: bool = False
    approach_distance: float = 0.0
    approach_speed: float = 0.0
    speed_scale: float = 0.0
    timeout: float = 0.0

    def __post_init__(self) -> None:
        check_options(self, ("approach_distance", "approach_speed"))


#: Those fields, which have the same names in the actions.
OPTIONS = tuple(field.name for field in fields(Handling))


@dataclass(frozen=True, eq=False, kw_only=True)
class Pick(Handling):
    """Take the part `name`. Without a `shape` it is the known obstacle of that name, where that is."""

    name: str
    #: As in `Held`: box, cylinder or sphere, and the edges of its bounding box.
    shape: str = ""
    size: Sequence[float] = (0.0, 0.0, 0.0)
    #: Of its centre.
    world_from_part: Array | None = None
    #: Each a `part_from_grasp`. With none, it is taken from above.
    grasps: Sequence[Array] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "grasps", _choices(self.grasps, "grasp"))
        if len(self.size) != 3:
            raise InputError(f"size: expected three edges, got {len(self.size)}")
        if bool(self.shape) != (self.world_from_part is not None):
            raise InputError("a part needs both a shape and a pose, or neither")
        if self.world_from_part is not None:
            object.__setattr__(self, "world_from_part", checked_pose(self.world_from_part, "the part"))


@dataclass(frozen=True, eq=False, kw_only=True)
class Place(Handling):
    """Put the part in the gripper down at one of `poses`, each a `world_from_part` of its centre."""

    poses: Sequence[Array]

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "poses", _choices(self.poses, "pose"))
        if not self.poses:
            raise InputError("a place needs a pose")


def check_choices(count: int, what: str) -> None:
    """Raise `InputError` for too many of `what` to choose from."""
    if count > MAX_CHOICES:
        raise InputError(f"{count} {what}s is over the limit of {MAX_CHOICES}")


def _choices(poses: Sequence[Array], what: str) -> tuple[Array, ...]:
    check_choices(len(poses), what)
    return tuple(checked_pose(pose, f"{what} {number}") for number, pose in enumerate(poses, 1))
