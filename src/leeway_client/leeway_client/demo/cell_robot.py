"""The robot's actions and topics, as a scene's tasks use them."""

import math
from collections.abc import Callable

import numpy as np
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState

from leeway_client.connection import NEWEST, Connection, DriveClient, ReachClient
from leeway_client.errors import JobError
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Journey, Result
from leeway_model.handling import Pick, Place
from leeway_model.robot import Robot
from leeway_ros.messages.convert import seconds

#: How long the robot's clock may stand still, in seconds.
_CLOCK_TIMEOUT = 60.0


class RosCellRobot:
    """The `CellRobot` that an `Execution` commands over ROS. Its clock is the joint states' stamps."""

    def __init__(
        self,
        connection: Connection,
        robot: Robot,
        arm: ReachClient,
        base: DriveClient | None,
        move: Callable[[Pick, Place, str], Result],
    ) -> None:
        self._move = move
        self._connection, self._robot, self._arm, self._base = connection, robot, arm, base
        self._listener = connection.node.create_subscription(
            JointState, "joint_states", lambda _: None, NEWEST
        )
        self._located = -math.inf
        connection.node.create_subscription(PoseStamped, "markers/pose", self._on_pose, 1)

    def now(self) -> float:
        return seconds(self._fresh().header.stamp)

    def wait(self, seconds: float) -> None:
        end = self.now() + seconds
        while (left := end - self.now()) > 0:
            self._connection.wait(lambda: False, min(left, 0.5))

    def drive(self, journey: Journey) -> Result:
        assert self._base is not None
        return self._base.send(journey, "")

    def reach(self, goal: Goal, frame: str) -> Result:
        return self._arm.send(goal, frame)

    def move(self, pick: Pick, place: Place, frame: str) -> Result:
        return self._move(pick, place, frame)

    def tool(self) -> Array:
        joints = self._fresh()
        positions = dict(zip(joints.name, joints.position, strict=True))
        q = np.array([positions[name] for name in self._robot.joint_names])
        return self._robot.world_from_tool(q)[:3, 3]

    def located_at(self) -> float:
        return self._located

    def _fresh(self) -> JointState:
        heard: list[JointState] = []
        self._listener.callback = heard.append
        if not self._connection.wait(lambda: bool(heard), _CLOCK_TIMEOUT):
            raise JobError("joint_states has fallen silent")
        self._listener.callback = lambda _: None
        return heard[-1]

    def _on_pose(self, message: PoseStamped) -> None:
        self._located = seconds(message.header.stamp)
