from contextlib import closing

import pytest

pytest.importorskip("rclpy")

from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

from leeway_ros.messages import convert
from support.probe import Cell


def test_a_watchdog_does_not_answer_before_it_has_a_clock(tmp_path):
    with closing(Cell(tmp_path, only=["watchdog"], output="velocity")) as cell:
        states, ticks = cell.collect(JointState, "watchdog/state", 100), []
        clock = cell.node.create_publisher(Clock, "/clock", 1)
        cell.until(lambda: "started" in (tmp_path / "watchdog.log").read_text())
        cell.node.create_timer(0.1, lambda: ticks.append(0))
        cell.until(lambda: len(ticks) > 20)
        cell.node.create_timer(0.1, lambda: clock.publish(Clock(clock=convert.stamp(5.0))))
        assert convert.seconds(cell.until(lambda: states)[0].header.stamp) == 5.0
