"""Notices another program that commands the same drives."""

import math
import time
from collections.abc import Sequence
from functools import partial

from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.qos import qos_profile_action_status_default

from leeway_controller.outputs.wiring import JointGroup
from leeway_ros.robot_node import RobotNode

#: The graph is looked at this often, and a goal is warned of for this long after it has ended. In seconds.
PERIOD, GOAL_WARNING = 1.0, 30.0
#: Leeway's nodes that command the drives, and what ROS calls a node whose name it has yet to learn.
OWN_NODES, UNNAMED = ("controller", "watchdog"), "_NODE_NAME_UNKNOWN_"
UNDER_WAY = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING)


class OtherCommanders:
    """Looks for other publishers of the commands, and for goals of a trajectory controller's own action.

    That controller follows whichever came last, and tells a goal's sender of success all the same.
    """

    def __init__(self, node: RobotNode, groups: Sequence[JointGroup], trajectories: bool) -> None:
        self._node, self._topics = node, [node.resolve_topic_name(group.topic) for group in groups]
        self._publishers = ""
        #: For each action: until when to warn of it.
        self._until: dict[str, float] = {}
        node.every(PERIOD, self._look)
        for action in (f"{group.name}/follow_joint_trajectory" for group in groups if trajectories):
            on_status = partial(self._on_status, action)
            node.create_subscription(
                GoalStatusArray, f"{action}/_action/status", on_status, qos_profile_action_status_default
            )

    def warning(self) -> str:
        """Who else commands the drives, or an empty string."""
        action = next((name for name, until in self._until.items() if time.monotonic() < until), "")
        if action:
            return (
                f"a second commander has sent a goal to {action}; send it to follow_joint_trajectory instead"
            )
        return self._publishers

    def _look(self) -> None:
        node, self._publishers = self._node, ""
        for topic in self._topics:
            for each in node.get_publishers_info_by_topic(topic):
                own = each.node_name in OWN_NODES and each.node_namespace == node.get_namespace()
                if not own and each.node_name != UNNAMED:
                    self._publishers = f"a second commander, {each.node_name}, publishes on {topic}"

    def _on_status(self, action: str, message: GoalStatusArray) -> None:
        if any(goal.status in UNDER_WAY for goal in message.status_list):
            self._until[action] = math.inf
        elif self._until.get(action) == math.inf:
            self._until[action] = time.monotonic() + GOAL_WARNING
