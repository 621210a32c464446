from dataclasses import replace

import pytest

from leeway_bench.camera import episodes, recording, resolution, speed
from leeway_bench.check import episodes as check_episodes
from leeway_bench.check import findings as check_findings
from leeway_bench.safety.episodes import robot_named
from leeway_lockstep.scene_run import run_scene


def test_episodes_cover_every_case_and_repeat():
    assert len({episodes.labels(seed) for seed in range(18)}) == 18
    scene = episodes.scene_of(7)
    assert scene.obstacles == episodes.scene_of(7).obstacles and not scene.known and not scene.skin


@pytest.mark.parametrize("seed", [12, 15, 16])  # A thing that gets hidden, from each mount.
def test_a_seeded_part_of_the_camera_benchmark(seed):
    result = episodes.run_episode(seed, "realistic")
    assert result.done and result.contacts == 0
    unseen = replace(episodes.scene_of(seed), camera=None)
    assert run_scene(robot_named(result.robot), replace(unseen, goals=unseen.goals[:2])).truth.contacts


def test_the_timed_frames_really_give_clearances(panda):
    found = speed.Player(panda, recording.simulate(panda), cameras=2).show(0)
    assert not found.faults and found.distances[0] == pytest.approx(0.13, abs=0.04)


def test_a_thing_too_small_for_the_camera_is_not_counted_as_found(panda):
    assert [resolution._is_found(panda, 2.0, "ball", size) for size in (0.005, 0.06)] == [False, True]


def test_the_checks_benchmark_fits_a_camera_and_times_a_knock():
    episode = check_episodes.run_episode(6002)
    assert episode.mount == "overhead" and check_findings.on_target(episode) and not episode.false_alarm
    assert episode.knock > 0.04 and 0.5 < episode.fault_after < check_findings.FAULT_TARGET
