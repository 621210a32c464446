"""Frames of a real xArm7 from a real RealSense, with the arm as add-robot makes it and every default."""

import numpy as np
import pytest

from leeway_bench.camera import realism
from leeway_distance.distance import Distance
from leeway_model.geometry import poses
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import DepthImage
from support.truth import point_gaps
from support.xarm7 import real_frames, xarm7

#: A false patch hangs on the arm in this one.
PATCHED = 3
OPTICAL_FROM_BODY = poses.inverse(poses.from_xyz_rpy((0, 0, 0), (-np.pi / 2, 0, -np.pi / 2)))


def as_image(image, pose):
    return image, pose


def as_organised_cloud_in_a_body_frame(image, pose):
    points = poses.apply(poses.inverse(OPTICAL_FROM_BODY), image.cloud().points)
    return Cloud.of(points.reshape(*image.depths.shape, 3)), pose @ OPTICAL_FROM_BODY


def as_unorganised_cloud(image, pose):
    return Cloud.of(image.cloud().points[image.depths.ravel() > 0]), pose


def shown(images, q, form=as_image):
    """The clearances after each."""
    real, distance, found = real_frames(), Distance(xarm7(), ["eye"]), []
    lens, made = real.calibration.lens(False), {}
    for number, depths in enumerate(images):
        if id(depths) not in made:
            made[id(depths)] = form(DepthImage(depths, 0.001, lens), real.world_from_camera)
        distance.joints.add(number / 30, q)
        distance.observe("eye", number / 30, *made[id(depths)])
        found.append(distance.clearances(number / 30))
    assert distance.warnings(number / 30) == ()
    return found


def of_free_links(found):
    return min(gap for link, gap in zip(found.links, found.distances, strict=True) if link[-1] in "34567")


@pytest.mark.parametrize("form", [as_image, as_organised_cloud_in_a_body_frame, as_unorganised_cloud])
@pytest.mark.parametrize("number", [0, 1, 2, 4])
def test_links_that_stand_free_read_so(number, form):
    real = real_frames()
    assert min(map(of_free_links, shown([real.depths[number]] * 10, real.joints[number], form))) > 0.12


def test_the_false_patch_counts_only_if_it_lasts():
    real = real_frames()
    patched, clean = real.depths[PATCHED], real.depths[PATCHED].copy()
    clean[222:260, 620:700] = 4000
    assert (
        min(map(of_free_links, shown([clean] * 10 + [patched] * 3 + [clean] * 5, real.joints[PATCHED])))
        > 0.12
    )
    assert of_free_links(shown([clean] * 10 + [patched] * 10, real.joints[PATCHED])[-1]) < 0.06


def with_ball(depths, centre, radius):
    """The image with a ball of the optical frame in it."""
    rays = real_frames().calibration.lens(False).rays.astype(float)
    square, along = (rays * rays).sum(axis=-1), rays @ centre
    with np.errstate(invalid="ignore"):
        hit = 1000 * (along - np.sqrt(along**2 - square * (centre @ centre - radius**2))) / square
        return np.where((hit < depths) | ((depths == 0) & (hit > 0)), np.nan_to_num(hit), depths).astype("u2")


@pytest.mark.parametrize("way", [(0, -1, 0), (0, 0, -1)], ids=["beside", "in front"])
@pytest.mark.parametrize("number", [0, 1, 2, 4])
def test_a_thing_8_cm_from_the_real_arm_reads_within_3_cm(number, way):
    real, robot, radius = real_frames(), xarm7(), 0.02
    q = real.joints[number]
    segments = poses.apply(poses.inverse(real.world_from_camera), robot.segments(q))
    places = segments[-1, 0] + np.linspace(0.6, 0, 600)[:, None] * way
    gaps = point_gaps(segments, robot.body.radii, places).min(axis=0) - radius
    centre = places[np.argmax(gaps < 0.08)]
    found = shown([with_ball(real.depths[number], centre, radius)] * 10, q)
    assert found[-1].distances[[link[-1] in "34567" for link in found[-1].links]].min() == pytest.approx(
        0.08, abs=0.03
    )


def test_a_rod_of_2_cm_at_one_and_a_half_metres_is_seen_in_a_real_frame():
    real = real_frames()
    rod, x = real.depths[2].copy(), (1000 - real.calibration.k[2]) / real.calibration.k[0] * 1.5
    rod[100:400, 994:1006] = 1500
    segments = poses.apply(poses.inverse(real.world_from_camera), xarm7().segments(real.joints[2]))
    gap = (
        point_gaps(segments, xarm7().body.radii, np.linspace((x, -0.45, 1.5), (x, 0.04, 1.5), 99)).min()
        - 0.01
    )
    assert gap < 0.18 and of_free_links(shown([rod], real.joints[2])[0]) == pytest.approx(gap, abs=0.02)


def test_the_simulated_camera_has_the_faults_of_the_real_one():
    for name, (real, simulated) in realism.compare(xarm7(), real_frames()).items():
        assert simulated > 0.7 * real and (simulated < 2 * real or "holes" in name), name
