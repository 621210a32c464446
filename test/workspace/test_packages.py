"""The workspace as colcon, rosdep, pip and other ROS programs see it."""

import ast
import json
import os
import re
import sys
import tomllib
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from support.processes import ROOT, run

PACKAGES = sorted(path.parent for path in ROOT.glob("src/*/package.xml"))
PYTHON_PACKAGES = [path for path in PACKAGES if (path / path.name).is_dir()]

# Keys of rosdistro's rosdep/python.yaml and packages of its Jazzy distribution, by the name that is imported.
ROSDEP_KEYS = {
    "PIL": "python3-pil",
    "coal": "coal",
    "cv2": "python3-opencv",
    "matplotlib": "python3-matplotlib",
    "mujoco": "python3-mujoco-pip",
    "numba": "python3-numba",
    "numpy": "python3-numpy",
    "openpyxl": "python3-openpyxl",
    "pinocchio": "pinocchio",
    "rosbags": "python3-rosbags-pip",
    "scipy": "python3-scipy",
    "toppra": "python3-toppra-pip",
    "tqdm": "python3-tqdm",
    "trimesh": "python3-trimesh-pip",
    "xacro": "xacro",
    "yaml": "python3-yaml",
}
ROS_PACKAGES = {"ament_index_python", "builtin_interfaces", "launch", "launch_ros", "rcl_interfaces", "rclpy"}
ROS_PACKAGES |= {"std_srvs", "tf2_py", "tf2_ros"}
# rosdep has no key for these, so docs/install.md has users install them with pip.
PIP_ONLY = {"daqp": "daqp", "eaik": "eaik", "lzf": "python-neo-lzf", "ortools": "ortools", "viser": "viser"}
OPTIONAL = {
    "grimp",
    "importlinter",
    "mink",
    "ompl",
    "pink",
    "placo",
    "pyoctomap",
}  # Lint tools, and benchmarks' peers.
STARTED_NOT_IMPORTED = {
    "leeway_model": {"python3-collada"},  # trimesh reads DAE files with it.
    "leeway_bringup": {
        "leeway_skin",
        "leeway_toolpath",
        "leeway_viewer",
        "ros2launch",
        "rviz2",
        *("controller_manager", "forward_command_controller", "joint_state_broadcaster"),
        *("joint_trajectory_controller", "robot_state_publisher", "tf2_ros"),
        *("gz_ros2_control", "ros_gz_bridge", "ros_gz_sim"),
    },
}


def imported_names(package):
    names = set()
    for file in (package / package.name).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                names |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                names.add(node.module.partition(".")[0])
    return names - sys.stdlib_module_names - {package.name} - OPTIONAL


def rosdep_key(name):
    if name in ROS_PACKAGES or name.startswith("leeway_") or name.endswith("_msgs"):
        return name
    assert name in ROSDEP_KEYS, f"look up the rosdep key of {name}, and add it to ROSDEP_KEYS or PIP_ONLY"
    return ROSDEP_KEYS[name]


def needed_keys(package):
    imported = {rosdep_key(name) for name in imported_names(package) - PIP_ONLY.keys()}
    return imported | STARTED_NOT_IMPORTED.get(package.name, set())


def declared_keys(package):
    return {
        tag.text
        for tag in ET.parse(package / "package.xml").getroot()
        if tag.tag in ("depend", "exec_depend")
    }


@pytest.mark.parametrize("package", PYTHON_PACKAGES, ids=lambda path: path.name)
def test_package_xml_lists_what_is_imported(package):
    declared, needed = declared_keys(package), needed_keys(package)
    assert declared == needed, f"add {sorted(needed - declared)}; remove {sorted(declared - needed)}"


def test_the_messages_package_lists_what_its_fields_use():
    package = ROOT / "src" / "leeway_msgs"
    text = "".join(
        path.read_text() for kind in ("msg", "srv", "action") for path in package.glob(f"{kind}/*")
    )
    used = set(re.findall(r"^(\w+)/\w+", text, re.MULTILINE))
    assert declared_keys(package) == used | {"action_msgs", "rosidl_default_runtime"}


