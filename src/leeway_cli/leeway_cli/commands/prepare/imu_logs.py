"""Collects joint states and IMU readings for calibration, from a running robot or a bag."""

import functools
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu, JointState

from control_msgs.action import FollowJointTrajectory
from leeway_client.connection import GoalClient, connect
from leeway_client.console import say
from leeway_client.errors import JobError
from leeway_client.names import absolute_namespace
from leeway_model.errors import InputError
from leeway_model.robot import Robot
from leeway_model.scene.solids import Obstacle
from leeway_ros.bags import Bag
from leeway_ros.messages import convert
from leeway_ros.messages.trajectories import trajectory_to_msg
from leeway_setup.calibration import Log
from leeway_setup.excitation import excitation

MAX_UNITS = 1000
#: How long to look for the controller, and then for IMU topics, in seconds.
TIMEOUT, DISCOVERY = 20.0, 2.0

Logs = tuple[Log, dict[str, Log]]


class Collector:
    """Gathers JointState and Imu messages into logs.

    A unit is known by its messages' frame, or else by its topic.
    """

    def __init__(self, robot: Robot) -> None:
        self._names = robot.joint_names
        self.joints: dict[str, list[tuple[float, float]]] = {name: [] for name in self._names}
        self.imus: dict[str, list[tuple[float, ...]]] = defaultdict(list)

    def take(self, topic: str, message: Any) -> None:
        """Keep a JointState or an Imu."""
        stamp = convert.seconds(message.header.stamp)
        if hasattr(message, "position"):
            for name, position in zip(message.name, message.position, strict=False):
                self.joints.get(name, []).append((stamp, position))
        elif len(self.imus) <= MAX_UNITS:
            values = (*convert.xyz(message.linear_acceleration), *convert.xyz(message.angular_velocity))
            self.imus[message.header.frame_id or topic].append((stamp, *values))

    def logs(self) -> Logs:
        """The joints' log, and each unit's by name.

        Joints from several drivers are brought to the first joint's stamps.
        """
        if missing := [name for name, rows in self.joints.items() if not rows]:
            raise InputError(f"joint_states has no position for {', '.join(missing)}")
        if len(self.imus) > MAX_UNITS:
            raise InputError(f"more than the limit of {MAX_UNITS} units")
        columns = [np.array(sorted(rows)).T for rows in self.joints.values()]
        joints = Log(
            columns[0][0], np.column_stack([np.interp(columns[0][0], *column) for column in columns])
        )
        return joints, {
            name: Log(np.array(rows)[:, 0], np.array(rows)[:, 1:]) for name, rows in self.imus.items()
        }


def from_bag(path: Path, robot: Robot, namespace: str, check: Callable[[], None]) -> Logs:
    """Read the logs from every Imu and JointState topic of a bag in the namespace."""
    bag, collector = Bag(path), Collector(robot)
    for topic, message in bag.messages(bag.topics("Imu", namespace) + bag.topics("JointState", namespace)):
        check()
        collector.take(topic, message)
    return collector.logs()


def from_robot(
    robot: Robot, known: Sequence[Obstacle], seconds: float, namespace: str, check: Callable[[], None]
) -> Logs:
    """Record the logs while shaking a running arm about where it stands.

    The controller still gives way, and Ctrl-C stops it.
    """
    collector, namespace = Collector(robot), absolute_namespace(namespace)
    with connect(namespace, check) as connection:
        node = connection.node
        follower = GoalClient(connection, FollowJointTrajectory, "follow_joint_trajectory")
        qos = QoSProfile(depth=2000, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(JointState, "joint_states", functools.partial(collector.take, ""), qos)
        if not connection.wait(lambda: follower.is_ready() and all(collector.joints.values()), TIMEOUT):
            raise JobError(
                f"found no controller with {robot.name}'s joints in {namespace}; start it with `leeway up`"
            )
        connection.wait(lambda: False, DISCOVERY)
        for topic, kinds in node.get_topic_names_and_types():
            if kinds == ["sensor_msgs/msg/Imu"] and topic.startswith(namespace.rstrip("/") + "/"):
                node.create_subscription(Imu, topic, functools.partial(collector.take, topic), qos)
        if not connection.wait(lambda: bool(collector.imus), TIMEOUT):
            raise JobError(f"heard no sensor_msgs/Imu in {namespace}, so the arm was not moved")
        plan = excitation(
            robot, np.array([rows[-1][1] for rows in collector.joints.values()]), seconds, known
        )
        say(f"moving for {plan.duration:.0f} s, by up to {np.abs(plan.q - plan.q[0]).max():.2f} rad")
        answer = follower.run(
            FollowJointTrajectory.Goal(trajectory=trajectory_to_msg(plan, robot.joint_names))
        )
    if answer.error_code:
        raise JobError(f"the motion did not finish: {answer.error_string}")
    return collector.logs()
