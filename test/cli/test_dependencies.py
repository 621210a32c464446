"""What each command installs, and what becomes of it without a network. Scripts stand for uv and pip."""

import os
import shutil
import sys
import tomllib

import pytest

from leeway_cli.arguments.grammar import parse
from leeway_cli.launcher import kernels, virtual_environment
from leeway_cli.launcher.dependencies import TITLES, Dependencies
from leeway_cli.launcher.installer import OfflineError, forget_unfinished, recorded
from leeway_cli.launcher.needs import PRODUCT, needs_of
from leeway_cli.launcher.steps import SetupError
from leeway_cli.launcher.workspace import Ros, Workspace
from support.processes import ROOT, run

OFFLINE = "echo 'Caused by: dns error'; exit 2"


def needs(*words):
    return needs_of(parse(words), is_clone=True)


@pytest.fixture
def workspace(tmp_path):
    for name in ("requirements.lock", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    made = Workspace(tmp_path, tmp_path / "home", Ros.WHEELS, sys.executable, "3.11")
    (made.site_packages(made.venv) / "uv-1.dist-info").mkdir(parents=True)
    (made.venv / "bin").mkdir()
    return made


def pretend(workspace, script):
    """Have uv and Python run `script`. Returns the file that lists their calls."""
    calls = workspace.home / "calls"
    calls.write_text("")
    for name in ("uv", "python"):
        program = workspace.venv / "bin" / name
        program.write_text(f'#!/bin/sh\n[ "$3" = config ] && exit\necho {name} "$@" >> calls\n{script}\n')
        program.chmod(0o755)
    return calls


def install(workspace, *words):
    Dependencies(workspace, os.environ).install_extras(needs(*words))


@pytest.mark.parametrize(
    ("words", "required", "also_wanted"),
    [
        (["python", "my_script.py"], (), set()),
        (["pytest", "-x"], ("test",), set()),
        (["python3", "-P", "-m", "pytest"], ("test",), set()),
        (["/somewhere/bin/ruff", "check"], ("test",), set()),
        (["mkdocs", "build"], ("docs",), set()),
        (["python", "-m"], (), set()),
        (["sh", "-c", "cd src&&ruff check"], (), {"test"}),
        (["grep", "pytest", "notes.txt"], (), {"test"}),
    ],
)
def test_run_requires_only_the_tool_that_it_starts(words, required, also_wanted):
    found = needs("run", *words)
    assert (found.required, set(found.wanted)) == (required, {*PRODUCT, *also_wanted})


def test_fetch_covers_every_group_and_test_has_the_manuals_builder():
    groups = tomllib.loads((ROOT / "pyproject.toml").read_text())["dependency-groups"]
    extras = groups.keys() - {"installer", "core", "build", "ros-wheels"}
    assert set(needs("fetch").required) == extras == TITLES.keys() - {"core"}
    assert {"test", "docs"} <= set(needs("test", "--quick").required)


def test_after_the_first_demo_the_products_commands_call_no_installer(workspace):
    pretend(workspace, "exit 0")
    install(workspace, "demo")
    calls = pretend(workspace, OFFLINE)
    for line in ("demo glue --record bag", "demo disassembly", "up", "run python my.py", "bench toolpath"):
        install(workspace, *line.split())
    assert calls.read_text() == ""


def test_offline_a_missing_tool_is_named_after_one_short_try_with_pip(workspace):
    calls = pretend(workspace, OFFLINE)
    with pytest.raises(OfflineError, match=r"cannot install the test tools.*\./leeway fetch"):
        install(workspace, "run", "pytest")
    _, with_pip = calls.read_text().splitlines()
    assert "--retries=0" in with_pip


def test_offline_the_demo_goes_on_without_the_other_commands_libraries(workspace, capsys):
    calls = pretend(workspace, OFFLINE)
    install(workspace, "demo")
    install(workspace, "demo")
    assert len(calls.read_text().splitlines()) == 2
    assert "going on without the toolpath libraries, Matplotlib" in capsys.readouterr().err


def test_a_library_that_cannot_be_installed_stops_only_the_commands_that_need_it(workspace):
    pretend(workspace, 'case "$*" in *eaik*) echo no wheel for it; exit 1;; esac')
    install(workspace, "demo")
    assert (workspace.venv / "cell.stamp").exists()
    with pytest.raises(SetupError, match="no wheel for it"):
        install(workspace, "demo", "glue")


def test_an_interrupted_installation_forgets_only_its_own_packages(tmp_path):
    with recorded(tmp_path):
        (tmp_path / "whole-1.dist-info").mkdir()
    with pytest.raises(KeyboardInterrupt), recorded(tmp_path):
        (tmp_path / "half-1.dist-info").mkdir()
        raise KeyboardInterrupt
    forget_unfinished(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["whole-1.dist-info"]


def test_a_new_environment_has_its_own_pip(tmp_path):
    version = "{}.{}".format(*sys.version_info)
    workspace = Workspace(ROOT, tmp_path / "my home", Ros.NONE, sys.executable, version)
    workspace.home.mkdir()
    virtual_environment.create(workspace, os.environ)
    assert str(workspace.venv) in run(workspace.venv / "bin" / "pip", "--version", PYTHONPATH="").stdout


def test_the_warm_up_may_fail_and_is_done_until_it_has_succeeded(workspace):
    for script, words, runs in [
        ("exit 0", ["reach", "0", "0", "1"], 0),
        ("kill -KILL $$", ["demo"], 1),
        ("exit 0", ["demo"], 1),
        ("exit 0", ["demo"], 0),
    ]:
        calls = pretend(workspace, script)
        kernels.warm_up(workspace, os.environ, parse(words))
        assert len(calls.read_text().splitlines()) == runs
