"""How `demo` and `up` start, fail and end, with the real nodes."""

import json
import os
import re
import signal
import socket
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from sensor_msgs.msg import JointState

from leeway_cli.running import free_port
from leeway_client.connection import connect
from support.processes import COMMAND, PATIENCE, is_alive, run


def line_with(text, process):
    return next(line for line in process.stderr if text in line)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["demo", "moon"], "unknown scene 'moon'"),
        (["demo", "bare.yaml"], "has no goals"),
        (["demo", "--report", "missing/report.json"], "cannot write missing/report.json"),
        (["up", "--output", "torque"], "unknown output"),
    ],
)
def test_bad_input_gets_one_line_and_starts_nothing(tmp_path, words, message):
    (tmp_path / "bare.yaml").write_text("version: 1\n")
    result = run(*COMMAND, *words, "--headless", cwd=tmp_path)
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert message in line


@pytest.mark.parametrize("command", ["demo", "up"])
def test_a_simulation_refuses_a_domain_that_has_a_robot(command):
    with connect("/arm", check=lambda: None) as connection:
        connection.node.create_publisher(JointState, "joint_states", 1)
        result = run(*COMMAND, command, "--headless")
    assert result.returncode == 1
    assert "something publishes /arm/joint_states" in result.stderr


def test_up_names_a_dead_node_keeps_the_rest_and_ends_them_on_ctrl_c(start):
    up = start("up", "--headless")
    pids = {name: int(pid) for name, pid in re.findall(r"(\w+) \(pid (\d+)\)", line_with("started", up))}
    os.kill(pids.pop("skin"), signal.SIGKILL)
    assert "the skin node was killed by SIGKILL" in line_with("still up", up)
    assert sorted(name for name, pid in pids.items() if is_alive(pid)) == [
        "controller",
        "distance",
        "simulator",
        "toolpath",
    ]

    up.send_signal(signal.SIGINT)
    assert "Traceback" not in up.communicate(timeout=PATIENCE)[1]
    assert up.returncode == 1
    assert not any(map(is_alive, pids.values()))


def test_a_demo_fails_when_a_node_dies_and_its_report_says_so(start, tmp_path):
    demo = start("demo", "--headless", "--report", tmp_path / "report.json")
    line_with("started", demo)
    last_started = Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()[-1]
    os.kill(int(last_started), signal.SIGKILL)
    assert "the controller node was killed by SIGKILL" in demo.communicate(timeout=PATIENCE)[1]
    assert demo.returncode == 1
    report = json.loads((tmp_path / "report.json").read_text())
    assert "controller" in report["error"]
    assert not any(map(is_alive, report["nodes"].values()))


def test_the_web_view_steps_past_a_port_in_use():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert free_port(port) > port
