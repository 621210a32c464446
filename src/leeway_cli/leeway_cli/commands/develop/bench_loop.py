"""Starts and watches the processes of `leeway bench loop`."""

import math
import os
import sys
import time
from dataclasses import replace
from pathlib import Path

from leeway_bench.distance import full_frame
from leeway_bench.loop import findings as loop
from leeway_bench.loop.hardware_ros import Hardware, Log
from leeway_bench.output import Findings
from leeway_bringup.graph import Graph, GraphOptions, NodeSpec, plan
from leeway_cli import running
from leeway_cli.supervisor import Supervisor
from leeway_client.connection import connect
from leeway_client.errors import JobError
from leeway_client.stopping import StopRequest
from leeway_ros.running import ask_for_priority

_START_TIMEOUT = 600.0  # s
_ECHO_TIME = 5.0  # s
#: The run at the fast rate lasts no longer than this, and waits no longer for its faults to end. In seconds.
_FAST_TIME = 30


def run(seconds: int, cloud: Path | None, stop: StopRequest) -> Findings:
    """Measure the loop at the rate of its targets, and then at the fast one."""
    graph = plan(GraphOptions(hardware="external", clouds=("camera/points",)))
    full_frame(cloud, graph.robot)  # A bad file is refused before anything starts.
    with connect("/", stop.check) as connection:
        # Its joint states are made up, like a simulation's.
        running.refuse_if_occupied(connection, GraphOptions())

    niceness = os.getpriority(os.PRIO_PROCESS, 0)
    usual = _measure(graph, loop.RATE, seconds, cloud, stop)
    os.setpriority(os.PRIO_PROCESS, 0, niceness)  # Or every node of the next run would inherit the priority.
    return loop.findings(usual, _measure(graph, loop.FAST_RATE, min(seconds, _FAST_TIME), cloud, stop))


def _measure(graph: Graph, rate: float, seconds: int, cloud: Path | None, stop: StopRequest) -> loop.Run:
    """Measure the graph with its sensors, and then the echo alone on the machine."""
    faster = {"controller": {"controller.rate": rate}}
    nodes = [replace(node, parameters=node.parameters | faster.get(node.name, {})) for node in graph.nodes]
    with (
        Supervisor() as supervisor,
        Hardware(graph.robot, "forward_position_controller/commands", rate) as hardware,
    ):
        running.start_nodes(supervisor, replace(graph, nodes=tuple(nodes)))
        pids = supervisor.process_ids
        parameters = NodeSpec("sensors", "", {"file": str(cloud or "")}).write_parameters(supervisor.folder)
        supervisor.start(
            "sensors",
            [
                sys.executable,
                "-P",
                "-m",
                "leeway_bench.loop.sensors_ros",
                "--ros-args",
                "--params-file",
                parameters,
            ],
        )
        ask_for_priority()  # As ros2_control's loop has it. Processes started from now on would inherit it.
        _settle(
            hardware,
            supervisor,
            stop,
            needs_health=True,
            patience=math.inf if rate == loop.RATE else _FAST_TIME,
        )
        before = {name: loop.cpu_seconds(pid) for name, pid in pids.items()}
        started = time.monotonic()
        stolen_before = loop.stolen_seconds()
        log = Log()
        memory: dict[str, list[float]] = {name: [] for name in pids}
        for _ in range(seconds):
            hardware.run(1.0, log)
            _check(supervisor, stop)
            for name, pid in pids.items():
                memory[name].append(loop.memory_megabytes(pid))
        elapsed, stolen = time.monotonic() - started, loop.stolen_seconds() - stolen_before
        cpu = {name: (loop.cpu_seconds(pid) - before[name]) / elapsed for name, pid in pids.items()}

    with Supervisor() as supervisor, Hardware(graph.robot, "commands", rate) as hardware:
        supervisor.start("echo", [sys.executable, "-P", "-m", "leeway_bench.loop.echo_ros"])
        _settle(hardware, supervisor, stop, needs_health=False)
        echo = hardware.run(_ECHO_TIME)
    return loop.Run(rate, log, echo, loop.Usage(elapsed, stolen, cpu, memory))


def _check(supervisor: Supervisor, stop: StopRequest) -> None:
    stop.check()
    if deaths := supervisor.new_deaths():
        raise JobError("; ".join(deaths))


def _settle(
    hardware: Hardware,
    supervisor: Supervisor,
    stop: StopRequest,
    needs_health: bool,
    patience: float = math.inf,
) -> None:
    """Wait for two seconds of commands with no fault. After `patience` seconds, any commands will do."""
    started = time.monotonic()
    while True:
        was_ready, log = hardware.healthy or not needs_health, hardware.run(2.0)
        _check(supervisor, stop)
        waited = time.monotonic() - started
        if log.received and ((was_ready and not log.faults) or waited > patience):
            return
        if waited > _START_TIMEOUT:
            raise JobError(f"the graph did not settle: {log.faults[-1] if log.faults else 'no commands'}")
