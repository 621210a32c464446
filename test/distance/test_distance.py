import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_distance.distance import SKIN_TOPIC, Distance
from leeway_distance.thinning import thin
from leeway_model.errors import InputError
from leeway_model.faults import Fault, FaultKind
from leeway_model.geometry import poses
from leeway_model.scene.solids import Obstacle
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.pcd import read_pcd
from support.arms import outside, random_q, shipped, tuned
from support.truth import coal_capsule, coal_distance, coal_obstacle, point_gaps

WORLD = np.eye(4)
seeds = st.integers(0, 10**6)


def show(distance, stamp, q, points, topic="cloud"):
    distance.joints.add(stamp, q)
    distance.observe(topic, stamp, Cloud.of(np.array(points)), WORLD)
    return distance.clearances(stamp)


def ball(centre, radius=0.1, count=2000, seed=0):
    directions = np.random.default_rng(seed).normal(size=(count, 3))
    return centre + radius * directions / np.linalg.norm(directions, axis=1, keepdims=True)


def assert_nothing_nearest_is_lost(robot, q, points, world_from_cloud):
    settings, segments, radii = robot.settings.distance, robot.segments(q), robot.body.radii
    kept = thin(Cloud.of(points), world_from_cloud, robot, q)
    padded = Cloud(np.column_stack([points, np.full(len(points), np.nan)]).astype(np.float32))
    np.testing.assert_array_equal(thin(padded, world_from_cloud, robot, q), kept)
    world = poses.apply(world_from_cloud, points[np.isfinite(points).all(axis=1)])
    gaps = point_gaps(segments, radii, world)
    gaps = gaps[:, (gaps.min(axis=0) >= settings.padding) & (world[:, 2] >= settings.padding)]
    found = point_gaps(segments, radii, kept).min(axis=1, initial=settings.range)
    assert found == pytest.approx(gaps.min(axis=1, initial=settings.range), abs=2e-5)
    return kept


@given(seeds, st.sampled_from([1, 63, 64, 65, 3000]), st.booleans())
def test_thinning_keeps_each_capsules_nearest_point(seed, count, ordered):
    robot, random = shipped("panda"), np.random.default_rng(seed)
    points = (
        random.normal(0, 0.01, (count, 3)).cumsum(axis=0) if ordered else random.normal(0, 0.5, (count, 3))
    )
    points[random.random(count) < 0.1, random.integers(3)] = random.choice([np.nan, np.inf, -np.inf])
    pose = poses.from_xyz_rpy(random.uniform(0, 0.5, 3), random.uniform(-3, 3, 3))
    assert_nothing_nearest_is_lost(robot, random_q(robot, random), points, pose)


def test_thinning_a_cloud_that_fills_the_room(panda):
    points = np.random.default_rng(0).uniform(-1, 1, (60_000, 3))
    robot = tuned(panda, distance={"speckle": 1})  # Every one of these points is isolated.
    assert len(assert_nothing_nearest_is_lost(robot, panda.configuration("home"), points, WORLD)) > 20_000


def test_thinning_the_recorded_person(panda):
    pose = poses.from_xyz_rpy((-0.3, 0, 0.6), (-np.pi / 2, 0, -np.pi / 2))
    kept = assert_nothing_nearest_is_lost(
        panda, panda.configuration("home"), read_pcd(outside("pcl_person.pcd")), pose
    )
    assert 100 < len(kept) < 5000


@given(seeds, st.sampled_from(["box", "cylinder", "sphere", "plane"]))
def test_known_shapes_equal_coals(seed, shape):
    robot, random = tuned(shipped("panda"), distance={"range": 5.0}), np.random.default_rng(seed)
    a, b, c = random.uniform(0.02, 0.5, 3)
    sizes = {"box": {"size": (a, b, c)}, "cylinder": {"radius": a, "length": b}, "sphere": {"radius": a}}
    place = {"xyz": tuple(random.uniform(-0.6, 0.6, 3)), "rpy": tuple(random.uniform(-3, 3, 3))}
    obstacle, q = Obstacle(name="it", shape=shape, **place, **sizes.get(shape, {})), random_q(robot, random)
    distance = Distance(robot, [], [obstacle])
    distance.joints.add(0.0, q)
    found, expected = distance.clearances(0.0), {}
    for link, segment, radius in zip(robot.body.links, robot.segments(q), robot.body.radii, strict=True):
        gap = max(coal_distance(coal_capsule(segment, radius), coal_obstacle(obstacle)), -radius)
        expected[link] = min(gap, expected.get(link, np.inf))
    for link, gap in expected.items():
        assert found.distances[found.links.index(link)] == pytest.approx(gap, abs=1e-4)
    assert np.linalg.norm(found.robot_points - found.obstacle_points, axis=1) == pytest.approx(
        abs(found.distances)
    )
    assert set(found.sources) == {"it"}


