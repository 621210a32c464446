"""Mesh obstacles: their boxes enclose them and keep their hollows, and bad files are refused."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from trimesh import creation

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.robot.settings import MountSettings
from leeway_model.scene import meshes
from leeway_model.scene.cover import cover
from support.arms import tuned
from support.meshes import BIN, scene_with, slabs, write_mesh


def gaps(boxes, points):
    """Each point's distance from the nearest of the (pose, size) boxes, which is 0 inside."""
    beyond = [
        np.abs(poses.apply(poses.inverse(pose), points)) - np.divide(size, 2) for pose, size, *_ in boxes
    ]
    return np.linalg.norm(np.maximum(beyond, 0), axis=2).min(axis=0)


def known_boxes(scene):
    return [(each.world_from_obstacle, each.size) for each in scene.known]


def on(corners, random, each=20):
    return np.vstack([*corners, *(random.dirichlet([0.3] * 3, each) @ corners)])


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 30), st.integers(2, 3), st.integers(1, 12))
def test_boxes_hold_every_point_of_any_triangles(seed, count, dimensions, most):
    random = np.random.default_rng(seed)
    corners = random.normal(size=(count, 3, 3)) * random.uniform(0.01, 1, 3) * (np.arange(3) < dimensions)
    boxes = cover(corners, 0.005, most)
    assert len(boxes) <= most and not gaps(boxes, on(corners, random, 200)).any()


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 32))
def test_boxes_hold_the_inside_of_closed_parts_that_overlap_however_they_are_wound(seed, count, most):
    random = np.random.default_rng(seed)
    corners, within = [], []
    for _ in range(count):
        part = [creation.box(), creation.icosphere(1), creation.cone(1, 1, 7)][random.integers(3)].triangles
        pose = poses.from_xyz_rpy(random.normal(0, 0.1, 3), random.uniform(-3, 3, 3) * random.integers(2))
        corners.append(poses.apply(pose, part * random.uniform(0.02, 0.3, 3)))
        middle, surface = corners[-1].mean(axis=(0, 1)), on(corners[-1], random, 50)
        within += [surface, middle + random.random((len(surface), 1)) * (surface - middle)]
    wound = np.array([random.permutation(triangle) for triangle in np.vstack(corners)])
    assert not gaps(cover(wound, 0.005, most), np.vstack(within)).any()


@pytest.mark.parametrize("rpy", [(0, 0, 0), (0.3, 0.5, 0.7)])
def test_a_bin_of_five_slabs_gives_five_boxes_and_keeps_its_hollow(rpy):
    pose, random = poses.from_xyz_rpy((1, 2, 3), rpy), np.random.default_rng(0)
    boxes = cover(poses.apply(pose, slabs(BIN)).astype(np.float32).astype(float), 0.005, 64)
    hollow = random.uniform((-0.209, -0.239, 0.011), (0.209, 0.239, 0.3), (5000, 3))
    assert len(boxes) == 5 and gaps(boxes, poses.apply(pose, hollow)).all()


def test_an_open_mesh_keeps_its_hollow_and_a_closed_one_is_solid():
    closed, middle = creation.box((0.4, 0.3, 0.2)).triangles, np.zeros((1, 3))
    assert gaps(cover(closed[closed[:, :, 2].min(axis=1) < 0], 0.005, 64), middle) > 0.099
    assert len(boxes := cover(closed, 0.005, 64)) == 1 and gaps(boxes, middle) == 0


def test_a_round_mesh_is_cut_until_it_is_within_the_tolerance():
    points = np.random.default_rng(0).uniform(-0.15, 0.15, (50_000, 3))
    for tolerance in (0.02, 0.005):
        boxes = cover(creation.cylinder(0.1, 0.4, 64).triangles, tolerance, 64)
        covered = points[gaps(boxes, points) == 0]
        assert tolerance / 2 < np.hypot(*covered[:, :2].T).max() - 0.1 <= tolerance


def test_a_missed_tolerance_is_told(tmp_path, panda, capsys):
    write_mesh(tmp_path / "bin.stl", slabs(BIN))
    write_mesh(tmp_path / "ball.stl", creation.icosphere(2, 0.3).triangles)
    scene_with(tmp_path, panda, {"known": True})
    assert not scene_with(tmp_path, panda, {"file": "ball.stl"}).known and not capsys.readouterr().err
    assert len(scene_with(tmp_path, panda, {"file": "ball.stl", "known": True}).known) == meshes.MOST_BOXES
    assert capsys.readouterr().err.count("over the tolerance of 5 mm") == 1


@pytest.mark.parametrize("kind", ["stl", "obj", "dae"])
def test_a_mesh_is_scaled_to_the_arm_and_placed_on_its_mount(tmp_path, panda, kind):
    robot = tuned(panda, mount=MountSettings(xyz=(0.1, 0.2, 0.3), rpy=(0, np.pi / 2, 0), surface=False))
    write_mesh(tmp_path / f"a bin.{kind}", 1000 * slabs(BIN))
    obstacle = {"file": f"a bin.{kind}", "scale": 0.001, "rpy": [0, 0, 0.4], "known": True}
    scene = scene_with(tmp_path, robot, obstacle, drawn_for_reach=robot.size / 2, frame="mount")
    pose = robot.world_from_mount @ poses.from_xyz_rpy((1, 0, 0), (0, 0, 0.4))
    assert [(each.name, each.shape) for each in scene.known] == [("bin", "box")] * 5
    surface = poses.apply(pose, on(2 * slabs(BIN), np.random.default_rng(0)))
    assert not gaps(known_boxes(scene), surface).any()
    assert gaps(known_boxes(scene), poses.apply(pose, np.array([[0, 0, 0.2]]))) == pytest.approx(
        0.18, abs=1e-3
    )


@pytest.mark.parametrize(
    ("corners", "obstacle", "words"),
    [
        (slabs(BIN), {"file": "gone.stl"}, "obstacles: bin: file: there is no file .*gone.stl"),
        (slabs(BIN), {"file": ""}, "a mesh takes a file"),
        (slabs(BIN), {"file": "scene.yaml"}, "must be STL, DAE or OBJ"),
        (slabs(BIN), {"size": [1, 1, 1]}, "a mesh takes no size"),
        (slabs(BIN), {"shape": "sphere", "radius": 1}, "are for a mesh"),
        (slabs(BIN), {"scale": 0}, "scale: must be above 0"),
        (slabs(BIN), {"tolerance": 0}, "tolerance: must be at least 0.001"),
        (slabs(BIN), {"scale": 0.001}, "0.0005 m across"),
        (1000 * slabs(BIN), {}, "500 m across.* needs scale: 0.001"),
        (slabs(BIN) + 5000, {}, "from its origin, over the limit of 1000 m"),
        (slabs(BIN) * (1, 0, 0), {}, "no area"),
        (slabs(BIN) * (1, 1, np.nan), {}, "not finite"),
        (slabs(BIN)[:0], {}, "no triangles"),
    ],
)
def test_what_cannot_be_used_is_named(tmp_path, panda, corners, obstacle, words):
    write_mesh(tmp_path / "bin.stl", corners)
    with pytest.raises(InputError, match=words):
        scene_with(tmp_path, panda, obstacle)


def test_too_many_triangles_are_refused(tmp_path, panda):
    count = meshes.MAX_TRIANGLES + 1
    (tmp_path / "bin.stl").write_bytes(bytes(80) + count.to_bytes(4, "little") + bytes(50 * count))
    with pytest.raises(InputError, match="limit of 250,000"):
        scene_with(tmp_path, panda, {})
