"""Each node killed, frozen or restarted during a move."""

import mmap
import os
import signal
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pytest
from leeway_msgs.action import Reach

from support.probe import Cell, goal_message

R = Reach.Result


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with closing(Cell(tmp_path_factory.mktemp("cell"), output="trajectory")) as cell:
        yield cell


@pytest.fixture
def cell(running):
    return running.ready()


def start_moving(cell):
    start = cell.tool()
    handle = cell.send(goal_message((0.35, -0.45 if start[1] > 0 else 0.45, 0.5), speed_scale=0.3))
    cell.until(lambda: np.linalg.norm(cell.tool() - start) > 0.03)
    return handle, cell.tool()


def assert_stays_until_told(cell, name, moving_at):
    cell.wait(0.6)
    rest = cell.q()
    assert np.linalg.norm(cell.tool() - moving_at) < 0.08
    cell.start(name)
    cell.ready().wait(0.3)
    assert cell.q() == pytest.approx(rest, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "reason"), [("skin", "skin/points: no data"), ("distance", "clearances: no data")]
)
def test_losing_a_sensing_node_brakes_and_says_why(cell, name, reason):
    handle, moving_at = start_moving(cell)
    cell.kill(name)
    result = cell.result(handle)
    assert result.outcome == R.FAULT and reason in result.message
    cell.status("controller", reason)
    assert_stays_until_told(cell, name, moving_at)


def test_a_frozen_controller_stops_the_arm_and_does_not_lurch_on_waking(cell):
    handle, moving_at = start_moving(cell)
    cell.processes["controller"].send_signal(signal.SIGSTOP)
    cell.wait(1.0)
    rest = cell.tool()
    assert np.linalg.norm(rest - moving_at) < 0.08
    cell.processes["controller"].send_signal(signal.SIGCONT)
    result = cell.result(handle)
    assert result.outcome == R.FAULT and "controller was held up" in result.message
    cell.ready().wait(0.3)
    assert cell.tool() == pytest.approx(rest, abs=0.001)


def test_a_killed_controller_stops_the_arm(cell):
    _, moving_at = start_moving(cell)
    cell.kill("controller")
    assert_stays_until_told(cell, "controller", moving_at)


def test_a_restarted_simulator_turns_the_clock_back_and_all_recover(cell):
    handle, _ = start_moving(cell)
    cell.kill("simulator")
    result = cell.result(handle)
    assert result.outcome == R.FAULT and "/clock" in result.message
    cell.start("simulator")
    cell.ready().wait(0.3)
    assert cell.q() == pytest.approx(cell.robot.configuration("home"), abs=1e-3)
    assert cell.reach(goal_message((0.4, 0.1, 0.5))).outcome == R.REACHED


def ports_of(process):
    """The shared-memory ports that it listens on."""
    files = (str(link.resolve()) for link in Path(f"/proc/{process.pid}/fd").iterdir())
    return {file.removesuffix("_el") for file in files if "_port" in file and file.endswith("_el")}


@pytest.mark.parametrize("cleared_up", [False, True])
def test_a_restarted_node_passes_over_a_dead_port_that_a_process_still_has(cleared_up, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(int(os.environ["ROS_DOMAIN_ID"]) - 30))
    with closing(Cell(tmp_path, only=["distance"])) as cell, ExitStack() as writer:
        log = tmp_path / "distance.log"
        cell.until(lambda: "started" in log.read_text())
        dead = ports_of(cell.processes["distance"])
        for port in dead:
            writer.enter_context(mmap.mmap(writer.enter_context(open(port, "r+b")).fileno(), 0))
        cell.kill("distance")
        for port in dead if cleared_up else ():
            Path(port).unlink(missing_ok=True)
            Path(f"{port}_el").unlink(missing_ok=True)
        cell.start("distance")
        cell.until(lambda: log.read_text().count("started") == 2)
        assert dead and not dead & ports_of(cell.processes["distance"])
