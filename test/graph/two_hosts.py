"""The control host, in new network and mount namespaces. It makes the sensing host, and checks the pair."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from leeway_msgs.action import Reach

from leeway_bringup.graph import GraphOptions, plan
from leeway_cli import running
from leeway_cli.supervisor import Supervisor
from support.probe import WORKING, Cell, goal_message

#: The sensing host's clock is this far behind, in seconds: too little to make any input stale.
BEHIND = 0.04
OWN_MEMORY = "mount -t tmpfs none /dev/shm && ip link set lo up"  # Or DDS could go round the link.


class Elsewhere(Supervisor):
    """Starts its children behind some words. It keeps the true clock, since libfaketime breaks its sleep."""

    def __init__(self, *before):
        super().__init__()
        self._before = before

    def start(self, name, command, **options):
        super().start(name, [*self._before, *command], **options)


def shell(script, *before):
    subprocess.run([*before, "sh", "-ec", script], check=True)


def make_sensing_host(stack):
    """The words that run a command there. Two addresses kept for documentation join it to this one."""
    shell(OWN_MEMORY)
    script = f"{OWN_MEMORY} && echo && read _"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    holder = stack.enter_context(
        subprocess.Popen(["unshare", "--net", "--mount", "sh", "-c", script], **pipes)
    )
    assert holder.stdout.readline()
    there = ["nsenter", "--net", "--mount", f"--target={holder.pid}"]
    shell(f"ip link add name wire type veth peer name wire netns {holder.pid}")
    for host, before in ((1, []), (2, there)):
        shell(f"ip address add 192.0.2.{host}/24 dev wire; ip link set wire up", *before)
    return there


def check(cell, there):
    cell.ready()
    status = cell.status("clock_watch", "behind this one's; synchronise", levels=(DiagnosticStatus.WARN,))
    measured = {each.key: float(each.value) for each in status.values}
    assert abs(measured["offset (s)"] + BEHIND) <= measured["error (s)"] + 1e-4, measured

    start, goal = cell.tool(), (0.3, 0.4, 0.4)
    handle = cell.send(goal_message(goal, speed_scale=0.1))
    cell.until(lambda: np.linalg.norm(cell.tool() - start) > 0.01)
    shell("ip link set wire down", *there)
    cell.status("controller", "clearances: no data")
    cell.wait(0.6)
    stopped = cell.q()
    cell.status("clock_watch", "does not answer")
    assert np.abs(cell.q() - stopped).max() < 1e-3 and np.linalg.norm(cell.tool() - goal) > 0.1
    assert cell.result(handle).outcome != Reach.Result.REACHED

    shell("ip link set wire up", *there)
    cell.status("controller", levels=WORKING)
    assert cell.reach(goal_message(goal)).outcome == Reach.Result.REACHED


def main(faketime):
    with ExitStack() as stack:
        there = make_sensing_host(stack)
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"  # Which is only the link made here.
        slow = ["env", f"LD_PRELOAD={faketime}", f"FAKETIME=-{BEHIND}", "FAKETIME_DONT_FAKE_MONOTONIC=1"]
        sensing = stack.enter_context(Elsewhere(*there, *slow))
        running.start_nodes(sensing, plan(GraphOptions(part="sensing")))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        check(stack.enter_context(closing(Cell(folder, part="control"))), there)
        assert not sensing.new_deaths()


if __name__ == "__main__":
    main(sys.argv[1])
