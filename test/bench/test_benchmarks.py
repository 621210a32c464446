import xml.etree.ElementTree as ET
from types import SimpleNamespace

import numpy as np
import pytest

from leeway_bench import distance
from leeway_bench.loop import findings as loop
from leeway_bench.safety import findings as safety
from leeway_bench.safety import people, stage_only
from leeway_bench.safety.episodes import KINDS, episode
from leeway_bench.safety.other_sensing import other_episode
from leeway_bench.safety.trials import limit_violations
from leeway_bench.step.problem import PAIRS, TICKS, Ours, active_pairs, for_peers, make_problem
from support.arms import outside, shipped


def test_a_seeded_part_of_the_safety_benchmark():
    seeds = range(12)  # One of each robot, sensing and kind of obstacle.
    ours = safety.summarise([safety.run_trial(safety.DEFAULT, seed) for seed in seeds])
    baseline = safety.summarise([safety.run_trial(safety.SLOW_DOWN, seed) for seed in seeds[::3]])
    assert (ours["at_fault_contacts"], ours["limit_violations"]) == (0, 0)
    assert ours["goals_reached"] / 12 > baseline["goals_reached"] / 4 + 0.2


def test_episodes_cover_every_case_and_repeat():
    cases = [episode(seed) for seed in range(96)]
    assert len({(case.robot, case.sensing, case.kind) for case in cases[:12]}) == 12
    speeds = [case.scene.obstacles[0].speed for case in cases if case.kind != KINDS[0]]
    assert min(speeds) < 0.3 and 1.5 < max(speeds) <= 1.6
    assert episode(7).scene.obstacles == cases[7].scene.obstacles


@pytest.mark.parametrize(
    ("offsets", "broken"),
    [
        (lambda t: t**3, False),
        (lambda t: 3 * t, True),
        (lambda t: 12 * t**2, True),
        (lambda t: 5 * t**2 * (t > 0), True),
    ],
    ids=["gentle", "speed", "acceleration", "jerk"],
)
def test_limit_violations_are_counted(panda, offsets, broken):
    home = panda.configuration("home")
    commands = home + offsets(np.arange(-10, 10) * 0.004)[:, None] * np.eye(7)[0]
    assert bool(limit_violations(panda, commands, home[None], 0.004)) == broken
    assert limit_violations(panda, np.tile(home, (5, 1)), home[None] + 9, 0.004) == 1


def test_the_step_problem_keeps_its_pairs_active():
    problem = make_problem(shipped("kr150_ur10e"))
    ours = Ours(problem)
    ours.reset()
    counts = [
        len(active_pairs(problem.robot, ours.tick(), problem.points, problem.extent)) for _ in range(TICKS)
    ]
    assert counts[0] == len(problem.pairs) == PAIRS and PAIRS - 1 <= np.mean(counts) <= PAIRS + 3
    shapes = ET.fromstring(for_peers(problem)["urdf"]).iter("cylinder")
    assert min(float(shape.get("length")) for shape in shapes) > 0


def test_the_distance_benchmark_checks_its_answer(panda):
    points = np.random.default_rng(0).normal((0, 0, 0.7), 0.1, (500, 3))
    assert distance.measure(panda, points)["lost"] < 1e-5


def test_stolen_time_is_the_mean_over_the_cores(tmp_path):
    lines = [
        "cpu  9 0 9 9 9 0 9 400 0 0",
        "cpu0 4 0 4 4 4 0 4 100 0 0",
        "cpu1 5 0 5 5 5 0 5 300 0 0",
        "intr 7",
    ]
    (tmp_path / "stat").write_text("\n".join(lines))
    assert loop.stolen_seconds(tmp_path / "stat") == 2.0


def test_loop_times_pair_each_event_with_the_next_answer():
    assert loop.answer_times([0.0, 1.0, 2.0], [0.25, 1.5]) == pytest.approx([0.25, 0.5])
    times = np.arange(100) / loop.RATE
    commands = np.maximum(times - 0.1, 0)[:, None] ** 2
    assert loop.reaction_times([0.07], times, commands) == pytest.approx([0.032])


def test_the_loop_reports_the_fast_rate_and_holds_only_the_usual_one_to_its_targets():
    def run(rate, delay):
        def log(late):
            sent = np.arange(rate) / rate
            commands = np.zeros((len(sent), 1))
            return SimpleNamespace(
                sent=sent, received=sent + late, commands=commands, hand_stamps=[], faults=[]
            )

        return loop.Run(rate, log(delay), log(2e-4), loop.Usage(1.0, 0.0, {"a": 0.5}, {"a": [1.0]}))

    found = loop.findings(run(loop.RATE, 2.8e-4), run(loop.FAST_RATE, 8e-4))
    assert (found.data["ratio"], found.data["fast"]["ratio"]) == pytest.approx((1.4, 4.0))
    assert found.table[1] == ["commands a second", "500.0", "1000.0"] and all(found.targets.values())
    assert not all(loop.findings(run(loop.RATE, 3.2e-4), run(loop.FAST_RATE, 2e-4)).targets.values())


@pytest.mark.parametrize("seed", range(0, 10, 2), ids=lambda seed: stage_only.push(seed).case.kind)
def test_a_push_ends_in_a_contact_only_without_the_stage(seed):
    guarded, unguarded = (
        stage_only.run_push(method, seed) for method in (stage_only.WITH_STAGE, stage_only.WITHOUT_STAGE)
    )
    assert not guarded.contacts and not guarded.limit_violations and unguarded.at_fault


def test_pushes_and_other_sensing_cover_every_case():
    pushes = [stage_only.push(seed).case for seed in range(50)]
    assert len({(case.robot, case.sensing, case.kind) for case in pushes}) == 50
    scenes = [other_episode(seed).scene for seed in range(3)]
    sensors = [(each.skin, each.camera and each.camera.kind, len(each.people)) for each in scenes]
    assert sensors == [(True, "realistic", 0), (False, "realistic", 0), (False, None, 1)]


def test_a_shift_beside_a_recorded_person():
    file = outside("people_vicon/PickPlaceCloseHuman_3.csv")
    rows = people.summarise(
        [people.run_shift(file, "tracker", method, 0) for method in (people.OURS, people.SLOW_DOWN)]
    )
    ours, slowing = rows.values()
    assert ours["contacts"] < slowing["contacts"] and ours["goals_a_minute"] > 5
    assert slowing["each_contact"][0]["energy"] > 0
    assert len(people.tables(rows)[0]) == 3
