"""What Gazebo is asked to simulate."""

from dataclasses import dataclass

from leeway_model.robot import Robot
from leeway_model.scene import Scene


@dataclass(frozen=True)
class Simulation:
    """A robot in a scene. With `skin`, it carries the lidars that stand for its range sensors."""

    robot: Robot
    scene: Scene
    namespace: str
    skin: bool
