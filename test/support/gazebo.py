"""Runs real Gazebo with Leeway's nodes, on the files that the launch writes. Only two stand-ins are ours."""

import contextlib
import json
import secrets
import shlex
import shutil
import subprocess
import sys
import time
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from leeway_bringup.graph import GraphOptions, plan
from leeway_bringup.ros_launch import ros2_control
from leeway_cli.running import start_nodes
from leeway_cli.supervisor import Supervisor
from leeway_client.connection import connect
from leeway_client.demo.goals import GoalSender
from leeway_client.demo.report import Report
from leeway_gazebo import bridge, camera, model, world
from leeway_model.geometry import poses
from support.processes import PATIENCE, ROOT, eventually

STAND_INS = ROOT / "test" / "gazebo" / "stand_ins"
MESSAGES = ("clock", "empty", "odometry", "pointcloud_packed", "pose_v", "twist")


def gazebo_prefix():
    """Where Gazebo Harmonic is installed. Skips the test if it is not, or lacks what the stand-ins need."""
    if not (program := shutil.which("gz")):
        pytest.skip("Gazebo's gz is not on PATH")
    prefix = Path(program).resolve().parents[1]
    for needed in ("bin/protoc", "lib/**/libgz-transport13.so.13", "lib/**/gz/sim8*.so"):
        if not any(prefix.glob(needed)):
            pytest.skip(f"the stand-ins need {needed} beside gz, as conda-forge's gz-sim8 has")
    return prefix


class Gazebo:
    """One run. `log` has all that Gazebo printed."""

    def __init__(self, supervisor, graph):
        self._supervisor, self.graph, self._prefix = supervisor, graph, gazebo_prefix()
        self._folder = folder = supervisor.folder
        self._deadline = time.monotonic() + 3 * PATIENCE
        self.log = folder / "gazebo.log"
        self._transport = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"leeway-{secrets.token_hex(6)}"}
        self._variables = self._transport | {
            "HOME": str(folder),
            "PATH": f"{self._prefix}/bin:/usr/bin:/bin",
            "PYTHONPATH": str(STAND_INS),
            "PYTHONDONTWRITEBYTECODE": "1",
            "OGRE2_RESOURCE_PATH": f"{self._prefix}/lib/OGRE-Next",
        }
        self._write_files()

    def start(self):
        """Start the server, the bridge and the nodes, and spawn the robot."""
        folder, start = self._folder, self._supervisor.start
        server = ["gz", "sim", "-s", "--headless-rendering", "-v", "2", folder / "world.sdf"]
        line = shlex.join(map(str, ["env", "-i", *_assignments(self._variables), *server]))
        start("gazebo", ["sh", "-c", f"exec {line} >{shlex.quote(str(self.log))} 2>&1"])
        start(
            "bridge",
            [
                "env",
                *_assignments(self._transport),
                sys.executable,
                STAND_INS / "bridge.py",
                folder,
                self._prefix,
            ],
        )
        start_nodes(self._supervisor, self.graph)
        request = f'sdf_filename: "{folder / "robot.urdf"}", name: "{world.ROBOT}"'
        types = ["--reqtype", "gz.msgs.EntityFactory", "--reptype", "gz.msgs.Boolean", "--timeout", "60000"]
        assert eventually(
            lambda: self.check() or f"/world/{world.NAME}/create" in self.gz("service", "--list")
        )
        assert "true" in self.gz("service", "-s", f"/world/{world.NAME}/create", *types, "--req", request)

    def gz(self, *words):
        """What the gz command prints."""
        return subprocess.run(
            ["gz", *words], env=self._variables, capture_output=True, text=True, timeout=PATIENCE
        ).stdout

    def process_id(self, name):
        return self._supervisor.process_ids[name]

    def check(self):
        deaths = self._supervisor.new_deaths()
        assert time.monotonic() < self._deadline, f"it has hung\n{self.log.read_text()}"
        assert not deaths, f"{deaths}\n{self.log.read_text()}"

    def send_goals(self):
        """Send the scene's goals, as the demo does, and return its report."""
        graph = self.graph
        report = Report(graph.options.robot, graph.options.scene)
        with connect("/", self.check) as connection:
            GoalSender(connection, report).run(graph.robot, graph.scene, False)
        return report

    def _write_files(self):
        graph, folder = self.graph, self._folder
        urdf = ros2_control.describe(graph)
        model.equip(urdf, graph.for_gazebo(), [])
        plugin = urdf.find("gazebo/plugin[@filename='gz_ros2_control-system']")
        parameters = ros2_control.controller_parameters(graph)
        starts = {
            joint.get("name"): float(joint.findtext("state_interface[@name='position']/param"))
            for joint in urdf.iterfind("ros2_control/joint")
        }
        frames = []
        if graph.scene.camera:
            parent, pose = camera.mount(graph.robot, graph.scene.camera)
            frames.append([(parent, camera.FRAME), (pose[:3, 3].tolist(), poses.rpy_of(pose))])
        _broadcaster, *controllers = ros2_control.controller_names(graph)
        settings = {
            "joints": starts,
            "gain": float(plugin.findtext("position_proportional_gain")),
            "rate": parameters["/controller_manager"]["ros__parameters"]["update_rate"],
            "controllers": {
                name: parameters[f"/{name}"]["ros__parameters"]["joints"] for name in controllers
            },
            "frames": frames,
            **{end: str(folder / f"{end}.socket") for end in ("drive", "bridge")},
        }
        plugin.clear()
        plugin.attrib.update(
            filename="gz-sim-python-system-loader-system", name="gz::sim::systems::PythonSystemLoader"
        )
        ET.SubElement(plugin, "module_name").text = "drive"
        ET.SubElement(plugin, "settings").text = str(folder / "drive.json")
        (folder / "drive.json").write_text(json.dumps(settings))
        (folder / "bridge.yaml").write_text(json.dumps(bridge.topics(graph.for_gazebo())))
        ET.ElementTree(urdf).write(folder / "robot.urdf")
        ET.ElementTree(world.describe(graph.robot, graph.scene)).write(folder / "world.sdf")
        protos = self._prefix / "share" / "gz" / "gz-msgs10" / "protos"
        wanted = [f"gz/msgs/{name}.proto" for name in MESSAGES]
        protoc = [
            self._prefix / "bin" / "protoc",
            f"-I{protos}",
            "--include_imports",
            f"-o{folder / 'messages.desc'}",
        ]
        subprocess.run([*protoc, *wanted], env=self._variables, check=True)


def _assignments(variables):
    return [f"{name}={value}" for name, value in variables.items()]


@contextlib.contextmanager
def running(**options):
    """A started `Gazebo`, for those of the launch's options."""
    gazebo_prefix()
    with Supervisor() as supervisor:
        gazebo = Gazebo(supervisor, plan(GraphOptions(hardware="gazebo", **options)))
        gazebo.start()
        yield gazebo
