"""The margin along the whole way to a stop."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_bench.safety.margin import margin_loss
from leeway_controller.safety import stage_kernels
from leeway_controller.safety.sweep import SLACK, Sweep, limits_table
from leeway_controller.state.observer import Observer, Target
from leeway_controller.state.surroundings import Surroundings
from leeway_lockstep.pipeline import Lockstep
from leeway_model.goal import Goal
from leeway_model.robot.foot import Foot
from leeway_model.robot.held import Held
from leeway_model.scene import load_scene
from leeway_model.scene.solids import Obstacle
from support.arms import Rig, gantry, random_q, seen, shipped, tuned
from support.truth import coal_capsule, coal_distance, point_gaps

DT = 0.004
ARMS = st.sampled_from(["panda", "kr150_ur10e", "gantry"])


def moving_arm(name, random):
    robot = gantry() if name == "gantry" else shipped(name)
    limits = robot.limits
    table = limits_table(robot)
    return (
        robot,
        table,
        random_q(robot, random),
        random.uniform(-1, 1, len(table.T)) * limits.velocity * random.random(),
    )


def braking(q, v, table):
    path = [q, q + v * DT]
    while v.any():
        box = np.empty((3, len(q)))
        stage_kernels.joint_box(path[-1], v, table, DT, box)
        v = box[stage_kernels.BRAKED]
        path.append(path[-1] + v * DT)
    return np.array(path)


@settings(max_examples=60)
@given(st.integers(0, 10**6), ARMS)
def test_the_way_to_a_stop_is_the_one_that_braking_takes(seed, name):
    _, table, q, v = moving_arm(name, np.random.default_rng(seed))
    path, times = stage_kernels.stop_path(q, v, table, DT)
    true = braking(q, v, table)
    assert path == pytest.approx(true[np.minimum(np.arange(len(path)), len(true) - 1)], abs=1e-9)
    assert path[-1] == pytest.approx(true[-1], abs=1e-9)
    assert (np.abs(np.diff(path, axis=0)) <= np.outer(np.diff(times), np.abs(v)) + 1e-12).all()


@settings(max_examples=60)
@given(st.integers(0, 10**6), ARMS)
def test_a_breach_is_found_exactly_when_a_check_of_every_tick_finds_one(seed, name):
    random = np.random.default_rng(seed)
    robot, table, q, v = moving_arm(name, random)
    safety, body, placings = robot.settings.safety, robot.body, robot.segments_of_many(braking(q, v, table))
    points = random.normal(placings[-1, -1, 0], 0.3 * robot.reach, (6, 3))
    ball = Obstacle(name="ball", shape="sphere", xyz=tuple(points[0]), radius=0.1)
    around = Surroundings(robot, Foot(tuned(robot, mobile=None)), [ball])
    around.update(seen(points[1:]), q + random.normal(0, 0.1, len(q)), None)
    state = Observer(robot, around).state(q, seen([]), Target(None), 0.0)

    outer = np.array([point_gaps(each, body.radii, points) - (0.1, 0, 0, 0, 0, 0) for each in placings])
    losses = [
        (np.minimum(gaps[0], margin - SLACK) - gaps.min(axis=0)).max(initial=0.0)
        for gaps, margin in ((outer, safety.margin), (body.own_gaps(placings), safety.self_margin))
    ]
    breach = Sweep(robot, table, DT).breach(state, v, 0 * v)
    assert (breach is not None) == (max(losses) > 1e-8)
    assert breach is None or breach.row @ v < breach.rate


@pytest.mark.parametrize("seed", [5023, *range(4)])
def test_random_commands_keep_the_margin(seed):
    assert margin_loss(seed) < 0.002


def test_without_the_sweep_a_point_that_is_not_among_the_nearest_is_hit(monkeypatch):
    monkeypatch.setattr(Sweep, "breach", lambda *_: None)
    assert margin_loss(5023) > 0.02


def test_a_held_bar_is_not_swung_into_the_arm(panda):
    robot, home = tuned(panda), panda.configuration("home")
    target = robot.world_from_tool(home)
    pipeline = Lockstep(robot, replace(load_scene("empty", robot), start=home - np.pi / 2 * np.eye(7)[6]))
    inwards = (0, 0, float(np.arctan2(target[0, 1], target[0, 0])))
    bar = Held(name="bar", link="tool0", shape="box", size=(1.0, 0.03, 0.03), xyz=(0, 0, 0.03), rpy=inwards)
    pipeline.hold([bar])
    pipeline.wait_until_ready()
    mission, gaps = pipeline.controller.start(Goal(target, timeout=6)), []
    while mission.result is None:
        pipeline.wait(0.02)
        segments = robot.segments(pipeline.simulator.world.data.qpos)
        *links, held = map(coal_capsule, segments, robot.body.radii)
        gaps.append(min(coal_distance(held, links[at]) for at in np.flatnonzero(robot.body.bodies <= 4)))
    assert gaps[0] > 0.2
    assert min(gaps) >= 0


def test_a_shape_that_lies_along_the_wrist_does_not_push_it_away(panda):
    rig = Rig(tuned(panda))
    rig.controller.hold(
        [Held(name="sleeve", link="tool0", shape="sphere", size=(0.36,) * 3, xyz=(0, 0, -0.1))]
    )
    body = rig.robot.body
    checked = {body.links[link] for link, held in body.pairs if body.links[held] == "sleeve"}
    assert "panda_link1" in checked and len(body.pairs) < len(panda.body.pairs) + (body.bodies < 6).sum()
    rig.wait(1.0)
    assert rig.q == pytest.approx(panda.configuration("home"), abs=0.01)
