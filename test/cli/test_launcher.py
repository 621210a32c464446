"""The launcher's decisions. That it can set up from nothing is shown by these tests running at all."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from leeway_cli.launcher import build, installer
from leeway_cli.launcher.steps import SetupError, locked, run_step
from leeway_cli.launcher.variables import base_variables
from leeway_cli.launcher.workspace import Ros, Workspace, choose_ros, locate
from support.processes import PATIENCE, ROOT, run

LAUNCHER = (sys.executable, ROOT / "leeway")
INDEX = "share/ament_index/resource_index/packages"


@pytest.fixture
def workspace(tmp_path):
    """A copy of the sources, with no environment yet."""
    root = tmp_path / "my clone"
    shutil.copytree(ROOT / "src", root / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("leeway", "colcon.meta", "requirements.lock", "pyproject.toml"):
        shutil.copy(ROOT / name, root)
    return Workspace(root, tmp_path / "home", Ros.WHEELS, sys.executable, "3.11")


@pytest.mark.parametrize(("words", "status"), [(["--help"], 0), (["demo", "-h"], 0), (["demo", "--fast"], 2)])
def test_help_and_typos_need_no_setup(tmp_path, words, status):
    result = run(*LAUNCHER, *words, LEEWAY_HOME=str(tmp_path / "home"))
    assert result.returncode == status
    assert "usage: leeway" in result.stdout + result.stderr
    assert not (tmp_path / "home").exists()


def test_a_missing_compiler_is_named_before_any_download(tmp_path):
    if locate(ROOT, os.environ).ros is Ros.NONE:
        pytest.skip("nothing is compiled without ROS")
    result = run(*LAUNCHER, "demo", LEEWAY_HOME=str(tmp_path / "home"), CXX="no-such-compiler")
    assert result.returncode == 1
    assert "'no-such-compiler' was not found" in result.stderr
    assert not (tmp_path / "home").exists()


@pytest.mark.skipif("NUMBA_CACHE_DIR" not in os.environ, reason="not started by the launcher")
def test_run_keeps_the_folder_and_the_status_and_sets_nothing_up_again(tmp_path):
    script = "pwd; echo $ROS_AUTOMATIC_DISCOVERY_RANGE; exit 7"
    result = run(*LAUNCHER, "run", "sh", "-c", script, cwd=tmp_path, ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET")
    assert (result.returncode, result.stdout, result.stderr) == (7, f"{tmp_path}\nLOCALHOST\n", "")

    result = run(*LAUNCHER, "run", "no-such-program")
    assert result.returncode == 2
    assert "cannot run 'no-such-program'" in result.stderr


def test_only_leeways_own_variable_opens_discovery(workspace):
    inherited = {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        "ROS_STATIC_PEERS": "127.0.0.2",
        "ROS_DOMAIN_ID": "33",
    }
    confined = base_variables(workspace, inherited)
    assert (confined["ROS_AUTOMATIC_DISCOVERY_RANGE"], confined["ROS_DOMAIN_ID"]) == ("LOCALHOST", "33")
    assert "ROS_STATIC_PEERS" not in confined

    opened = base_variables(workspace, inherited | {"LEEWAY_DISCOVERY_RANGE": "SUBNET"})
    assert inherited.items() <= opened.items()


@pytest.mark.parametrize("name", ["LEEWAY_DISCOVERY_RANGE", "ROS_DOMAIN_ID", "LEEWAY_ROS"])
def test_a_bad_variable_is_named(name):
    result = run(*LAUNCHER, "run", "true", **{name: "999"})
    assert result.returncode == 2
    assert f"{name} is '999'" in result.stderr


def test_a_sourced_ros_is_kept_apart_from_the_wheels(workspace):
    sourced = {
        "AMENT_PREFIX_PATH": "/ros",
        "PYTHONPATH": "/ros/lib/python:/mine",
        "LD_LIBRARY_PATH": "/ros/lib",
    }
    variables = base_variables(workspace, sourced)
    assert (variables["AMENT_PREFIX_PATH"], variables["PYTHONPATH"]) == (str(workspace.venv), "/mine")
    assert "LD_LIBRARY_PATH" not in variables


def test_the_wheels_come_first_then_an_installed_ros_then_none():
    assert choose_ros("", wheels=True, installed=True) is Ros.WHEELS
    assert choose_ros("", wheels=False, installed=True) is Ros.INSTALLED
    assert choose_ros("", wheels=False, installed=False) is Ros.NONE
    assert choose_ros("installed", wheels=True, installed=True) is Ros.INSTALLED
    with pytest.raises(SetupError, match="are wheels, none"):
        choose_ros("installed", wheels=True, installed=False)


def test_a_stand_in_is_built_only_where_upstream_is_missing(workspace, tmp_path):
    def builds_stand_in(prefix):
        (prefix / INDEX).mkdir(parents=True)
        (prefix / INDEX / "tf2_msgs").touch()
        packages = build.packages_to_build(workspace, {"AMENT_PREFIX_PATH": str(prefix)})
        return "tf2_msgs" in [package.name for package in packages]

    assert not builds_stand_in(tmp_path / "upstream")
    assert builds_stand_in(workspace.install / "tf2_msgs")


@pytest.mark.parametrize(
    ("package", "file", "rebuilds"),
    [
        ("leeway_msgs", "msg/New.msg", True),
        ("leeway_msgs", "action/Reach.action", True),
        ("leeway_skin", "package.xml", True),
        ("leeway_skin", "leeway_skin/new.py", False),
    ],
)
def test_only_messages_and_metadata_cause_a_build(workspace, package, file, rebuilds):
    folder = workspace.root / "src" / package
    (workspace.install / package).mkdir(parents=True)
    build.package_stamp(workspace, folder).write()
    (folder / file).write_text("changed")
    assert build.package_stamp(workspace, folder).is_current() != rebuilds


def test_pips_settings_reach_uv_with_pips_precedence():
    config = (
        ":env:.index-url='file:///mine'\nglobal.index-url='file:///theirs'\nglobal.cert='/my certs/ca.pem'\n"
    )
    variables = installer.uv_variables(config + "install.find-links='\\n/a\\n/b'\n")
    assert variables["UV_DEFAULT_INDEX"] == "file:///mine"
    assert variables["SSL_CERT_FILE"] == "/my certs/ca.pem"
    assert variables["UV_FIND_LINKS"] == "/a,/b"
    assert installer.uv_variables("global.no-index='true'") is None


def test_a_failed_step_shows_the_end_of_its_output(tmp_path):
    with pytest.raises(SetupError, match=r"trying failed.*\nthe reason"):
        run_step("trying", ["sh", "-c", "echo the reason; exit 3"], os.environ, tmp_path)


def test_a_failed_build_shows_the_compilers_error(workspace):
    pytest.importorskip("colcon_cmake")
    shutil.rmtree(workspace.root / "src")
    package = workspace.root / "src" / "broken"
    package.mkdir(parents=True)
    (package / "package.xml").write_text(
        "<package format='3'><name>broken</name><version>1.0.0</version><description>-</description>"
        "<maintainer email='a@example.org'>-</maintainer><license>-</license>"
        "<export><build_type>cmake</build_type></export></package>"
    )
    (package / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\nproject(broken C)\nadd_library(broken broken.c)\n"
    )
    (package / "broken.c").write_text("#error the reason\n")
    workspace.home.mkdir()
    workspace.venv.symlink_to(sys.prefix)
    with pytest.raises(SetupError, match=r"(?s)building broken failed.*broken\.c.*error: .*the reason"):
        build.build(workspace, os.environ)


def test_a_second_setup_waits_for_the_first(tmp_path):
    script = (
        "import pathlib, leeway_cli.launcher.steps as s\nwith s.locked(pathlib.Path()): open('done', 'w')"
    )
    with locked(tmp_path):
        second = subprocess.Popen(
            [sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.PIPE, text=True
        )
        assert "waiting" in second.stderr.readline()
        assert not (tmp_path / "done").exists()
    second.communicate(timeout=PATIENCE)
    assert (tmp_path / "done").exists()


def test_the_wheel_carries_the_workspace_and_keeps_its_environment_in_the_cache(tmp_path):
    pytest.importorskip("hatchling")
    assert (
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT).returncode
        == 0
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    root = tmp_path / "site" / "leeway_workspace"
    needed = [
        "requirements.lock",
        "urdf/skin.xacro",
        "config/robots/panda/robot.yaml",
        "launch/demo.launch.py",
    ]
    needed += ["src/leeway_msgs/action/Reach.action", "src/leeway_sim/resource/leeway_sim"]
    assert [name for name in needed if not (root / name).is_file()] == []
    assert locate(root, {"XDG_CACHE_HOME": str(tmp_path / "cache")}).home.is_relative_to(tmp_path / "cache")

    # -S hides every installed package: the launcher must need none.
    entry = "import sys, leeway_workspace; sys.exit(leeway_workspace.main())"
    result = run(sys.executable, "-S", "-c", entry, "--help", cwd=tmp_path, PYTHONPATH=str(tmp_path / "site"))
    assert "usage: leeway" in result.stdout
