"""The node that feeds the web view from the robot's topics."""

import time

from geometry_msgs.msg import PoseStamped, TransformStamped
from leeway_msgs.action import Reach
from rclpy.action import ActionClient

from leeway_model.geometry.poses import Array
from leeway_ros.messages import convert
from leeway_ros.parameters import parameter
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node
from leeway_viewer.handles import Handles
from leeway_viewer.topics_ros import Topics
from leeway_viewer.view import View

REDRAW_RATE = 20.0


class ViewerNode(RobotNode):
    """Serves the web view. Unless `simulated`, it has no means of moving anything."""

    def __init__(self) -> None:
        super().__init__("viewer")
        simulated = parameter(self, "simulated", False, "Whether the goal and the obstacles can be dragged")
        port = parameter(self, "port", 8080, "The port on 127.0.0.1; if it is taken, the next free one")
        self._topics = Topics(self)
        self._topics.subscribe()  # So that a bad topic name is refused now, and not when a page opens.
        self._view = View(
            self.robot, port, parameter(self, "skin", True, "Whether to mark the skin's sensors")
        )
        self._handles: Handles | None = None
        if simulated:
            self._reach = ActionClient(self, Reach, "reach")
            self._moves = self.create_publisher(TransformStamped, "sim/move_obstacle", 10)
            self._handles = Handles(self._view, self._send_goal, self._move_obstacle)
        self.every(1.0 / REDRAW_RATE, self._redraw)
        self.get_logger().info(f"Web view: {self._view.url}")

    def destroy_node(self) -> None:
        self._view.close()
        super().destroy_node()

    def _redraw(self) -> None:
        if self._view.has_clients:
            self._topics.subscribe()
        else:
            self._topics.unsubscribe()
        # With no page open this is the same empty picture each time, so nothing is sent.
        picture = self._topics.picture()
        if self._handles:
            self._handles.update(picture, time.monotonic())
        self._view.show(picture)

    def _send_goal(self, world_from_goal: Array) -> None:
        if not self._reach.server_is_ready():
            self.get_logger().warning(
                "The goal was not sent: nothing serves reach", throttle_duration_sec=5.0
            )
            return
        header = convert.header(0.0, self.robot.fixed_frame)
        target = PoseStamped(header=header, pose=convert.pose_to_msg(world_from_goal))
        self._reach.send_goal_async(Reach.Goal(target=target))

    def _move_obstacle(self, name: str, world_from_obstacle: Array) -> None:
        frame = self.robot.fixed_frame
        self._moves.publish(convert.transform_to_msg(world_from_obstacle, self.now(), frame, name))


def main() -> None:
    """Run the node."""
    run_node(ViewerNode)


if __name__ == "__main__":
    main()
