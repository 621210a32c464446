"""Sends the gripper's commands to its driver."""

from collections.abc import Callable

from rclpy.action import ActionClient
from rclpy.task import Future

from leeway_controller.handling.grip import Reply
from leeway_model.robot.gripper_settings import GripperSettings
from leeway_ros.messages import grippers
from leeway_ros.robot_node import RobotNode


class GripperClient:
    """A client of the driver's action. An aborted goal is a reply like any other: see `Grip`."""

    def __init__(self, node: RobotNode, settings: GripperSettings) -> None:
        self._settings = settings
        self._client = ActionClient(node, grippers.action_type(settings), settings.action)

    def send(self, position: float, effort: float, tell: Callable[[Reply], None]) -> None:
        """Send a command, and pass on the reply when it comes."""

        def on_answer(answer: Future) -> None:
            if not answer.result().accepted:
                tell(Reply(problem="refused the command"))
                return
            ending = answer.result().get_result_async()
            ending.add_done_callback(lambda _: tell(Reply(ending.result().result.reached_goal)))

        if not self._client.server_is_ready():
            tell(
                Reply(
                    problem=f"is not on offer as a {self._settings.action_type}; check the gripper's driver"
                )
            )
            return
        goal = grippers.goal_to_msg(self._settings, position, effort)
        self._client.send_goal_async(goal).add_done_callback(on_answer)
