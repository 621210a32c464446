"""Noise is neither an obstacle nor a speed, and what is real is both."""

import numpy as np
import pytest

from leeway_controller.missions.standstill import Standstill
from support.studio import BACKDROP, SIDE, ball, least, slab, studio, watch

both_cameras = pytest.mark.parametrize("grainy", [False, True], ids=["stereo", "grainy"])


def fastest(found):
    return max(np.abs(each.obstacle_velocities).max(initial=0) for each in found)


def travel(pipeline, seconds):
    """The widest swing of any joint, and the greatest speed of any obstacle."""
    poses, found = [], []
    for _ in range(round(seconds / 0.1)):
        found += watch(pipeline, 0.1)
        poses.append(pipeline.simulator.world.data.qpos.copy())
    return np.ptp(poses, axis=0).max(), fastest(found)


def beside_a_box(robot, gap, grainy, depth=0.2):
    pipeline = studio(
        robot, SIDE, slab(robot, (0.16, depth, 0.2), (0.3, 0, 0.65), (1, 0, 0), gap), BACKDROP, grainy=grainy
    )
    pipeline.wait(4.0)
    return pipeline


@both_cameras
@pytest.mark.parametrize("gap", [0.2, 0.11])
def test_an_arm_holds_still_in_a_still_scene(panda, gap, grainy):
    swing, speed = travel(beside_a_box(panda, gap, grainy), 5.0)
    assert swing < 1e-4 and speed == 0


def test_without_calm_a_wavering_edge_keeps_the_arm_moving(panda, monkeypatch):
    monkeypatch.setattr(Standstill, "holds", lambda *_: False)
    assert travel(beside_a_box(panda, 0.11, False), 5.0)[0] > 0.01


def test_a_calm_arm_gives_way_to_what_creeps_nearer_and_comes_back_after(panda):
    pipeline = beside_a_box(panda, 0.11, False, depth=0.03)  # The camera sees no far side.
    place, before = (
        pipeline.simulator.world.position(0),
        panda.world_from_tool(panda.configuration("home"))[:3, 3],
    )
    for _ in range(60):  # At 2 cm/s, which reads as no speed.
        place[0] -= 0.002
        pipeline.wait(0.1)
    assert pipeline.simulator.contact_monitor.truth.min_clearance > panda.settings.safety.margin
    place[0] += 1.0
    pipeline.wait(0.5)
    pipeline.distance.clear_memory()  # Of a corner that was in the arm's stereo shadow.
    pipeline.wait(4.0)
    assert panda.world_from_tool(pipeline.simulator.world.data.qpos)[:3, 3] == pytest.approx(
        before, abs=0.002
    )


@both_cameras
@pytest.mark.parametrize("backdrop", [(BACKDROP,), ()], ids=["wall", "nothing behind"])
@pytest.mark.parametrize(
    ("start", "end", "speed"),
    [
        ((1.3, 0, 0.65), (0.55, 0, 0.65), 0.3),
        ((1.9, 0, 0.65), (0.55, 0, 0.65), 1.4),
        ((0.3, 0.95, 0.75), (0.3, 0.25, 0.7), 0.6),
    ],
    ids=["slow", "fast", "away from the camera"],
)
def test_what_comes_at_the_arm_has_its_speed(panda, start, end, speed, backdrop, grainy):
    thing = ball(start, 0.07, path=[end], speed=speed)
    pipeline, time = (
        studio(panda, SIDE, thing, *backdrop, grainy=grainy, avoidance=False),
        np.linalg.norm(np.subtract(start, end)) / speed,
    )
    pipeline.wait(0.15 + 0.7 * time)
    speeds = [np.linalg.norm(each.obstacle_velocities[0]) for each in watch(pipeline, 0.3 * time)]
    assert np.median(speeds) == pytest.approx(speed, rel=0.3)


def patch(depths, column=93):
    """3 cm across, and 9 cm from the wrist."""
    depths[88:92, column : column + 4] = 1500


@pytest.mark.parametrize(("frames", "counts"), [(1, False), (2, False), (6, True)])
def test_a_small_thing_counts_once_it_has_lasted(panda, frames, counts):
    pipeline = studio(panda, SIDE, BACKDROP, grainy=True, avoidance=False)
    pipeline.wait(1.0)
    left = iter(range(frames))
    pipeline.spoil = lambda depths: next(left, None) is None or patch(depths)
    assert (min(map(least, watch(pipeline, 1.0))) < 0.2) == counts


def test_a_hand_counts_in_its_first_frame(panda):
    pipeline = studio(panda, SIDE, BACKDROP, grainy=True, avoidance=False)
    pipeline.wait(1.0)
    left = iter(range(1))
    pipeline.spoil = lambda depths: next(left, None) is None or depths[84:95, 78:97].fill(1500)
    assert min(map(least, watch(pipeline, 0.1))) < 0.2


def test_a_small_thing_counts_though_it_never_stays_in_one_place(panda):
    thing = ball((1.2, 0, 0.65), 0.02, path=[(0.5, 0, 0.65)], speed=0.8)
    pipeline = studio(panda, SIDE, thing, BACKDROP, grainy=True, avoidance=False, width=424)
    pipeline.wait(0.8)
    assert max(map(least, watch(pipeline, 0.15))) < 0.45
