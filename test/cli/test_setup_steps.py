"""Steps that overlap: how they end, and what the user sees of them."""

import io
import os
import signal
import subprocess
import sys

import pytest

from leeway_cli.launcher.progress import Progress
from leeway_cli.launcher.steps import SetupError, run_step, side_by_side
from support.processes import PATIENCE, eventually, is_alive

# Each step has a child that ignores SIGTERM.
TWO_STEPS = """
import os, pathlib, sys
from leeway_cli.launcher.steps import run_step, side_by_side
from leeway_client import stopping

def step(name):
    script = f"trap '' TERM; sleep 600 & echo $$ $! > {name}.part; mv {name}.part {name}; wait"
    return lambda: run_step(name, ["sh", "-c", script], os.environ, pathlib.Path(), f"{name}.log")

stopping.raise_on_signal()
try:
    side_by_side(step("first"), step("second"))
except KeyboardInterrupt:
    sys.exit(1)
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_step_outlives_the_launcher(tmp_path, number):
    launcher = subprocess.Popen(
        [sys.executable, "-c", TWO_STEPS], cwd=tmp_path, stderr=subprocess.PIPE, text=True
    )
    files = [tmp_path / "first", tmp_path / "second"]
    try:
        assert eventually(lambda: all(file.exists() for file in files))
    finally:
        launcher.send_signal(number)
    _, errors = launcher.communicate(timeout=PATIENCE)
    pids = [int(word) for file in files for word in file.read_text().split()]
    assert eventually(lambda: not any(map(is_alive, pids)))
    assert "Traceback" not in errors
    assert errors.count("stopped after") == (0 if number == signal.SIGKILL else 2)


def test_a_failure_ends_the_other_steps_and_later_ones_still_run(tmp_path):
    def step(name, script):
        return lambda: run_step(name, ["sh", "-c", script], os.environ, tmp_path, f"{name}.log")

    with pytest.raises(SetupError, match=r"failing failed.*\nthe reason"):
        side_by_side(
            step("slow", "echo $$ > pid; exec sleep 600"),
            step("failing", "until [ -s pid ]; do sleep 0.05; done; echo the reason; exit 1"),
        )
    assert not is_alive(int((tmp_path / "pid").read_text()))
    side_by_side(step("later", "sleep 0.2; touch done"))
    assert (tmp_path / "done").exists()


class Terminal(io.StringIO):
    def isatty(self):
        return True


def overlapping_steps(stream):
    now = 0.0
    progress = Progress(stream, lambda: now)
    progress.begin("building")
    now = 2.0
    progress.begin("compiling")
    now = 5.0
    progress.refresh()
    progress.end("building", "done in")
    now = 9.0
    progress.end("compiling", "failed after")
    return stream.getvalue()


def test_a_log_gets_whole_lines():
    assert overlapping_steps(io.StringIO()).splitlines() == [
        "leeway: building ...",
        "leeway: compiling ...",
        "leeway: building: done in 5 s",
        "leeway: compiling: failed after 7 s",
    ]


def test_a_terminal_shows_the_running_steps_and_keeps_a_line_for_each(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    written = overlapping_steps(Terminal())
    assert "leeway: building 5 s | compiling 3 s" in written
    left = [line.rpartition("\r\x1b[K")[2] for line in written.split("\n")]
    assert left == ["leeway: building: done in 5 s", "leeway: compiling: failed after 7 s", ""]
