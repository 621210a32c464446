"""A robot: its description and settings, its chain of joints, and the capsules round its links."""

from leeway_model.robot.robot import Robot, load_robot

__all__ = ["Robot", "load_robot"]
