"""Arms on tables, pedestals, walls, ceilings, rails and lifts, from `add-robot` to a demo."""

import functools

import numpy as np
import pytest

from leeway_lockstep.scene_run import run_scene
from leeway_model.files.writing import write_folder
from leeway_model.goal import Outcome
from leeway_model.robot import load_robot
from leeway_model.scene import load_scene
from leeway_setup.add_robot import Request, fit_robot
from support.arms import shipped
from support.mounts import mounted

FOUND = {
    "table": ("stands on a table at z = 0.8, and stays clear of that whole plane", (0, 0, 0.8), (0, 0, 1)),
    "pedestal": ("stands on a pedestal at z = 0.6;", (0, 0, 0.6), (0, 0, 1)),
    "wall": ("is mounted on a wall at z = 1.3, and stays", (0, 0, 1.3), (1, 0, 0)),
    "ceiling": ("is mounted on a ceiling at z = 2, and stays", (0, 0, 2), (0, 0, -1)),
    "rail": ("rides a rail;", (0, 1.5, 0.12), (0, 0, 1)),
    "lift": ("rides a lift;", (0, 0, 0.7), (0, 0, 1)),
}


@pytest.mark.parametrize("kind", FOUND)
def test_the_mount_is_found_and_the_demo_follows_it(kind, tmp_path):
    words, foot, normal = FOUND[kind]
    (tmp_path / "cell.urdf").write_text(mounted(kind))
    fitted = fit_robot(Request(file=tmp_path / "cell.urdf", tool="tool0"))
    write_folder(tmp_path / "robot", fitted.files)
    robot, near = load_robot(tmp_path / "robot"), functools.partial(pytest.approx, abs=1e-3)
    assert any(words in note and note.endswith("the floor is at z = 0") for note in fitted.notes)
    assert near(np.array([normal, foot])) == robot.world_from_mount[:3, 2:].T

    home = robot.configuration("home")
    assert robot.world_from_tool(home)[:3, 2] == near([0, 0, -1])
    assert np.abs(home[-6:]).max() < np.pi
    assert robot.size == near(shipped("ur5e").reach) and robot.limits.velocity[-6:].min() > 2
    run = run_scene(robot, load_scene("cylinder", robot))
    assert [result.outcome for result in run.results] == [Outcome.REACHED] * 3
    assert run.truth.contacts == 0 and run.truth.obstacle == "post" and run.truth.min_clearance < 0.2
