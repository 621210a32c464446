"""The markers and gaze nodes, and the hand-eye command, on a simulated arm that holds a marker."""

import math
from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("cv2")

from geometry_msgs.msg import Point, Vector3
from leeway_msgs.action import Reach
from leeway_msgs.msg import GazeRay

from support.probe import WORKING, Cell, goal_message
from support.processes import COMMAND, run

CAMERA = (0.85, 0.1, 0.7)
SCENE = f"""version: 1
cell: {{layout: held.yaml, link: tool0, xyz: [0, -0.1, 0.03], rpy: [2.0, 0, 0],
  camera: {{xyz: {list(CAMERA)}, look_at: [0.4, 0, 0.55], rate: 10,
    width: 640, height: 480, field_of_view: 0.9}}}}
"""


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cell")
    (folder / "held.yaml").write_text("{version: 1, frame: tile, markers: [{id: 3, size: 0.08}]}")
    (folder / "scene.yaml").write_text(SCENE)
    options = {"scene": str(folder / "scene.yaml"), "layout": str(folder / "held.yaml"), "gaze": "topic"}
    with closing(Cell(folder, robot="ur5e", skin=False, **options)) as running:
        yield running.ready()


def test_a_goal_can_be_given_in_the_markers_frame(cell):
    cell.status("markers", "located by the markers [3]", WORKING)
    before = cell.robot.world_from_tool(cell.q())

    def answer_once_the_frame_has_arrived():
        result = cell.reach(goal_message((0, 0, 0), "tile", free_axes=2))
        return "unknown frame" not in result.message and result

    assert cell.until(answer_once_the_frame_has_arrived).outcome == Reach.Result.REACHED
    assert math.dist(cell.tool(), (before @ (0, -0.1, 0.03, 1))[:3]) < 0.003
    assert cell.reach(goal_message((0, 0, 0), "tool0", (0, 0, 0, 1), start_configuration="home")).outcome == 1


def test_hand_eye_moves_the_arm_and_places_the_camera(cell):
    words = ["hand-eye", "--robot", "ur5e", "--image", "camera/image", "--marker", "3", "--size", "0.08"]
    ended = run(*COMMAND, *words, "--poses", "8")
    assert ended.returncode == 0, ended.stderr
    printed = ended.stdout.split()
    assert [float(printed[printed.index(f"--{axis}") + 1]) for axis in "xyz"] == pytest.approx(
        CAMERA, abs=0.004
    )
    assert printed[-1] == "image_optical_frame"


def test_the_tool_goes_where_the_gaze_rests(cell):
    rays = cell.node.create_publisher(GazeRay, "gaze", 1)
    ray = GazeRay(origin=Point(x=1.0, z=0.5), direction=Vector3(x=-0.55, y=0.25, z=-0.5), confidence=1.0)
    cell.until(lambda: rays.publish(ray) or np.linalg.norm(cell.tool() - (0.45, 0.25, 0.2)) < 0.04)
    cell.status("gaze", "holding: no gaze", WORKING)
