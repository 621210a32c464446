"""The guide that the settings name."""

from leeway_controller.guidance.guide import Guide
from leeway_controller.guidance.joint_detour import JointDetour
from leeway_controller.guidance.planner import Planner
from leeway_controller.guidance.potential_field import PotentialField
from leeway_controller.guidance.tool_detour import ToolDetour
from leeway_model.robot import Robot


def make_guide(robot: Robot, planner: Planner) -> Guide:
    """A fresh guide for one goal, of the kind that `controller.guidance` names."""
    name = robot.settings.controller.guidance
    if name == "potential_field":
        return PotentialField(robot)
    if name == "none":
        return Guide()
    return (JointDetour if name == "planner" else ToolDetour)(robot, planner)
