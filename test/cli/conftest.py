import subprocess

import pytest

from support.processes import COMMAND, PATIENCE


@pytest.fixture
def start():
    """Starts a Leeway command in the background, and ends it after the test."""
    processes = []

    def start_command(*words):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        processes.append(subprocess.Popen([*COMMAND, *map(str, words)], text=True, **pipes))
        return processes[-1]

    yield start_command
    for process in processes:
        if process.poll() is None:
            process.terminate()
            process.communicate(timeout=PATIENCE)
