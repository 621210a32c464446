"""The skin's calibration against MuJoCo's IMUs, and a camera's registration."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_lockstep.imus import simulate_imus, unit_errors
from leeway_lockstep.scene_run import run_scene
from leeway_model.errors import InputError
from leeway_model.files.writing import rounded, to_yaml
from leeway_model.geometry import poses
from leeway_model.goal import Outcome
from leeway_model.robot import load_robot
from leeway_model.scene import load_scene
from leeway_model.scene.solids import Obstacle
from leeway_setup.calibration import Log, calibrate
from leeway_setup.excitation import excitation
from leeway_setup.registration import read_markers, register
from leeway_skin.beams import Mounts, Readings
from support.arms import shipped
from support.truth import least_gap


@pytest.fixture(scope="module")
def logs():
    robot = shipped("panda")
    times, q, imu_times, readings = simulate_imus(
        robot, excitation(robot, robot.configuration("home"), 12), robot.sensors
    )
    return Log(times, q), {name: Log(imu_times, readings[:, i]) for i, name in enumerate(robot.sensors)}


def test_the_skin_is_found_and_the_arm_dodges_with_it(panda, logs, tmp_path):
    found = calibrate(panda, *logs)
    errors = unit_errors(panda, found.units)
    assert (np.median(errors, axis=0) < (0.005, np.radians(1))).all() and errors[:, 0].max() < 0.01
    assert set(found.unplaced) == {name for name in panda.sensors if "link1" in name}
    assert all(
        "position along (0.0, 0.0, " in reason and "unobservable" in reason
        for reason in found.unplaced.values()
    )
    ratios = errors / [(unit.position_sigma, unit.angle_sigma) for unit in found.units]
    assert np.median(ratios, axis=0) == pytest.approx([1.1, 1.1], abs=0.4) and ratios.max() < 4.5

    (tmp_path / "skin.yaml").write_text(to_yaml({"version": 1, **rounded(dataclasses.asdict(found), 6)}, []))
    text = panda.file.read_text().replace("../../..", str(panda.file.parents[3]))
    (tmp_path / "robot.yaml").write_text(text.replace("skin:\n", "skin:\n  file: skin.yaml\n"))
    robot, unit = load_robot(tmp_path), found.units[0]
    beams = Mounts(robot, (unit.name,)).place(
        Readings((unit.name,), np.zeros(1), np.ones(1), 0, 0, 2), [0], np.zeros(7)
    )
    assert beams.origins[0] == pytest.approx(
        poses.apply(robot.chain.world_from_link(np.zeros(7), unit.link), np.array(unit.xyz)), abs=2e-6
    )
    run = run_scene(
        robot, load_scene("cylinder", robot)
    )  # The simulator's sensors stay where they truly are.
    assert {result.outcome for result in run.results} == {Outcome.REACHED} and run.truth.contacts == 0


def test_offsets_gaps_and_bad_units(panda, logs):
    joints, name = logs[0], panda.sensors[0]
    stamps, values = logs[1][name]
    gap = (stamps < 8) | (stamps > 9)
    variants = {
        "plain": Log(stamps, values),
        "late": Log(stamps + 0.1, values + 0.1),
        "gappy": Log(stamps[gap][::-1], np.where(stamps[gap, None] % 3 < 0.01, np.nan, values[gap])[::-1]),
        "in g": Log(stamps, values / (9.81, 9.81, 9.81, 1, 1, 1)),
        "still": Log(stamps, np.random.default_rng(0).normal((0, 0, 9.8, 0, 0, 0), 0.01, values.shape)),
        "short": Log(stamps[:50], values[:50]),
        "other clock": Log(stamps + 1e6, values),
    }
    found = calibrate(panda, joints, variants)
    plain, late, gappy = found.units
    assert late.time_offset - plain.time_offset == pytest.approx(0.1, abs=1e-3)
    assert np.subtract(late.gyroscope_bias, plain.gyroscope_bias) == pytest.approx([0.1] * 3, abs=1e-3)
    assert gappy.xyz == pytest.approx(plain.xyz, abs=0.003)
    reasons = {
        "in g": "fits no link",
        "still": "did not move",
        "short": "50 readings",
        "other clock": "clocks",
    }
    assert all(words in found.unplaced[name] for name, words in reasons.items())


def test_the_excitation_keeps_clear_or_says_why(panda):
    home = panda.configuration("home")
    tool = panda.world_from_tool(home)[:3, 3]
    near, touching = (
        Obstacle(name="lamp", shape="sphere", xyz=tuple(tool + np.array([0, y, 0])), radius=1e-6)
        for y in (0.25, 0.06)
    )
    free, careful = (excitation(panda, home, 20, things) for things in ([], [near]))
    assert min(least_gap(panda, q, near.xyz) for q in careful.q) > 0.05 and np.ptp(careful.q - home) < np.ptp(
        free.q - home
    )
    assert free.excess(panda.limits.velocity, panda.limits.acceleration).max() < 1
    with pytest.raises(InputError, match=r"no room .* lamp"):
        excitation(panda, home, 20, [touching])


@given(st.integers(0, 10**6), st.integers(0, 4))
def test_a_camera_is_registered_from_markers(seed, more):
    random = np.random.default_rng(seed)
    truth = poses.from_xyz_rpy(random.normal(size=3), random.uniform(-3, 3, 3))
    seen = np.vstack([np.eye(3), random.normal(size=(more, 3))])
    assert register(seen, poses.apply(truth, seen) + random.normal(0, 1e-4, seen.shape))[0] == pytest.approx(
        truth, abs=2e-3
    )


def test_marker_files_and_bad_markers(tmp_path):
    (file := tmp_path / "markers.csv").write_text(
        "name;cx;cy;cz;x;y;z\na;0;0;1,5;0;0;0\nb;1;0;1,5;1;0;0\nc;0;1;1,5;0;1;0\n"
    )
    seen, known = read_markers(file)
    assert register(seen, known)[0][:3, 3] == pytest.approx([0, 0, -1.5])
    for a, b, words in [
        (seen[:2], known[:2], "three"),
        (seen * (1, 0, 1), known, "one line"),
        (seen, 2 * known, "metres"),
    ]:
        with pytest.raises(InputError, match=words):
            register(a, b)