def test_the_manual_installs_what_rosdep_cannot():
    used = {
        PIP_ONLY[name] for package in PYTHON_PACKAGES for name in imported_names(package) & PIP_ONLY.keys()
    }
    lines = (ROOT / "docs" / "install.md").read_text().splitlines()
    assert any(used <= set(line.split()) for line in lines if "pip install" in line)


def test_the_lock_pins_every_dependency_and_holds_no_address():
    lines = [
        line for line in (ROOT / "requirements.lock").read_text().splitlines() if not line.startswith("#")
    ]
    assert [line for line in lines if not re.fullmatch(r"[a-z0-9-]+==[\w.]+( ; [^/@]+)?", line)] == []
    groups = tomllib.loads((ROOT / "pyproject.toml").read_text())["dependency-groups"]
    assert groups.pop("placo") == ["placo==0.10.2"]  # It has an environment of its own.
    wanted = {re.match(r"[\w-]+", name)[0].lower() for group in groups.values() for name in group}
    assert wanted <= {line.partition("==")[0] for line in lines}


def test_a_plain_colcon_build_does_not_see_the_stand_ins(tmp_path):
    pytest.importorskip("colcon_ros")
    colcon = [sys.executable, "-m", "colcon", "--log-base", tmp_path, "build", "--base-paths", ROOT]
    result = run(
        *colcon, "--packages-select-regex", "none", "--packages-skip", "tf2_msgs", "leeway_msgs", cwd=tmp_path
    )
    assert re.findall(r"unknown package '(\w+)'", result.stdout + result.stderr) == ["tf2_msgs"]


@pytest.mark.parametrize(
    ("name", "digest"),
    [
        ("action/FollowJointTrajectory", "738ebcb7a2d7cfa42f9f1001cc99ce3a4383d1cfe508015d9be8485e4b1c66f6"),
        ("action/GripperCommand", "e17c0e644eccf14bea84a0a93e0977182872c2eb7873ca6694900059b46dbc84"),
        ("action/ParallelGripperCommand", "adfd3c1ebe8abc38ebcc0e454b6423d291d4010dd5697d14eca5b9be4726ae18"),
        ("msg/JointJog", "ba249455a20f70168a1acb7bf43b776b72ff1f7eb5fc4cfea443f749e963c6e7"),
    ],
)
def test_control_msgs_have_upstreams_type_hashes(name, digest):
    pytest.importorskip("control_msgs")
    prefixes = os.environ["AMENT_PREFIX_PATH"].split(os.pathsep)
    files = (Path(prefix, f"share/control_msgs/{name}.json") for prefix in prefixes)
    hashes = json.loads(next(filter(Path.exists, files)).read_text())["type_hashes"]
    assert hashes[0] == {"type_name": f"control_msgs/{name}", "hash_string": f"RIHS01_{digest}"}


def test_tf_message_has_upstreams_type_hash():
    pytest.importorskip("rclpy")
    from leeway_client.connection import connect
    from tf2_msgs.msg import TFMessage

    with connect("/", check=lambda: None) as connection:
        connection.node.create_publisher(TFMessage, "hashed", 1)
        (publisher,) = connection.node.get_publishers_info_by_topic("hashed")
    assert (
        str(publisher.topic_type_hash)
        == "RIHS01_e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087"
    )


@pytest.mark.parametrize(
    ("importer", "imported", "kept"),
    [
        ("leeway_skin.node", "rclpy", True),
        ("leeway_skin.markers_ros", "std_msgs", True),
        ("leeway_skin.ros.markers", "std_msgs", True),
        ("leeway_skin.beams", "leeway_skin.ros.markers", False),
        ("leeway_skin.beams", "std_msgs", False),
        ("leeway_skin.beams", "leeway_ros.messages.convert", False),
        ("leeway_skin.beams", "leeway_skin.markers_ros", False),
        ("leeway_model.node", "rclpy", False),
    ],
)
def test_the_rule_against_ros_in_the_mathematics(importer, imported, kept):
    grimp = pytest.importorskip("grimp")
    from leeway_cli.import_rules import RosFreeContract

    graph = grimp.ImportGraph()
    graph.add_import(importer=importer, imported=imported)
    contract = RosFreeContract("", {}, {"plain_packages": ["leeway_model"], "node_packages": ["leeway_skin"]})
    assert contract.check(graph, verbose=False).kept == kept
