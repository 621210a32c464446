"""The planner's collision check, against coal's distances."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_controller.guidance.planner import Planner
from leeway_controller.guidance.room_kernels import KNOWN, OWN, SENSED, advance, survey_all
from leeway_controller.guidance.space import make_space
from leeway_model.scene.solids import Obstacle, Region
from support.arms import NO_POINTS, endless, gantry, random_q, shipped, tuned
from support.truth import coal_capsule, coal_distance, coal_obstacle

BAND = 0.3
ARMS = st.sampled_from([lambda: shipped("panda"), lambda: shipped("kr150_ur10e"), endless, gantry])


def random_solid(random, near, shape):
    sizes = {"box": {"size": tuple(random.uniform(0.01, 0.6, 3))}, "plane": {}}.get(
        shape, {"radius": random.uniform(0.01, 0.2)}
    )
    if shape == "cylinder":
        sizes["length"] = random.uniform(0.01, 0.8)
    place, turn = tuple(random.normal(near, 0.25)), tuple(random.uniform(-3, 3, 3))
    return Obstacle(name=shape, shape=shape, xyz=place, rpy=turn, **sizes)


@settings(max_examples=40)
@given(st.integers(0, 10**6), ARMS, st.sampled_from(["box", "cylinder", "sphere", "plane"]))
def test_the_room_is_the_true_gap_less_the_margin(seed, arm, shape):
    random, robot = np.random.default_rng(seed), tuned(arm(), safety={"known_margin": 0.01})
    body, moving = robot.body, robot.body.bodies > 0
    poses = random_q(robot, random) + random.normal(0, 0.1, (11, len(robot.joint_names)))
    poses[:, robot.chain.endless] += 2 * np.pi * random.integers(-3, 4)
    tool = robot.world_from_tool(poses[0])[:3, 3]
    solid, points = random_solid(random, tool, shape), random.normal(tool, 0.4, (40, 3))
    cell = Planner(robot, [solid]).cell()
    space = make_space(cell, poses[0], NO_POINTS)
    sensed = make_space(cell._replace(known=[]), poses[0], points)
    sensed = sensed._replace(exempt_bodies=0 * sensed.exempt_bodies)
    found, among_points = survey_all(space, poses, BAND), survey_all(sensed, poses, BAND)[SENSED]
    for k, q in enumerate(poses):
        segments, radii = robot.segments(q)[moving], body.radii[moving]
        gap = min(coal_distance(each, coal_obstacle(solid)) for each in map(coal_capsule, segments, radii))
        if gap > 0:
            assert found[KNOWN, k] == pytest.approx(min(gap - 0.01, BAND), abs=1e-4)
        else:
            assert found[KNOWN, k] < 0
        a, axes = segments[:, None, 0], segments[:, None, 1] - segments[:, None, 0]
        along = (((points - a) * axes).sum(axis=2) / ((axes**2).sum(axis=2) + 1e-18)).clip(0, 1)
        gap = (np.linalg.norm(points - a - along[..., None] * axes, axis=2) - radii[:, None]).min()
        assert among_points[k] == pytest.approx(min(gap - robot.settings.safety.margin, BAND), abs=1e-4)
        own = (body.own_gaps(robot.segments(q)[None])[0] - space.own_margins).min(initial=np.inf)
        assert min(found[OWN, k], 0.1) == pytest.approx(min(own, 0.1), abs=1e-4)


def test_only_the_tool_passes_over_what_lies_in_a_region(panda):
    home = panda.configuration("home")
    for place, free in (
        (panda.world_from_tool(home)[:3, 3] - (0, 0, 0.03), True),
        (panda.segments(home)[3, 0], False),
    ):
        ball = Obstacle(name="ball", shape="sphere", xyz=tuple(place), radius=0.005)
        for regions in ([], [Region(name="work", xyz=tuple(place), size=(0.1, 0.1, 0.1))]):
            space = make_space(Planner(panda, [ball], regions).cell(), home, NO_POINTS)
            assert (survey_all(space, home[None], 0.0)[KNOWN, 0] >= 0) == (free and bool(regions))


def test_a_motion_stops_short_of_a_thin_sheet(panda):
    left, right = panda.configuration("left"), panda.configuration("right")
    sheet = Obstacle(name="sheet", shape="box", xyz=(0.7, 0, 0.3), size=(0.4, 1e-4, 0.6))
    space = make_space(Planner(tuned(panda, safety={"known_margin": 0.0}), [sheet]).cell(), left, NO_POINTS)
    free = advance(space, left, right, np.zeros(1, np.int64))
    rooms = survey_all(space, np.linspace(left, right, 1001), 0.0)[KNOWN]
    assert np.argmax(rooms < 0) / 1000 - 0.03 < free <= np.argmax(rooms < 0) / 1000
