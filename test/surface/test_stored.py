"""Files as each format version stored them. They are never edited, and must go on opening whole."""

import dataclasses

import numpy as np
import pytest
import yaml

from leeway_base.dynamics.logs import read_log
from leeway_base.settings import load_base
from leeway_cell.markers.layout import load_layout
from leeway_cell.schedule.problem import Task
from leeway_cell.schedule.task_file import read_tasks
from leeway_controller.controller import Controller
from leeway_model.errors import InputError
from leeway_model.robot import load_robot
from leeway_model.robot.skin_file import read_skin_file
from leeway_model.scene import load_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.settings import build
from leeway_toolpath.path_file import FileOptions, read_path
from support.arms import DATA

STORED = DATA / "stored" / "version1"


def stored(name):
    data = yaml.safe_load((STORED / name).read_text())
    assert data.pop("version") == 1
    return data


def assert_holds(loaded, data):
    """Every value of the file is in what was loaded."""
    if isinstance(data, dict):
        for key, value in data.items():
            assert_holds(getattr(loaded, key) if dataclasses.is_dataclass(loaded) else loaded[key], value)
    elif isinstance(data, list):
        for item, value in zip(loaded, data, strict=True):
            assert_holds(item, value)
    else:
        assert loaded == data


def test_a_robot_folder_with_its_skin_and_its_base():
    robot = load_robot(STORED / "robot")
    assert_holds(robot.settings, stored("robot/robot.yaml"))
    assert_holds(read_skin_file(STORED / "robot" / "skin.yaml"), stored("robot/skin.yaml"))
    assert_holds(load_base(robot), stored("robot/base.yaml"))
    assert "wrist_unit" in robot.sensors and Controller(robot).law


def test_a_scene_with_its_layout_and_its_tasks():
    pytest.importorskip("cv2")
    from leeway_cell.scene import Cell

    robot, data = load_robot(STORED / "robot"), stored("scene.yaml")
    scene = load_scene(STORED / "scene.yaml", robot)
    assert_holds(build(SceneSettings, data), data)
    assert_holds(scene.obstacles, data["obstacles"])
    assert_holds(Cell(scene, robot).settings, data["cell"])
    assert_holds(load_layout(STORED / "layout.yaml"), stored("layout.yaml"))
    assert [len(each) for each in (scene.goals, scene.journeys, scene.people, scene.regions)] == [2, 1, 2, 1]


def test_tables():
    assert read_tasks(STORED / "tasks.csv") == [
        Task("arrive", (None, 10), "driver", (0, 0.1), (), (0, 50)),
        Task("lid", (5, 8), "", (0.2, 0), ("arrive",), (40, 90)),
    ]
    path = read_path(STORED / "path.csv", FileOptions(), 1.0)
    assert path.poses[:, :3, 2:] == pytest.approx(
        np.array([[[0, x], [0, 0.1], [-1, 0.3]] for x in (0.4, 0.5)])
    )
    log = read_log(STORED / "log.csv")
    assert (log.commands[-1].tolist(), log.poses[-1].tolist()) == ([0.5, 0], [2.45, 0, 0])


def test_a_later_version_is_refused_by_name(tmp_path):
    (tmp_path / "layout.yaml").write_text(
        (STORED / "layout.yaml").read_text().replace("version: 1", "version: 99")
    )
    with pytest.raises(InputError, match="format version is 99; this release reads version 1"):
        load_layout(tmp_path / "layout.yaml")
