"""The simulated gripper's action, as its driver would offer it."""

from typing import Any

from rclpy.action import ActionServer
from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future

from leeway_model.errors import InputError
from leeway_model.robot.gripper_settings import GripperSettings
from leeway_ros.actions import RESULT_LIFETIME
from leeway_ros.messages import grippers
from leeway_ros.robot_node import RobotNode
from leeway_sim.handling.gripper import GripperDrive


class GripperServer:
    """Serves the gripper's action. A stall aborts the goal, as in ros2_control, and the grip holds."""

    def __init__(self, node: RobotNode, settings: GripperSettings, drive: GripperDrive) -> None:
        self._node, self._settings, self._drive = node, settings, drive
        kind = grippers.action_type(settings)
        self._server = ActionServer(
            node, kind, settings.action, self._execute, result_timeout=RESULT_LIFETIME
        )

    async def _execute(self, handle: ServerGoalHandle) -> Any:
        ended, reached = Future(executor=self._node.executor), False
        try:
            self._drive.command(*grippers.goal_from_msg(self._settings, handle.request), ended.set_result)
            reached = await ended
        except InputError as error:
            self._node.get_logger().warning(f"ignored a goal of {self._settings.action}: {error}")
        (handle.succeed if reached else handle.abort)()
        return grippers.result_to_msg(self._settings, self._drive.position, reached)
