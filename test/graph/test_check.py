"""`leeway check` on a running system: what only the graph can show, and that it sends nothing."""

import json
import subprocess

import pytest

pytest.importorskip("rclpy", reason="it starts ROS nodes")

from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from leeway_client.connection import connect
from leeway_ros.messages import convert
from support.processes import COMMAND, PATIENCE
from tf2_msgs.msg import TFMessage


def test_it_names_a_silent_second_commander_and_unlatched_transforms_and_publishes_nothing(panda, tmp_path):
    with connect("/", lambda: None) as connection:
        node, published = connection.node, set()
        joints = node.create_publisher(JointState, "joint_states", 10)
        node.create_publisher(Float64MultiArray, "forward_position_controller/commands", 1)
        node.create_publisher(TFMessage, "/tf_static", 1)

        def tick():
            header = convert.header(1e-9 * node.get_clock().now().nanoseconds, "")
            joints.publish(
                JointState(header=header, name=panda.joint_names, position=panda.configuration("home"))
            )

        def has_ended():
            published.update(
                topic for topic, _ in node.get_topic_names_and_types() if node.count_publishers(topic)
            )
            return checking.poll() is not None

        node.create_timer(0.01, tick)
        with subprocess.Popen(
            [*COMMAND, "check", "--seconds", "4", "--json", tmp_path / "found.json"]
        ) as checking:
            assert connection.wait(has_ended, PATIENCE) and checking.returncode == 1
        name = node.get_name()
    findings = {each["check"]: each for each in json.loads((tmp_path / "found.json").read_text())["findings"]}
    assert findings["joints.names"]["level"] == "ok"
    for check in ("drives.commanders", "frames.qos"):
        assert findings[check]["level"] == "fault" and name in findings[check]["measured"]
    ours = {"/joint_states", "/forward_position_controller/commands", "/tf_static"}
    assert published - {"/rosout", "/parameter_events"} == ours
