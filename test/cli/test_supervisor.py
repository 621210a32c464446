import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from leeway_cli.supervisor import Supervisor
from support.processes import PATIENCE, eventually, is_alive

# Supervises a Python that SIGINT would make print a traceback, and a shell and child that ignore SIGTERM.
PARENT = """
import sys, time
from leeway_client.stopping import StopRequest
from leeway_cli.supervisor import Supervisor

stop = StopRequest()
with Supervisor(grace=0.2) as supervisor:
    print(supervisor.folder, flush=True)
    plain = "import os, time; os.write(1, b'%d\\\\n' % os.getpid()); time.sleep(600)"
    supervisor.start("plain", [sys.executable, "-c", plain])
    supervisor.start("stubborn", ["sh", "-c", "trap '' TERM; sleep 600 & echo $$ $!; wait"])
    while not stop.made:
        time.sleep(0.02)
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_nothing_outlives_the_supervisor(number):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    parent = subprocess.Popen(
        [sys.executable, "-c", PARENT],
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # The tests may run under nohup.
        **pipes,
    )
    try:
        folder = Path(parent.stdout.readline().strip())
        pids = [int(word) for _ in range(2) for word in parent.stdout.readline().split()]
        assert len(pids) == 3
        assert all(map(is_alive, pids))
    finally:
        os.killpg(parent.pid, number)  # The whole group, as a terminal does.
    _, errors = parent.communicate(timeout=PATIENCE)
    assert (parent.returncode, errors) == (-number if number == signal.SIGKILL else 0, "")
    assert eventually(lambda: not any(map(is_alive, pids)))
    assert not folder.exists()


@pytest.mark.parametrize(
    ("script", "sentence"),
    [
        ("exit 3", "the skin node exited with status 3"),
        ("kill -KILL $$", "the skin node was killed by SIGKILL"),
    ],
)
def test_a_death_is_told_once_and_the_rest_stay_up(script, sentence):
    deaths = []
    with Supervisor() as supervisor:
        supervisor.start("skin", ["sh", "-c", script])
        supervisor.start("controller", ["sleep", "600"])
        assert eventually(lambda: deaths.extend(supervisor.new_deaths()) or deaths)
        assert deaths + supervisor.new_deaths() == [sentence]
        assert supervisor.running == ["controller"]
        assert is_alive(supervisor.process_ids["controller"])
    assert not is_alive(supervisor.process_ids["controller"])


def test_children_get_to_wind_down_even_after_an_error(tmp_path):
    script = 'cd "$0"; trap "touch wound_down; exit" TERM; touch ready; while :; do sleep 0.05; done'
    with pytest.raises(RuntimeError), Supervisor(grace=PATIENCE) as supervisor:
        supervisor.start("controller", ["sh", "-c", script, tmp_path])
        assert eventually((tmp_path / "ready").exists)
        raise RuntimeError
    assert (tmp_path / "wound_down").exists()


def test_a_last_child_is_ended_after_the_others(tmp_path):
    script = 'trap "sleep $1; echo $0 >> $2; exit" TERM; touch "$2.$0"; while :; do sleep 0.02; done'
    with Supervisor(grace=PATIENCE) as supervisor:
        for name, delay in (("watchdog", "0"), ("controller", "0.2")):
            supervisor.start(name, ["sh", "-c", script, name, delay, tmp_path / "ends"], last=delay == "0")
            assert eventually((tmp_path / f"ends.{name}").exists)
    assert (tmp_path / "ends").read_text().split() == ["controller", "watchdog"]


@pytest.mark.parametrize("released", [True, False])
def test_a_held_node_loads_at_once_and_runs_only_if_released(tmp_path, monkeypatch, released):
    (tmp_path / "toy_node.py").write_text(
        "import pathlib, sys\npathlib.Path('loaded').touch()\n"
        "if __name__ == '__main__':\n    pathlib.Path('ran').write_text(' '.join(sys.argv[1:]))\n"
    )
    monkeypatch.chdir(tmp_path)
    with Supervisor() as supervisor:
        command = [sys.executable, "-m", "leeway_cli.standby", "toy_node", "--ros-args", "-r"]
        supervisor.start("toy", command, held=True)
        assert eventually((tmp_path / "loaded").exists)
        if released:
            supervisor.release()
            assert eventually(lambda: not is_alive(supervisor.process_ids["toy"]))
    assert [path.read_text() for path in tmp_path.glob("ran")] == (["--ros-args -r"] if released else [])
