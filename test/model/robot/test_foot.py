"""What lies at the arm's foot holds up only the links that could touch it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_controller.controller import Controller
from leeway_model.goal import Goal, Outcome
from leeway_model.robot.foot import LEAST_GAP, Foot
from support.arms import Rig, random_q, seen, shipped
from support.truth import point_gaps

FEET = {name: Foot(shipped(name)) for name in ("panda", "ur5e", "kr50", "study7")}


def cable(radius, height):
    """A third of a turn round the front of the base."""
    turns = np.linspace(-1, 1, 15)
    return np.column_stack([radius * np.cos(turns), radius * np.sin(turns), np.full(15, height)])


@pytest.mark.parametrize("exempt_bodies", [True, False])
@pytest.mark.parametrize(
    ("name", "points"),
    [("ur5e", cable(0.1, 0.03)), ("ur10e", cable(0.1, 0.06))],
    ids=["near", "inside the margin"],
)
def test_the_arm_stands_by_its_own_cable_and_turns_past_it(monkeypatch, name, points, exempt_bodies):
    if not exempt_bodies:
        monkeypatch.setattr(Foot, "exempt_bodies", lambda *_: None)
    robot = shipped(name)
    rig = Rig(robot, left := robot.configuration("left"), points)
    rig.wait(1.0)
    assert (np.abs(rig.q - left).max() < 1e-3) == exempt_bodies
    result = rig.reach(Goal(robot.world_from_tool(robot.configuration("right")), timeout=4.5))
    assert (result.outcome == Outcome.REACHED) == exempt_bodies


def test_a_link_that_could_touch_it_still_keeps_its_margin():
    robot, point, turn = shipped("ur5e"), np.array([(0.16, 0, 0.12)]), np.eye(6)[0]

    def gap(q):
        return point_gaps(robot.segments(q), robot.body.radii, point)[robot.body.bodies == 2].min()

    circle = [robot.configuration("home") + angle * turn for angle in np.linspace(0, 2 * np.pi, 20)]
    assert min(map(gap, circle)) < 0 and Foot(robot).exempt_bodies(point) is not None
    rig = Rig(robot, max(circle[:10], key=gap), point)
    rig.controller.law.solve = lambda state: turn
    rig.wait(6.0)
    assert min(gap(each.q) for each in rig.commands) == pytest.approx(robot.settings.safety.margin, abs=0.002)


def test_what_moves_there_is_not_exempt(panda):
    controller = Controller(panda)
    for velocity, counts in (((0, 0, 0), False), ((0, 0, 0.1), True)):
        controller.observe_joints(0.0, panda.configuration("home"))
        controller.observe_clearances(seen(cable(0.1, 0.13), velocity=velocity))
        controller.tick(0.0)
        assert (controller.clearance < 0.05) == counts


@given(st.sampled_from(list(FEET)), st.integers(0, 10**6))
def test_an_exempt_link_misses_its_point_in_every_pose(name, seed):
    robot, random = shipped(name), np.random.default_rng(seed)
    points = robot.reach * random.uniform((-0.3, -0.3, 0), (0.3, 0.3, 0.25), (400, 3))
    exempt_bodies = FEET[name].exempt_bodies(points)
    assert exempt_bodies is not None
    for _ in range(5):
        gaps = point_gaps(robot.segments(random_q(robot, random)), robot.body.radii, points)
        bodies = robot.body.bodies[:, None]
        assert gaps[(bodies > 0) & (bodies <= exempt_bodies)].min() > LEAST_GAP
