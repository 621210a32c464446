import numpy as np
import pytest

from leeway_model.errors import InputError
from leeway_model.faults import FaultKind, describe
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_sim.simulator import Simulator
from leeway_skin.beams import Mounts, Readings
from leeway_skin.skin import RANGES_TOPIC, Skin
from support.arms import random_q, shipped, tuned

INF, NAN = np.inf, np.nan


def readings(frames, ranges, stamps, fov=0.47, angles=0.0):
    stamps = np.zeros(len(frames)) + stamps
    return Readings(tuple(frames), stamps, np.array(ranges, float), fov, 0.02, 1.0, angles)


class Bench:
    """An arm at home. The tool frame's x axis points away from the robot, and serves as a sensor."""

    def __init__(self, robot):
        self.skin, self.q = Skin(robot, ["ranges"]), robot.configuration("home")
        self.pose = robot.world_from_tool(self.q)

    def read(self, stamp, value, frame="tool0", **options):
        self.skin.joints.add(stamp, self.q)
        self.skin.observe("ranges", readings([frame], [value], stamp, **options))
        self.skin.update(stamp)
        return self.skin.cloud()[1]

    def at(self, distance):
        return self.pose[:3, 3] + distance * self.pose[:3, 0]


@pytest.mark.parametrize(
    ("value", "hit_at", "valid"),
    [(0.3, 0.3, True), (-INF, 0.02, True), (0.01, 0.02, True), (INF, None, True), (1.5, None, True)]
    + [(bad, None, False) for bad in (NAN, 0.0, -1.0)],
)
def test_readings_follow_rep_117(value, hit_at, valid):
    bench = Bench(shipped("ur10e"))  # No other link's capsule covers its flange.
    points = bench.read(1.0, value)
    assert points == pytest.approx(np.empty((0, 3)) if hit_at is None else bench.at(hit_at)[None])
    assert describe(bench.skin.faults(1.0)) == (
        "" if valid else "1 of 1 sensors give no valid reading, such as tool0"
    )


@pytest.mark.parametrize(
    ("later", "cleared"), [(INF, True), (0.6, True), (0.2, False), (NAN, False), (0.0, False)]
)
def test_only_a_beam_that_passes_through_clears_a_point(panda, later, cleared):
    bench = Bench(panda)
    bench.read(1.0, 0.4)
    kept = np.linalg.norm(bench.read(1.02, later) - bench.at(0.4), axis=1) < 1e-9
    assert kept.any() != cleared


def test_a_point_between_the_beams_fades_and_then_goes(panda):
    bench = Bench(tuned(panda, skin={"memory": 2.0}))
    bench.read(1.0, 0.4)
    assert bench.read(1.5, INF, angles=0.5) == pytest.approx(bench.at(0.4)[None])
    assert bench.skin.cloud()[2] == pytest.approx([0.75])
    assert len(bench.read(3.1, INF, angles=0.5)) == 0


def test_a_steady_echo_does_not_pile_up(panda):
    bench, random = Bench(panda), np.random.default_rng(0)
    assert max(len(bench.read(1 + tick / 50, random.normal(0.4, 0.002))) for tick in range(100)) == 1


def test_each_reading_uses_the_joints_at_its_own_stamp(panda):
    skin, home = Skin(panda, ["ranges"]), panda.configuration("home")
    turned = [home + np.eye(7)[0] * angle for angle in (0.0, 0.25, 0.75, 1.0)]
    skin.joints.add(1.0, turned[0])
    skin.observe("ranges", readings(["tool0"] * 2, [0.3, 0.3], np.array([1.01, 1.03]), fov=0.0))
    skin.update(1.03)
    assert describe(skin.faults(1.03)) == "ranges: nothing received yet"
    skin.joints.add(1.04, turned[3])
    skin.update(1.04)
    expected = [(panda.world_from_tool(q) @ (0.3, 0, 0, 1))[:3] for q in turned[1:3]]
    assert skin.cloud()[1] == pytest.approx(np.array(expected))


