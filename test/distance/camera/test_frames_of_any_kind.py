"""Range images, lenses, and the time limit of each source."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import minimum_filter

from leeway_distance.camera import keyframe_kernels
from leeway_distance.distance import Distance
from leeway_distance.intake import Intake, Reading
from leeway_model.errors import InputError
from leeway_model.faults import describe
from leeway_model.geometry import poses
from leeway_model.sensing import range_kernels
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import Calibration, DepthImage, Lens, Lenses, RawImage, sampled
from leeway_model.sensing.range_image import Samples, range_image
from support.arms import shipped
from support.truth import point_gaps

seeds = st.integers(0, 10**6)
K, P = (500.0, 0, 320, 0, 500, 240, 0, 0, 1), (450.0, 0, 310, 0, 0, 460, 250, 0, 0, 0, 1, 0)
DISTORTED = Calibration(640, 480, K, "plumb_bob", (-0.25, 0.08, 0, 0, 0), P)


def corner_ray(robot, topic, calibration, size=(640, 480)):
    lenses = Lenses(robot.settings)
    lenses.describe(topic, calibration)
    return lenses.image(topic, RawImage.of_millimetres(np.ones(size[::-1]))).lens.rays[0, 0, :2]


@pytest.mark.parametrize("topic", ["eye/image_rect", "/camera/depth/image_rect_raw"])
def test_a_rectified_image_is_projected_by_p_and_not_undistorted_again(panda, topic):
    assert corner_ray(panda, topic, DISTORTED) == pytest.approx((-310 / 450, -250 / 460))
    assert corner_ray(panda, topic, DISTORTED._replace(p=(0.0,) * 12)) == pytest.approx((-0.64, -0.48))


def test_a_raw_image_is_undistorted_unless_its_settings_say_otherwise(panda):
    assert corner_ray(panda, "direct/image_raw", DISTORTED)[0] < -0.7
    told = panda.with_settings(sources={"/direct/image_raw": {"rectified": True}})
    assert corner_ray(told, "direct/image_raw", DISTORTED)[0] == pytest.approx(-310 / 450)


def test_binning_and_a_region_of_interest(panda):
    cut = DISTORTED._replace(binning=(2, 4), roi=(100, 40, 400, 200))
    assert corner_ray(panda, "image_rect", cut, (200, 50)) == pytest.approx((-210 / 450, -210 / 460))
    with pytest.raises(InputError, match="another size"):
        corner_ray(panda, "image_rect", cut)


@pytest.mark.parametrize("size", [(720, 1280), (1080, 1920), (480, 640), (3, 5)])
def test_sampling_leaves_no_row_or_column_out(size):
    rows, columns = np.unravel_index(sampled(*size), size)
    assert (len(set(rows)), len(set(columns))) == size and len(rows) <= 200_000 + size[0]


@given(seeds, st.integers(0, 6))
def test_the_least_round_each_cell_is_as_scipy_has_it(seed, radius):
    random = np.random.default_rng(seed)
    ranges = random.uniform(0.1, 5, random.integers(1, 20, 2)).astype("f4")
    ranges[random.random(ranges.shape) < 0.3] = np.inf
    expected = minimum_filter(ranges, 2 * radius + 1, mode="constant", cval=np.inf)
    assert np.array_equal(range_kernels.nearest_around(ranges, radius), expected)


@given(seeds)
def test_a_cell_is_where_its_angles_say(seed):
    points = np.random.default_rng(seed).normal(size=(3, 200)).astype("f4")
    rows, columns, ranges = range_kernels.project(points, 0, 1, 2, 0.01)
    assert ranges == pytest.approx(np.linalg.norm(points, axis=0), rel=1e-5)
    assert np.abs(0.01 * (columns + 0.5) - np.arctan2(points[1], points[0])).max() < 0.01
    assert np.abs(0.01 * (rows + 0.5) - np.arcsin(points[2] / ranges)).max() < 0.01


@given(seeds)
def test_each_voxel_keeps_its_cheapest_point(seed):
    random = np.random.default_rng(seed)
    points, costs, classes = (
        random.normal(0, 0.1, (300, 3)),
        random.random(300, "f4"),
        random.integers(0, 2, 300, "u1"),
    )
    chosen, chosen_for = keyframe_kernels.voxel_downsample(points, costs, classes, 0.1)
    groups = np.unique(np.column_stack([np.floor(points / 0.1), classes]), axis=0, return_inverse=True)[
        1
    ].ravel()
    assert np.array_equal(costs[chosen[chosen_for]], [costs[groups == group].min() for group in groups])


@given(seeds, st.sampled_from([(1, 1), (2, 3), (30, 40)]))
def test_no_number_in_a_frame_breaks_the_pipeline(seed, size):
    robot, random = shipped("panda"), np.random.default_rng(seed)
    odd = np.array([0, -1, 1e-30, 1e30, np.nan, np.inf, -np.inf, 0.3, 0.8, 1.2], "f4")
    lens, distance = Lens(*size[::-1], (20, 0, 1, 0, 20, 1, 0, 0, 1), "", ()), Distance(robot, ["eye"])
    frames = [DepthImage(random.choice(odd, size), 1.0, lens), Cloud.of(random.choice(odd, (*size, 3)))]
    for number, frame in enumerate(frames * 2):
        distance.joints.add(number / 10, robot.configuration("home"))
        distance.observe("eye", number / 10, frame, poses.looking_at((1, 0.3, 0.8), (0, 0, 0.5)))
        found = distance.clearances(number / 10)
        assert np.isfinite([found.obstacle_points, found.obstacle_velocities]).all()


def sweep(rings=32):
    """A spinning lidar's points, x forward and z up: a round room, and a post 0.8 m behind it."""
    azimuth, elevation = np.meshgrid(
        np.linspace(-np.pi, np.pi, 1024, endpoint=False), np.linspace(-0.3, 0.3, rings), indexing="ij"
    )
    level = np.where(np.abs(azimuth) > np.pi - 0.05, 0.8, 5.0)
    return np.stack(
        [level * np.cos(azimuth), level * np.sin(azimuth), level * np.tan(elevation)], axis=-1
    ).reshape(-1, 3)


