"""Starts real nodes as separate processes, and talks to them over DDS."""

import signal
import subprocess
import sys
import time
from collections import deque

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from leeway_msgs.action import Reach
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from leeway_bringup.graph import GraphOptions, plan
from leeway_ros.messages import convert
from support.processes import PATIENCE

#: A loaded machine may make the controller warn of its rate.
WORKING = (DiagnosticStatus.OK, DiagnosticStatus.WARN)


def goal_message(xyz, frame="world", xyzw=(0.9238795, -0.3826834, 0, 0), **options):
    """By default, with the orientation that the tool has at home."""
    goal = Reach.Goal(**options)
    goal.target.header.frame_id = frame
    place, turn = goal.target.pose.position, goal.target.pose.orientation
    place.x, place.y, place.z = map(float, xyz)
    turn.x, turn.y, turn.z, turn.w = map(float, xyzw)
    return goal


class Probe:
    """A node that is spun only while the test waits."""

    def __init__(self):
        self.context = rclpy.Context()
        rclpy.init(context=self.context)
        self.node = rclpy.create_node("probe", context=self.context)
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline, f"gave up waiting {self.heard()}"
            self._executor.spin_once(0.01)
        return value

    def heard(self):
        return ""

    def answer(self, future):
        self.until(future.done)
        return future.result()

    def collect(self, kind, topic, depth=1):
        messages = deque(maxlen=5000)
        qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
        return messages

    def close(self):
        self._executor.shutdown()
        self.node.destroy_node()
        self.context.try_shutdown()


class Cell(Probe):
    """The graph for some options, or `only` some of its nodes."""

    def __init__(self, folder, only=None, **options):
        super().__init__()
        graph = plan(GraphOptions(**options))
        self.robot, self._folder, self.processes = graph.robot, folder, {}
        self._specs = {spec.name: spec for spec in graph.nodes if only is None or spec.name in only}
        self.statuses = {}
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 50)
        self.joints = self.collect(JointState, "joint_states")
        self.action = ActionClient(self.node, Reach, "reach")
        for name in self._specs:
            self.start(name)

    def _on_diagnostics(self, message):
        self.statuses.update({status.name: status for status in message.status})

    def heard(self):
        return {name: status.message for name, status in self.statuses.items()}

    def start(self, name):
        spec = self._specs[name]
        command = [
            "-P",
            "-m",
            f"{spec.package}.{spec.module}",
            "--ros-args",
            "--params-file",
            spec.write_parameters(self._folder),
        ]
        with (self._folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen([sys.executable, *command], stdout=log, stderr=log)

    def kill(self, name):
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def status(self, name, words="", levels=(DiagnosticStatus.ERROR,)):
        """Wait for a fresh status of one of those levels with those words."""
        self.statuses.pop(name, None)
        return self.until(
            lambda: (s := self.statuses.get(name)) and s.level in levels and words in s.message and s
        )

    def ready(self):
        self.until(self.action.server_is_ready)
        self.status("controller", levels=WORKING)
        return self

    def q(self):
        self.joints.clear()
        return np.array(self.until(lambda: self.joints)[-1].position)

    def tool(self):
        return self.robot.world_from_tool(self.q())[:3, 3]

    def wait(self, seconds):
        """In the joint states' own time."""
        self.q()
        end = convert.seconds(self.joints[-1].header.stamp) + seconds
        self.until(lambda: convert.seconds(self.joints[-1].header.stamp) >= end)

    def send(self, goal, feedback=None):
        return self.answer(self.action.send_goal_async(goal, feedback_callback=feedback))

    def result(self, handle):
        return self.answer(handle.get_result_async()).result

    def reach(self, goal):
        return self.result(self.send(goal))

    def call(self, name):
        client = self.node.create_client(Trigger, name)
        self.until(client.service_is_ready)
        return self.answer(client.call_async(Trigger.Request()))

    def close(self):
        """Every node must have lived, and must end quietly on Ctrl-C."""
        self.action.destroy()
        super().close()
        alive = {name: process.poll() is None for name, process in self.processes.items()}
        for process in self.processes.values():
            process.send_signal(signal.SIGCONT)
            process.send_signal(signal.SIGINT)
        statuses = {name: process.wait(PATIENCE) for name, process in self.processes.items()}
        logs = "".join(path.read_text() for path in self._folder.glob("*.log"))
        assert all(alive.values()) and not any(statuses.values()) and "Traceback" not in logs, logs
