"""The wheels' build, which must give what colcon's would without running it."""

import json
import os
import re
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from leeway_bringup.graph import GraphOptions, plan
from leeway_cli.launcher import build
from leeway_cli.launcher.steps import SetupError
from leeway_cli.launcher.variables import command_variables
from leeway_cli.launcher.workspace import Ros, Workspace
from support.processes import ROOT, run

GENERATE = """
import sys
from pathlib import Path
from leeway_cli.launcher.interfaces import generate, package

if sys.argv[2] == "once":
    generate.parse_each_text_once()
generate.generate(package.Package(Path(sys.argv[1]), Path(sys.argv[2]).absolute()))
"""
ROUND_TRIP = """
from rclpy.serialization import deserialize_message, serialize_message
from leeway_toy_msgs.msg import Toy

toy = Toy(sizes=[1.5, 2.0])
toy.header.frame_id = "box"
print(deserialize_message(serialize_message(toy), Toy) == toy)
"""


@pytest.fixture
def workspace(tmp_path):
    """One small message package, in the environment of these tests."""
    root = tmp_path / "my clone"
    (root / "src" / "leeway_toy_msgs" / "msg").mkdir(parents=True)
    (root / "src/leeway_toy_msgs/msg/Toy.msg").write_text("std_msgs/Header header\nfloat32[] sizes\n")
    (root / "src/leeway_toy_msgs/package.xml").touch()
    for name in ("colcon.meta", "requirements.lock"):
        shutil.copy(ROOT / name, root)
    made = Workspace(root, root / "home", Ros.WHEELS, sys.executable, "{}.{}".format(*sys.version_info))
    made.home.mkdir()
    made.venv.symlink_to(sys.prefix)
    return made


@pytest.fixture
def wheels():
    pytest.importorskip("ros_wheels_bootstrapper")


def test_colcon_builds_for_an_installed_ros_and_for_a_users_own_package(workspace):
    assert not build.uses_colcon(workspace)
    assert build.uses_colcon(replace(workspace, ros=Ros.INSTALLED))
    messages = workspace.root / "src" / "leeway_toy_msgs"
    direct = build.package_stamp(workspace, messages).digest
    (workspace.root / "src" / "mine").mkdir()
    (workspace.root / "src" / "mine" / "package.xml").touch()
    assert build.uses_colcon(workspace)
    assert build.package_stamp(workspace, messages).digest != direct


def test_the_shared_folders_are_those_that_cmake_installs():
    text = (ROOT / "src" / "leeway_bringup" / "CMakeLists.txt").read_text()
    assert tuple(re.search(r"foreach\(folder (.*)\)", text)[1].split()) == build.SHARED_FOLDERS


def test_every_package_is_in_the_ament_index():
    packages = pytest.importorskip("ament_index_python.packages")
    for manifest in ROOT.glob("src/*/package.xml"):
        assert (packages.get_package_share_path(manifest.parent.name) / "package.xml").is_file()
    assert (packages.get_package_share_path("leeway_bringup") / "urdf" / "skin.xacro").is_file()


def test_a_built_message_makes_a_round_trip(workspace, wheels):
    variables = command_variables(workspace, os.environ, build.build(workspace, os.environ))
    assert run(sys.executable, "-c", ROUND_TRIP, **variables).stdout == "True\n"
    description = workspace.install / "leeway_toy_msgs/share/leeway_toy_msgs/msg/Toy.json"
    assert json.loads(description.read_text())["type_hashes"][0]["type_name"] == "leeway_toy_msgs/msg/Toy"


@pytest.mark.parametrize(
    ("field", "flags", "reason"),
    [("float32 Size", "", "'Size'"), ("float32 size", "-include no_such_header.h", "no_such_header")],
)
def test_a_failed_build_says_why_and_leaves_no_stamp(workspace, wheels, field, flags, reason):
    package = workspace.root / "src" / "leeway_toy_msgs"
    (package / "msg" / "Toy.msg").write_text(field)
    with pytest.raises(SetupError, match=rf"(?s)building the messages failed.*{reason}"):
        build.build(workspace, os.environ | {"CFLAGS": flags})
    assert not build.package_stamp(workspace, package).is_current()


def test_parsing_each_text_once_changes_no_generated_file(workspace, wheels, tmp_path):
    package = workspace.root / "src" / "leeway_toy_msgs"
    (package / "action").mkdir()
    (package / "action" / "Play.action").write_text("Toy toy\n---\nuint8 WON=1\n---\nstring word 'a'\n")

    def generated(way):
        result = run(sys.executable, "-c", GENERATE, package, way, cwd=tmp_path, PYTHONHASHSEED="0")
        assert result.returncode == 0
        home = tmp_path / way
        files = [path for path in home.rglob("*.*") if path.is_file()]
        return {path.relative_to(home): path.read_text().replace(str(home), "") for path in files}

    once = generated("once")
    assert len(once) > 30
    assert once == generated("every time")


@pytest.mark.parametrize(
    "choices",
    [
        {"robot": "mir250_ur5e", "scene": "disassembly", "gaze": "topic", "viewer": True, "toolpath": True},
        {"hardware": "gazebo", "output": "velocity", "part": "control"},
        {"part": "sensing"},
        {},
    ],
)
def test_ros2_launch_would_find_every_nodes_executable(choices):
    packages = pytest.importorskip("ament_index_python.packages")
    nodes = [(node.package, node.name) for node in plan(GraphOptions(**choices)).nodes]
    for package, name in [*nodes, ("leeway_bringup", "send_goals"), ("leeway_bringup", "gazebo_skin")]:
        assert os.access(Path(packages.get_package_prefix(package), "lib", package, name), os.X_OK), name


@pytest.mark.parametrize("package", ["leeway_bringup", "leeway_cli"])
def test_ros2_run_would_start_the_commands(package):
    packages = pytest.importorskip("ament_index_python.packages")
    result = run(Path(packages.get_package_prefix(package), "lib", package, "leeway"), "reach", "--help")
    assert result.returncode == 0 and "usage: leeway reach" in result.stdout


def test_ros2_launch_would_find_the_launch_files():
    share = pytest.importorskip("ament_index_python.packages").get_package_share_directory("leeway_bringup")
    found = {name for _, _, names in os.walk(share) for name in names}  # As ros2launch searches.
    assert {"demo.launch.py", "leeway.launch.py"} <= found
