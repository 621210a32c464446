"""Reads the commands out of docs/tutorial.md, and runs them as its reader would."""

import contextlib
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray

from leeway_client.connection import connect
from support.processes import COMMAND, PATIENCE, ROOT, eventually

PAGE = ROOT / "docs" / "tutorial.md"
#: What differs between runs: a measurement with its unit, a process id, a port, and a log's time.
VARYING = r"-?\d+(?:\.\d+)?(?= (?:s|m|mm|rad)\b)|(?<=pid )\d+|(?<=127\.0\.0\.1:)\d+|(?<=\[)\d+\.\d+(?=\])"


@dataclass(frozen=True)
class Block:
    """A fenced block of the page."""

    language: str
    text: str

    @property
    def words(self):
        """The block's one command, split as a shell would."""
        assert self.language == "sh", self
        (line,) = self.text.replace("\\\n", " ").splitlines()
        return shlex.split(line, comments=True)


def blocks_of(step):
    """The fenced blocks under the heading with that number."""
    section = re.search(rf"(?ms)^## {step}\. .*?(?=^## |\Z)", PAGE.read_text())[0]
    return [Block(*found) for found in re.findall(r"(?ms)^```(\w*)\n(.*?)^```", section)]


def shows(output, shown):
    """Whether `output` has the lines of `shown`, in order.

    `...` stands for any text, and what is `VARYING` for any number.
    """
    lines = iter(output.splitlines())
    for wanted in shown.splitlines():
        if wanted not in ("", "..."):
            pieces = [map(re.escape, re.split(VARYING, piece)) for piece in wanted.split("...")]
            pattern = ".*".join(r"-?\d+(?:\.\d+)?".join(piece) for piece in pieces)
            if not any(re.fullmatch(pattern, line) for line in lines):
                return False
    return True


def make_clone(folder):
    """Give a folder what the tutorial's commands read from a clone."""
    (folder / "examples").symlink_to(ROOT / "examples")
    return folder


def wait_until_holding():
    """Wait for the status that the reader sees in the panel."""
    statuses = {}

    def note(message):
        statuses.update({status.name: status.message for status in message.status})

    with connect("/", lambda: None) as connection:
        connection.node.create_subscription(DiagnosticArray, "/diagnostics", note, 20)
        holding = connection.wait(lambda: statuses.get("controller", "").startswith("holding"), PATIENCE)
    assert holding, statuses


class Terminal:
    """One running command, and what it has printed."""

    def __init__(self, process, log):
        self._process, self._log = process, log

    @property
    def output(self):
        return self._log.read_text()

    def expect(self, block):
        """Wait until the command has printed what the page shows."""
        assert block.language == "text", block
        self.wait_for(block.text)

    def wait_for(self, lines):
        eventually(lambda: self._process.poll() is not None or shows(self.output, lines))
        assert shows(self.output, lines), f"expected:\n{lines}\ngot:\n{self.output}"

    def wait(self):
        """Wait for the command's end, and return its exit status."""
        status = self._process.wait(PATIENCE)
        assert "Traceback" not in self.output, self.output
        return status

    def interrupt(self):
        """Press Ctrl-C, and return the exit status."""
        self._process.send_signal(signal.SIGINT)
        return self.wait()


@contextlib.contextmanager
def terminal(block, folder):
    """Run a `./leeway` command in the present environment, which is the one that it would set up."""
    match block.words:
        case ["./leeway", "run", "python", *arguments]:
            command = [sys.executable, *arguments]
        case ["./leeway", *arguments]:
            command = [*COMMAND, *arguments]
        case _:
            raise AssertionError(f"not a command that runs here: {block.text}")
    with (
        tempfile.NamedTemporaryFile() as log,
        subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as process,
    ):
        try:
            yield Terminal(process, Path(log.name))
        finally:
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(PATIENCE)
            process.kill()