def test_a_late_cloud_of_the_moving_arm_is_filtered_as_the_arm_then_stood(panda):
    distance, then, now = (
        Distance(panda, ["cloud"]),
        panda.configuration("left"),
        panda.configuration("right"),
    )
    distance.joints.add(1.0, then)
    distance.joints.add(1.1, now)
    arm = np.vstack(
        [ball(ends[0], radius) for ends, radius in zip(panda.segments(then), panda.body.radii, strict=True)]
    )
    distance.observe("cloud", 1.0, Cloud.of(arm), WORLD)
    assert distance.clearances(1.1).links == ()
    distance.observe("cloud", 1.1, Cloud.of(arm), WORLD)
    assert distance.clearances(1.1).links


def test_a_touch_from_the_skin_is_a_negative_clearance(panda):
    q = panda.configuration("home")
    found = show(Distance(panda, [SKIN_TOPIC]), 1.0, q, [panda.world_from_tool(q)[:3, 3]], SKIN_TOPIC)
    assert (found.links[0], found.sources[0]) == ("panda_link7", SKIN_TOPIC) and found.distances[0] < 0


def test_an_empty_cloud_clears_at_once_and_a_silent_one_is_named(panda):
    distance, q = Distance(panda, ["cloud", "other"]), panda.configuration("home")
    show(distance, 1.0, q, [], "other")
    assert show(distance, 1.0, q, ball((0.6, 0, 0.5))).links
    found = show(distance, 1.1, q, [])
    assert (found.links, found.faults) == ((), ())
    assert show(distance, 1.25, q, []).faults == (
        Fault(FaultKind.STALE, "other", "no data newer than 0.2 s"),
    )
    assert "joint_states: no data newer than 0.2 s" in map(str, distance.clearances(1.5).faults)
    with pytest.raises(InputError, match="future"):
        distance.positions_at(9.0, 1.25)
    with pytest.raises(InputError, match="no joint state at its stamp"):
        distance.positions_at(0.5, 1.25)


@pytest.mark.parametrize("speed", [-1.0, 0.3, 1.6])
def test_the_closing_speed_is_measured(panda, speed):
    distance, q = Distance(panda, ["cloud"]), panda.configuration("home")
    for frame in range(8):
        found = show(distance, 1 + frame / 30, q, ball((0.8 + speed * (7 - frame) / 30, 0, 0.7), seed=frame))
    normal = (found.robot_points[0] - found.obstacle_points[0]) / found.distances[0]
    assert normal[0] < -0.98
    assert found.obstacle_velocities[0] == pytest.approx(speed * normal, abs=0.05 * abs(speed))


def test_a_speed_outlasts_a_moment_out_of_sight_and_then_fades(panda):
    distance, q, speeds = Distance(panda, ["cloud"]), panda.configuration("home"), []
    for frame in range(20):  # It comes on at 0.6 m/s, is lost for two frames, and then stands.
        points = ball((0.9 - 0.02 * min(frame, 9), 0, 0.7)) + 9 * (frame in (7, 8))
        found = show(distance, 1 + frame / 30, q, points)
        speeds.append(np.linalg.norm(found.obstacle_velocities[:1]))
    assert speeds[9] == pytest.approx(0.6 * (1 - 0.1 / 0.3), abs=0.05) and speeds[-1] == 0


def test_neither_the_robots_motion_nor_a_sudden_detection_counts_as_speed(panda):
    distance, q, random = Distance(panda, ["cloud"]), panda.configuration("home"), np.random.default_rng(0)
    for frame in range(20):
        points = ball((0.9, 0, 0.7)) if frame < 10 else np.vstack([ball((0.9, 0, 0.7)), ball((0.8, 0, 0.7))])
        found = show(distance, 1 + frame / 30, q + np.eye(7)[1] * frame / 60, random.normal(points, 0.001))
        assert np.abs(found.obstacle_velocities).max() < 0.03