@pytest.mark.parametrize("floor", [0.0, None])
def test_an_empty_room_gives_no_points_unless_the_floor_is_kept(arm, floor):
    random, simulator = np.random.default_rng(3), Simulator(arm, fit_scene(SceneSettings(), arm))
    settings, echoes, points = arm.settings.skin, 0, []
    for _ in range(30):
        q = random_q(arm, random)
        while arm.segments(q)[arm.body.bodies > 1, :, 2].min() < 0.1 * arm.reach:
            q = random_q(arm, random)
        simulator.world.data.qpos[:] = q
        simulator.actuators.command_position(q)
        frame = next(frame for frame in iter(simulator.step, None) if frame.ranges is not None)
        skin = Skin(tuned(arm, floor=floor), ["ranges"])
        skin.joints.add(frame.time, frame.q)
        stamps = np.full(len(arm.sensors), frame.time)
        skin.observe(
            "ranges",
            Readings(arm.sensors, stamps, frame.ranges, settings.field_of_view, 0.02, settings.max_range),
        )
        skin.update(frame.time)
        echoes += np.isfinite(frame.ranges).sum()
        points.extend(skin.cloud()[1])
    assert echoes > 500
    if floor is None:
        assert len(points) > 100 and np.array(points)[:, 2].max() < 0.25 * settings.max_range
    else:
        assert points == []


def test_faults_name_the_topic_and_the_cause(panda):
    bench = Bench(panda)
    bench.read(1.0, 0.3, frame="nowhere")
    assert "ranges: unknown sensor frame 'nowhere'; valid choices: skin_" in str(bench.skin.faults(1.0)[0])
    bench.read(1.1, 0.3)
    assert bench.skin.faults(1.2) == []
    assert describe(bench.skin.faults(1.4)) == "ranges: no data newer than 0.2 s"
    bench.skin.observe("ranges", readings(["tool0"], [0.3], 99.0))
    bench.skin.update(1.2)
    assert "future" in str(bench.skin.faults(1.2)[0])
    with pytest.raises(InputError, match="2 ranges, 1 frames"):
        readings(["tool0"], [0.3, 0.3], 1.0)


def test_each_zone_of_a_multi_zone_unit_is_a_beam(panda):
    messages = pytest.importorskip("leeway_msgs.msg")
    from leeway_skin.readings_ros import from_array

    home, frames = panda.configuration("home"), [panda.sensors[0], "tool0"]
    ranges = [np.inf] * 16 + [1.0] + [np.inf] * 15
    sweep = messages.RangeArray(frame_ids=frames, ranges=ranges, zones=4, field_of_view=0.8, max_range=2.0)
    readings = from_array(sweep)
    beams = Mounts(panda, readings.frames).place(readings, np.arange(32), home)
    x, y, z = panda.world_from_tool(home)[:3, :3].T @ beams.directions[16]
    assert (y / x, z / x) == pytest.approx([0.75 * np.tan(0.4)] * 2) and beams.lengths[16] == 1
    sweep.zones = 3
    with pytest.raises(InputError, match="2 units of 3 x 3 zones"):
        from_array(sweep)


def sweeps(robot, messages):
    """The skin after those lists of frames, one every 20 ms."""
    skin = Skin(robot, [RANGES_TOPIC])
    for tick, frames in enumerate(messages):
        skin.joints.add(now := tick / 50, robot.configuration("home"))
        skin.observe(RANGES_TOPIC, readings(frames, [INF] * len(frames), now))
        skin.update(now)
    return skin.faults(now), skin.blind(now)


@pytest.mark.parametrize("whole_at_first", [0, 5])
def test_units_that_a_driver_leaves_out_are_blind(panda, whole_at_first):
    units, first = panda.sensors, [panda.sensors] * whole_at_first
    (fault,), _ = sweeps(panda, first + [units[:3]] * 15)
    assert fault.kind is FaultKind.DROPOUT
    assert str(fault) == f"159 of 162 sensors give no valid reading, such as {units[3]}"
    assert sweeps(panda, first + [units[1:]] * 15) == ([], [units[0]])


def test_a_driver_may_send_its_units_in_turns(panda):
    assert sweeps(panda, [panda.sensors[:80], panda.sensors[80:]] * 10) == ([], [])


def test_a_scanners_error_codes_are_no_touches():
    messages = pytest.importorskip("sensor_msgs.msg")
    from leeway_skin.readings_ros import from_scan

    scan = messages.LaserScan(range_min=0.02, range_max=4.0, ranges=[0.004, 0.0, 0.5, -INF, INF])
    lengths, hits = from_scan(scan).interpret()
    assert hits.tolist() == [False, False, True, True, False] and np.isnan(lengths[:2]).all()


def test_a_slow_scanner_gets_a_longer_time_limit(panda):
    skin, faults = Skin(panda, ["scan"]), []
    for tick in range(200):
        skin.joints.add(now := tick / 100, panda.configuration("home"))
        if tick % 10 == 0 and tick > 10:
            skin.observe("scan", readings(["tool0"] * 2, [0.5] * 2, now - np.array([0.12, 0.02])))
        skin.update(now)
        faults.append(skin.faults(now))
    assert not any(faults[70:]) and describe(skin.faults(2.3)) == "scan: no data newer than 0.4 s"
