"""Depth images, speckle, held shapes and regions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_distance.distance import Distance
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.robot.held import Held
from leeway_model.scene.solids import Region
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import Lens, RawImage
from support.arms import tuned
from support.truth import point_gaps

K = (500.0, 0, 3.5, 0, 400.0, 2.0, 0, 0, 1)


def measure(robot, points, **more):
    distance = Distance(robot, ["camera"], **more)
    distance.joints.add(0.0, robot.configuration("home"))
    distance.observe("camera", 0.0, Cloud.of(points), np.eye(4))
    return distance.clearances(0.0)


@pytest.mark.parametrize(("encoding", "kind", "unit"), [("32FC1", "<f4", 1), ("16UC1", ">u2", 1000)])
def test_depth_images_with_padding_and_holes(encoding, kind, unit):
    image = np.full((5, 10), 2 * unit, kind)
    image[0, 0] = 0
    points = (
        Lens(8, 5, K, "", [])
        .image(RawImage(image.tobytes(), 8, 5, image.strides[0], encoding, kind[0] == ">"))
        .cloud()
        .points
    )
    assert np.isnan(points[0]).all() and points[-1] == pytest.approx([2 * 3.5 / 500, 2 * 2 / 400, 2])


def test_distortion_is_undone():
    depths, k = np.ones((48, 64), "f4"), (60.0, 0, 32, 0, 60.0, 24, 0, 0, 1)
    x, y, _ = (
        Lens(64, 48, k, "plumb_bob", [-0.1, 0.02, 0.003, 0, 0])
        .image(RawImage(depths.tobytes(), 64, 48, 0, "32FC1"))
        .cloud()
        .points[0]
    )
    r = x * x + y * y
    assert 32 + 60 * (x * (1 - 0.1 * r + 0.02 * r * r) + 0.006 * x * y) == pytest.approx(0, abs=1e-3)


def test_bad_depth_images_are_named():
    lens = Lens(8, 5, K, "", [])
    for image, words in [
        ((b"0" * 79, 8, 5, 16, "16UC1"), "cut short"),
        ((b"", 4, 5, 8, "16UC1"), "another size"),
        ((b"", 8, 5, 8, "rgb8"), "encoding"),
    ]:
        with pytest.raises(InputError, match=words):
            lens.image(RawImage(*image)).cloud()
    with pytest.raises(InputError, match="not calibrated"):
        Lens(8, 5, [0.0] * 9, "", [])


def test_speckle_is_passed_over_and_a_pole_one_pixel_wide_is_not(panda):
    y, z = np.meshgrid(np.linspace(-1, 1, 320), np.linspace(0, 1.2, 240))
    wall = np.stack([0 * y + 1.1, y, z], axis=-1)
    wall[::7, ::5] = np.nan
    speckled, pole = wall.copy(), wall.copy()
    speckled[::40, ::30, 0], pole[:, 165, 0] = 0.45, 0.45
    clear = measure(panda, wall).distances[0]
    assert clear > 0.5 and measure(panda, speckled).distances[0] == pytest.approx(clear, abs=1e-3)
    assert measure(panda, pole).distances[0] < 0.12
    assert measure(tuned(panda, distance={"speckle": 1}), speckled).distances[0] < 0.2
    assert measure(panda, np.array([(0.45, 0, 0.6)])).distances[0] < 0.12  # A sparse cloud has no speckle.


@given(st.sampled_from(["box", "cylinder", "sphere"]), st.integers(0, 10**6))
def test_a_held_shapes_capsules_enclose_it(shape, seed):
    random = np.random.default_rng(seed)
    size, points = 10 ** random.uniform(-2, 0, 3), random.uniform(-1, 1, (300, 3)) * 2
    points = points.clip(-1, 1)
    if shape != "box":
        round_axes = slice(2 if shape == "cylinder" else 3)
        points[:, round_axes] /= np.linalg.norm(points[:, round_axes], axis=1, keepdims=True)
    held = Held(name="part", link="tool0", shape=shape, size=tuple(size), xyz=(0, 0.1, 0.2), rpy=(1, 2, 3))
    axes, radii = (
        np.array([(c.a, c.b) for c in held.capsules()]),
        np.array([c.radius for c in held.capsules()]),
    )
    points = poses.apply(poses.from_xyz_rpy(held.xyz, held.rpy), points * size / 2)
    assert point_gaps(axes, radii, points).min(axis=0).max() < 1e-9


def test_a_region_frees_the_last_two_bodies_only(panda):
    point = panda.world_from_tool(panda.configuration("home"))[:3, 3] - (0, 0, 0.05)
    found = measure(panda, point[None], regions=[Region(name="part", xyz=tuple(point), size=(0.1, 0.1, 0.1))])
    assert {"panda_link5", "panda_link6", "panda_link7"} & set(found.links) == {
        "panda_link5"
    } and found.approachable.all()
