"""A publisher and a browser on either side of a real viewer process."""

import contextlib
import io
import re
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import TransformStamped
from leeway_msgs.action import Reach
from PIL import Image
from rclpy.action import ActionServer
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import JointState
from visualization_msgs.msg import MarkerArray

from leeway_ros.messages import convert
from leeway_viewer.view import PANEL_WIDTH

PATIENCE = 90.0


def eventually(check):
    """The first true value of `check()`. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + PATIENCE
    while not (value := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return value


class Peer:
    """Repeats `messages` on their topics, and keeps the goals and obstacle moves that it gets."""

    def __init__(self, context, namespace):
        self.node = rclpy.create_node("peer", namespace=namespace, context=context)
        self.messages, self.goals, self.moves = {}, [], []
        self._publishers = {}
        self._server = ActionServer(self.node, Reach, "reach", self._on_goal)
        self.node.create_subscription(TransformStamped, "sim/move_obstacle", self.moves.append, 100)
        self.node.create_timer(0.1, self._publish)

    def show_joints(self, robot, q):
        self.messages["joint_states"] = JointState(name=robot.joint_names[::-1], position=q[::-1].tolist())

    def show_markers(self, topic, *markers):
        self.messages[topic] = MarkerArray(markers=markers)

    def show_status(self, name, message, level=DiagnosticStatus.OK, **values):
        pairs = [KeyValue(key=key, value=value) for key, value in values.items()]
        status = DiagnosticStatus(name=name, level=level, message=message, values=pairs)
        self.messages["/diagnostics"] = DiagnosticArray(status=[status])

    def _publish(self):
        for topic, message in list(self.messages.items()):
            if topic not in self._publishers:
                qos = qos_profile_sensor_data if topic.endswith("points") else QoSProfile(depth=10)
                self._publishers[topic] = self.node.create_publisher(type(message), topic, qos)
            if isinstance(message, JointState):
                message.header.stamp = convert.stamp(time.time())
            self._publishers[topic].publish(message)

    def _on_goal(self, goal):
        self.goals.append(goal.request.target)
        goal.succeed()
        return Reach.Result(outcome=Reach.Result.REACHED)


@contextlib.contextmanager
def running_peer(namespace):
    context, done = rclpy.Context(), threading.Event()
    context.init()
    peer, executor = Peer(context, namespace), SingleThreadedExecutor(context=context)
    executor.add_node(peer.node)

    def spin():
        while not done.is_set():
            executor.spin_once(0.1)

    (thread := threading.Thread(target=spin)).start()
    try:
        yield peer
    finally:
        done.set()
        thread.join()
        peer.node.destroy_node()
        context.shutdown()


def command(module, namespace, *arguments, **parameters):
    settings = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
    return [sys.executable, "-m", module, *arguments, "--ros-args", "-r", f"__ns:={namespace}", *settings]


@contextlib.contextmanager
def running_viewer(log, namespace, **parameters):
    """Yields the URL that the viewer logs. It must then end cleanly on Ctrl-C."""
    with log.open("w") as output:
        arguments = command("leeway_viewer.node", namespace, **{"port": 0, **parameters})
        process = subprocess.Popen(arguments, stdout=output, stderr=output)
    try:
        eventually(lambda: "http://" in log.read_text() or process.poll() is not None)
        url = re.search(r"http://127\.0\.0\.1:\d+", log.read_text())
        assert url, log.read_text()
        yield url[0]
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0
        assert "Traceback" not in log.read_text(), log.read_text()
        assert not re.search(r"\[(WARN|ERROR)\]|Warning", log.read_text()), log.read_text()
    finally:
        process.kill()
        process.wait()


def pixels(page, test):
    """(n, 2): the x and y of the pixels, left of the panel, whose red, green and blue pass `test`."""
    image = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), int)
    return np.argwhere(test(*image[:, : -PANEL_WIDTH - 20].transpose(2, 0, 1)))[:, ::-1]


def seen(page, test, least=20):
    """Wait until that many pixels pass `test`, and return them."""
    return eventually(lambda: len(found := pixels(page, test)) >= least and [found])[0]


def gone(page, test):
    """Wait until no pixel passes `test`."""
    eventually(lambda: len(pixels(page, test)) == 0)


def drag(page, start, shift):
    page.mouse.move(*map(float, start))
    page.mouse.down()
    for share in np.linspace(0.2, 1, 5):
        page.mouse.move(*map(float, start + share * np.array(shift)))
        page.screenshot()  # Lets the page draw, as it would under a hand.
    page.mouse.up()
