"""What Gazebo is asked to simulate."""

from dataclasses import dataclass
from typing import NamedTuple

from leeway_model.robot import Robot
from leeway_model.scene import Scene


class Wheels(NamedTuple):
    """A mobile base's wheels and casters, in metres, and whether its cmd_vel is a TwistStamped."""

    radius: float
    track: float
    caster_length: float
    caster_width: float
    stamped: bool


@dataclass(frozen=True)
class Simulation:
    """A robot in a scene. With `skin`, it carries the lidars that stand for its range sensors."""

    robot: Robot
    scene: Scene
    namespace: str
    skin: bool
    wheels: Wheels | None = None
