"""Kernels are compiled once for all processes, ahead of the nodes, and a kill leaves the cache sound."""

import os
import subprocess
import sys

import pytest

from support.processes import PATIENCE, run

KERNEL = "from leeway_model.compiled import kernel\n\n@kernel\ndef add(x):\n    return x + {}\n"
CALL = "from toy import add; print(add(1), sum(add.stats.cache_misses.values()))"
DIE_WHILE_SAVING = """
import os
from numba.core.caching import IndexDataCacheFile
IndexDataCacheFile._save_data = lambda *_: os._exit(9)
"""


@pytest.fixture
def variables(tmp_path):
    (tmp_path / "toy.py").write_text(KERNEL.format(1))
    return {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}


def test_of_processes_that_need_a_kernel_at_once_one_compiles_it(tmp_path, variables):
    command = [sys.executable, "-c", f"import toy; print(flush=True); input(); {CALL}"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    processes = [
        subprocess.Popen(command, cwd=tmp_path, env=os.environ | variables, **pipes) for _ in range(2)
    ]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)
    assert sorted(process.communicate(timeout=PATIENCE)[0] for process in processes) == ["2 0\n", "2 1\n"]


def test_a_kill_while_saving_does_not_revive_the_old_code(tmp_path, variables):
    def call(before=""):
        return run(sys.executable, "-c", before + CALL, cwd=tmp_path, **variables)

    assert call().stdout == "2 1\n"
    (tmp_path / "toy.py").write_text(KERNEL.format(10))
    assert call(DIE_WHILE_SAVING).returncode == 9
    assert call().stdout == "11 1\n"
    assert call().stdout == "11 0\n"


def test_a_kernel_is_compiled_again_when_one_that_it_calls_through_another_changes(tmp_path, variables):
    caller = "import {0}\nfrom leeway_model.compiled import calling\n"
    caller += "@calling({0})\ndef add(x): return {0}.add(x)"
    (tmp_path / "middle.py").write_text(caller.format("toy"))
    (tmp_path / "top.py").write_text(caller.format("middle"))
    for added in (1, 10):
        (tmp_path / "toy.py").write_text(KERNEL.format(added))
        result = run(sys.executable, "-c", "import top; print(top.add(0))", cwd=tmp_path, **variables)
        assert result.stdout == f"{added}\n"


def test_the_warm_up_needs_no_ros():
    without_ros = "import sys; sys.modules.update(rclpy=None, leeway_msgs=None, std_msgs=None)"
    program = f"{without_ros}; from leeway_lockstep.warm_up import main; main()"
    result = run(sys.executable, "-c", program, "panda", "person")
    assert (result.returncode, result.stderr) == (0, "")
