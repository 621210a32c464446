"""The study's scenes, their check for solvability, and one run in each environment."""

import numpy as np
import pytest

from leeway_bench.study import findings as study
from leeway_bench.study import runs, solvability
from leeway_model.errors import InputError
from leeway_model.scene import load_scene
from leeway_model.scene.environments import ENVIRONMENTS
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_toolpath import scene_path
from leeway_toolpath.graph.tracking import METHODS
from support.arms import shipped


@pytest.mark.parametrize(("environment", "arm"), [*zip(ENVIRONMENTS, runs.ARMS * 2, strict=False)])
def test_the_default_solves_a_scene_of_each_environment(environment, arm):
    (run,) = runs.run_scene(environment, arm, 900, ("default",))
    assert run.success and run.collisions == 0 and run.position_error < 0.005, run.message
    assert study.summarise([run])["success_rate"] == 1


def test_scenes_repeat_by_seed():
    robot = shipped("study7")
    plain, zero, one = (
        load_scene(name, robot).obstacles for name in ("warehouse", "warehouse:0", "warehouse:1")
    )
    assert plain == zero != one
    with pytest.raises(InputError, match="the seed must be"):
        load_scene("welding:x", robot)


def test_the_solvability_check_tells_an_open_cage_from_a_shut_one(monkeypatch):
    monkeypatch.setattr(solvability, "ROUNDS", 10)
    robot, goal = shipped("study7"), {"xyz": (0, 0.9, 0.5), "rpy": (-np.pi / 2, 0, 0), "free_axes": "roll"}
    for height, solvable in ((0.8, True), (9.0, False)):
        walls = [
            {
                "name": f"wall {x}",
                "shape": "box",
                "xyz": (x, 0.15, 0),
                "size": (4.2, 0.02, height),
                "known": True,
            }
            for x in (2.2, -2.2)
        ]
        if height > 1:
            walls.append(
                {"name": "lintel", "shape": "box", "xyz": (0, 0.15, 5), "size": (1, 0.02, 9), "known": True}
            )
        assert (
            solvability.is_solvable(robot, fit_scene(SceneSettings(obstacles=walls, goals=[goal]), robot))
            == solvable
        )


@pytest.mark.parametrize("method", METHODS)
def test_each_kind_of_inverse_kinematics_meets_every_pose(method):
    robot = shipped("study8")
    rows = [(0.9, y, 0.4, 0.5, 0, -1) for y in np.linspace(-0.4, 0.4, 21)]
    ball = {"name": "ball", "shape": "sphere", "xyz": (0.4, 0.3, 0.5), "radius": 0.05, "known": True}
    scene = fit_scene(SceneSettings(toolpath={"poses": rows}, obstacles=[ball]), robot)
    q = scene_path.plan(scene, robot, scene.start, method=method).q
    tools = np.array([robot.world_from_tool(each) for each in q])
    assert tools[:, :3, 3] == pytest.approx(np.array(rows)[:, :3], abs=1e-6)
    assert tools[:, :3, 2] == pytest.approx(np.tile((0.5, 0, -1) / np.hypot(0.5, 1), (21, 1)), abs=1e-6)
