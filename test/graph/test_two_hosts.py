import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from support.processes import PATIENCE, ROOT

# With process ids of its own, nothing outlives it.
APART = ["unshare", "--net", "--pid", "--mount-proc", "--kill-child"]


def test_a_cut_link_stops_the_robot_and_a_clock_offset_is_reported():
    faketime = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    if not (faketime and shutil.which("ip") and shutil.which("unshare")):
        pytest.skip("needs libfaketime, iproute2 and util-linux")
    if subprocess.run([*APART, "ip", "link", "add", "type", "veth"], capture_output=True).returncode:
        pytest.skip("cannot make network namespaces here")
    result = subprocess.run(
        [*APART, sys.executable, "-m", "graph.two_hosts", faketime],
        cwd=ROOT / "test",
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE,
    )
    assert result.returncode == 0, result.stdout + result.stderr
