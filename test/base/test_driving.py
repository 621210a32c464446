"""The mobile manipulator, in lockstep with the simulator."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from leeway_base.settings import load_base
from leeway_bench.base import encounters
from leeway_lockstep.mobile import MobileLockstep
from leeway_model.errors import InputError
from leeway_model.goal import Journey, Outcome
from leeway_model.scene import load_scene
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.settings import build
from support.arms import shipped

TABLE = {"name": "table", "shape": "box", "xyz": [2, 0, 0.375], "size": [0.8, 1.4, 0.75], "known": True}


def mobile(driving=None, **scene):
    robot = shipped("mir250_ur5e")
    base = load_base(robot)
    base = replace(base, driving=replace(base.driving, **driving or {}))
    return MobileLockstep(robot, fit_scene(build(SceneSettings, scene), robot), base=base)


def trace(pipeline, *station, **options):
    rows = []
    watch = lambda: rows.append([*pipeline.platform.plant.place, *pipeline.navigator.command])  # noqa: E731
    return pipeline.drive(Journey(np.array(station), **options), watch), np.array(rows)


@pytest.mark.parametrize("seed", [9001, 9002])
def test_an_encounter(seed):
    met = encounters.run_encounter(seed, attractor=True)
    assert (met.outcome, met.contacts) == ("reached", 0) and met.separation > encounters.SEPARATION
    assert met.kind == "crossing" or met.kept == met.side


def test_a_base_that_is_walked_into_has_stopped_before_the_swinging_foot_comes():
    met = encounters.run_encounter(38, attractor=False)
    assert met.contacts > 0 and met.at_fault_contacts == 0


def test_a_station_behind_it_is_reached_within_the_limits():
    pipeline = mobile()
    result, rows = trace(pipeline, -0.8, 0.5, 1.0)
    assert result.outcome == Outcome.REACHED
    assert np.linalg.norm(rows[-1, :2] - (-0.8, 0.5)) < 0.02 and rows[-1, 2] == pytest.approx(1.0, abs=0.01)
    assert (np.abs(rows[:, 3:]) <= (0.7, 1.2)).all()
    assert (np.abs(np.diff(rows[:, 3:], axis=0)) <= np.array([1.0, 2.5]) / 50 + 1e-9).all()


@pytest.mark.parametrize(("y", "known"), [(0.3, True), (-0.3, True), (0.3, False)])
def test_it_takes_the_shorter_way_round_a_table(y, known):
    pipeline = mobile(obstacles=[TABLE | {"known": known}])
    result, rows = trace(pipeline, 3.3, y, 0.0)
    assert result.outcome == Outcome.REACHED and pipeline.simulator.contact_monitor.truth.min_clearance > 0.05
    assert not known or np.sign(rows[np.abs(rows[:, 0] - 2).argmin(), 1]) == np.sign(y)


def test_a_station_inside_a_table_is_blocked_at_the_margin():
    pipeline = mobile({"patience": 2.0}, obstacles=[TABLE])
    result, _ = trace(pipeline, 2.0, 0.0, 0.0)
    assert result.outcome == Outcome.BLOCKED and "m from chassis" in result.message
    assert pipeline.simulator.contact_monitor.truth.min_clearance > 0.05


def test_the_safety_stage_alone_stops_the_base_for_its_outstretched_arm(monkeypatch):
    """The bar is above the base, and the arm cannot dodge."""
    monkeypatch.setattr("leeway_base.driving.Driving.steer", lambda *_: np.array([0.7, 0.0]))
    bar = {"name": "bar", "shape": "box", "xyz": [2.2, 0, 1.2], "size": [0.1, 3, 0.5], "known": True}
    robot = shipped("mir250_ur5e")
    scene = fit_scene(build(SceneSettings, {"obstacles": [bar], "start": "left"}), robot)
    pipeline = MobileLockstep(robot, scene, avoidance=False)
    trace(pipeline, 9.0, 0.0, 0.0, timeout=4.0)
    truth = pipeline.simulator.contact_monitor.truth
    assert 0.05 < truth.min_clearance < 0.12 and truth.link not in ("chassis", "cabinet")


def test_the_contact_monitor_blames_a_base_that_drives_into_something():
    pipeline = mobile(obstacles=[TABLE | {"xyz": [1, 0, 0.375]}])
    for _ in range(250):
        pipeline.platform.command(0.5, 0.0)
        pipeline.simulator.step()
    assert pipeline.simulator.contact_monitor.truth.at_fault_contacts == 1


def test_the_bases_motion_counts_in_the_arms_clearances():
    post = {"name": "post", "shape": "cylinder", "xyz": [1.6, 0.9, 0.8], "radius": 0.15, "length": 1.6}
    pipeline = mobile(obstacles=[post])
    for _ in range(375):
        pipeline.platform.command(0.5, 0.0)
        pipeline.step()
    near, place = pipeline.clearances, pipeline.platform.plant.place
    assert np.median(near.obstacle_velocities, axis=0) == pytest.approx([-0.5, 0, 0], abs=0.06)
    remembered = pipeline.skin.cloud()[1][:, :2] + place[:2]
    assert len(remembered) and np.linalg.norm(remembered - (1.6, 0.9), axis=1).max() < 0.45


@pytest.mark.parametrize(
    ("spoil", "outcome", "words"),
    [
        (lambda p: setattr(p.navigator.odometry, "add", lambda *_: None), Outcome.FAULT, "odom: no data"),
        (lambda p: setattr(p.skin, "observe", lambda *_: None), Outcome.FAULT, "skin/points: no data"),
        (lambda p: setattr(p.platform, "command", lambda *_: None), Outcome.FAULT, "does not follow"),
        (lambda p: p.controller.stop(), Outcome.STOPPED, "resume"),
        (lambda p: p.navigator.cancel(), Outcome.CANCELED, "canceled"),
    ],
)
def test_it_brakes_and_says_why(spoil, outcome, words):
    pipeline = mobile()
    pipeline.wait(0.1)
    mission = pipeline.navigator.start(Journey(np.array([9.0, 0, 0])))
    pipeline.wait(0.8)
    assert pipeline.platform.plant.twist[0] > 0.6
    spoil(pipeline)
    speeds = [pipeline.step() and pipeline.navigator.command[0] for _ in range(500)]
    assert mission.result.outcome == outcome and words in mission.result.message
    assert np.diff(speeds).min() > -1 / 50 - 1e-9 and abs(pipeline.platform.plant.twist[0]) < 0.001


@pytest.mark.parametrize("pause", [0.3, 1.5])
def test_after_a_freeze_it_brakes_from_the_speed_that_the_base_has(pause):
    pipeline = mobile()
    pipeline.wait(0.1)
    mission = pipeline.navigator.start(Journey(np.array([9.0, 0, 0])))
    pipeline.wait(0.8)
    pipeline.navigator.tick = lambda _: None
    pipeline.wait(pause)
    del pipeline.navigator.tick
    speed = pipeline.platform.plant.twist[0]
    assert (speed > 0.6) == (pause < 0.5)
    pipeline.wait(0.02)
    assert pipeline.navigator.command[0] == pytest.approx(speed, abs=0.03)
    assert mission.result.outcome == Outcome.FAULT and "held up" in mission.result.message


def test_bad_goals_and_robots_are_refused(panda):
    with pytest.raises(InputError, match="finite x, y and yaw"):
        Journey(np.array([0, np.nan, 0]))
    with pytest.raises(InputError, match="panda has no mobile base"):
        load_scene("passing", panda)
    with pytest.raises(InputError, match=r"to stop, but distance\.range"):
        mobile({"speed": 2.0})


def test_a_fixed_arm_loads_none_of_it():
    program = (
        "import sys, leeway_lockstep.pipeline; from leeway_bringup.graph import *; plan(GraphOptions()); "
        "sys.exit(any(name.startswith(('leeway_base', 'leeway_cell')) for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
