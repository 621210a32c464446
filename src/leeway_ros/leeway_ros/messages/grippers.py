"""The two actions of control_msgs that grippers' drivers offer."""

from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from control_msgs import action
from leeway_model.errors import InputError
from leeway_model.robot.gripper_settings import GripperSettings


def action_type(settings: GripperSettings) -> Any:
    """The class of a gripper's action. Raises `InputError` if the action's name is not valid."""
    try:
        validate_topic_name(settings.action)
    except InvalidTopicNameException:
        raise InputError(f"gripper: action: {settings.action!r} is not a valid name") from None
    return getattr(action, settings.action_type)


def goal_to_msg(settings: GripperSettings, position: float, effort: float) -> Any:
    """A goal for a position of the gripper's joint. An `effort` of 0 leaves that to the driver."""
    goal = action_type(settings).Goal()
    if settings.action_type == "GripperCommand":
        goal.command.position, goal.command.max_effort = float(position), float(effort)
    else:
        goal.command.name, goal.command.position = [settings.joint], [float(position)]
        goal.command.effort = [float(effort)] if effort else []
    return goal


def goal_from_msg(settings: GripperSettings, goal: Any) -> tuple[float, float]:
    """A goal's position and effort. Raises `InputError` unless it has just one position."""
    if settings.action_type == "GripperCommand":
        return goal.command.position, goal.command.max_effort
    if len(goal.command.position) != 1:
        raise InputError("a gripper's command needs just one position")
    return goal.command.position[0], next(iter(goal.command.effort), 0.0)


def result_to_msg(settings: GripperSettings, position: float, reached: bool) -> Any:
    """The result of a motion that has ended at that position."""
    result = action_type(settings).Result(reached_goal=reached, stalled=not reached)
    if settings.action_type == "GripperCommand":
        result.position = float(position)
    else:
        result.state.name, result.state.position = [settings.joint], [float(position)]
    return result
