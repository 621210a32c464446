"""The simulator senses and judges a mesh by its triangles, as it does the slabs that the mesh is made of."""

from dataclasses import replace

import numpy as np
import pytest

from leeway_model.geometry import poses
from leeway_model.robot.held import Held
from leeway_model.scene.solids import Obstacle
from leeway_sim.ground_truth.monitor import ContactMonitor
from leeway_sim.world import World
from support.arms import random_q
from support.meshes import BIN, scene_with, slabs, write_mesh


@pytest.fixture
def worlds(tmp_path, panda):
    """With the bin as a mesh, and as five boxes."""
    write_mesh(tmp_path / "bin.stl", 1000 * slabs(BIN))
    scene = scene_with(tmp_path, panda, {"scale": 0.001, "xyz": [0.4, 0, 0.3], "rpy": [0.2, -0.4, 0.3]})
    (mesh,) = scene.obstacles
    boxes = [
        Obstacle(
            name="bin",
            shape="box",
            xyz=tuple(poses.apply(mesh.world_from_obstacle, np.add(low, high) / 2)),
            rpy=mesh.rpy,
            size=tuple(np.subtract(high, low)),
        )
        for low, high in BIN
    ]
    return [World(panda, each, 0.002) for each in (scene, replace(scene, obstacles=tuple(boxes)))]


@pytest.mark.parametrize("spread", [0.0, 0.3])
def test_rays_meet_the_triangles(worlds, spread):
    random = np.random.default_rng(0)
    origins, rays = random.normal((0.4, 0, 0.45), spread, (60, 3)), random.normal(size=(60, 50, 3))
    rays /= np.linalg.norm(rays, axis=2, keepdims=True)
    found, expected = (world.cast(origins, rays, 0.5) for world in worlds)
    assert np.isfinite(expected).mean() > 0.2
    np.testing.assert_allclose(found, expected, atol=1e-5)


def test_clearances_and_contacts_are_those_of_the_triangles(worlds, panda):
    random, touched = np.random.default_rng(0), []
    for shape in ["box", "sphere", "cylinder"] * 15:
        q, truths = (random_q(panda, random) + panda.configuration("home")) / 2, []
        for world in worlds:
            world.pose_arm(np.zeros(7))
            monitor = ContactMonitor(world, panda, None)
            monitor.hold([Held(name="part", link=panda.settings.tool, shape=shape, size=(0.1, 0.1, 0.1))])
            world.pose_arm(q)
            monitor.measure()
            truths.append(
                (max(monitor.truth.min_clearance, 0), "bin" in {c.obstacle for c in monitor.contacts})
            )
        assert truths[0] == pytest.approx(truths[1], abs=1e-4)
        touched.append(truths[0][1])
    assert 5 < sum(touched) < 40


def test_one_triangle_is_a_mesh_too(tmp_path, panda):
    write_mesh(tmp_path / "bin.stl", [[(0, -1, 0), (0, 1, 0), (0, 0, 1)]])
    world = World(panda, scene_with(tmp_path, panda, {"xyz": [2, 0, 0]}), 0.002)
    assert world.cast(np.array([[1.5, 0, 0.5]]), np.array([[[1.0, 0, 0]]]), 1.0) == pytest.approx(0.5)