@pytest.mark.parametrize("turn", [(0, 0, 0), (-np.pi / 2, 0, -np.pi / 2), (0, np.pi / 2, 0)])
def test_a_cloud_may_look_along_any_axis_of_its_frame(turn):
    rays = Lens(320, 240, (250, 0, 160, 0, 250, 120, 0, 0, 1), "", ()).rays.reshape(-1, 3)
    image = range_image(
        Samples.of(Cloud.of(poses.apply(poses.from_xyz_rpy((0, 0, 0), turn), rays))), 0.006, False
    )
    assert np.isfinite(image.ranges).mean() > 0.8 and image.hidden < 0.01


def listen(robot, period, latency, seconds=3.0):
    """The clearances at each joint state, while a lidar sends sweeps."""
    distance, found = Distance(robot, ["lidar"]), []
    intake = Intake(distance, lambda *_: poses.from_xyz_rpy((1.4, 0, 0.6)))
    for tick in range(round(100 * (seconds + 1))):
        now = tick / 100
        distance.joints.add(now, robot.configuration("home"))
        if latency <= now < seconds and tick % round(100 * period) == 0:
            intake.offer("lidar", Reading(now - latency, "lidar", Cloud.of(sweep())))
        intake.advance(now)
        found.append(distance.clearances(now))
    return found


def test_a_lidar_that_stamps_the_start_of_its_sweep_is_no_fault_until_it_stops(panda):
    found = listen(panda, 0.1, 0.12)
    assert not any(each.faults for each in found[70:300])
    assert max(each.ages[0] for each in found[70:300]) == pytest.approx(0.21, abs=0.011)
    assert describe(found[320].faults) == "lidar: no data newer than 0.4 s"
    post = np.linspace((0.6, 0, 0.36), (0.6, 0, 0.84), 50)
    gap = point_gaps(panda.segments(panda.configuration("home")), panda.body.radii, post).min()
    assert found[299].distances[0] == pytest.approx(gap, abs=0.01)


def test_a_time_limit_in_the_settings_is_kept_as_it_is(panda):
    strict = panda.with_settings(sources={"lidar": {"stale_after": 0.15}})
    assert "lidar: no data newer than 0.15 s" in {
        describe(each.faults) for each in listen(strict, 0.1, 0.12)[200:300]
    }
    assert any(each.faults for each in listen(panda, 0.5, 0.1)[200:300])
    patient = panda.with_settings(sources={"lidar": {"stale_after": 0.7}})
    assert not any(each.faults for each in listen(patient, 0.5, 0.1)[60:300])


def test_a_cloud_that_was_thinned_to_voxels_shows_what_moves_near_its_sensor(panda):
    """Far surfaces then have many points to a cell, and near ones have cells with none."""
    wall = np.stack(
        [*np.meshgrid(np.arange(-3, 3, 0.02), np.arange(-2, 0.3, 0.02)), np.full((115, 300), 5)], axis=-1
    )
    board = np.stack([*np.meshgrid(*[np.arange(-0.1, 0.1, 0.02)] * 2), np.full((10, 10), 0.9)], axis=-1)
    distance, pose = Distance(panda, ["eye"]), poses.looking_at((0.8, 0.9, 0.6), (0.8, 0, 0.6))
    for number in range(12):
        shift = np.array((0.04 * number - 0.3, 0, 0))
        seen = wall[np.abs(wall[..., :2] / 5 - shift[:2] / 0.9).max(axis=-1) > 0.12]
        distance.joints.add(number / 15, panda.configuration("home"))
        distance.observe("eye", number / 15, Cloud.of(np.vstack([seen, *(board + shift)])), pose)
        assert (
            np.linalg.norm(distance.sensed(0) - poses.apply(pose, np.add(shift, (0, 0, 0.9))), axis=1).min()
            < 0.03
        )
