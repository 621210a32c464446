"""The potential field, against Salamina 2024, 4.4.2."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_base.field import potentials
from leeway_base.field.field import Field, slow_down
from leeway_base.field.passing import Passing, Walker
from leeway_base.field.potentials import Gaussian, GoalPotential, Rectangle
from leeway_base.field.surroundings import footprint
from leeway_base.settings import load_base
from leeway_model.scene.solids import Obstacle
from support.arms import shipped

GOAL, OBSTACLE, ATTRACTOR = np.array([2.5, 0.0]), np.array([1.25, 0.0]), np.array([0.64, -0.46])
SIGMA, GAMMA_A = 0.5, 17.02
CRITICAL = potentials.critical_strength(SIGMA, math.dist(ATTRACTOR, GOAL), GAMMA_A)
ATTRACTION = GoalPotential(GOAL, SIGMA)
near = st.tuples(st.floats(-3, 3), st.floats(-3, 3)).map(np.array)


def test_the_thesis_figures():
    assert potentials.obstacle_decay(0.25) == pytest.approx(80.35, abs=0.005)
    assert pytest.approx(0.266, abs=0.0005) == 0.8 * CRITICAL


def turtlebot(field, y):
    """4.17 to 4.19 at 30 Hz. Returns y as it passes the obstacle, and the least distance from that."""
    x, yaw, path = np.array([0.0, y]), 0.0, []
    for tick in range(3000):
        u, v = field.direction(x)
        yaw += 5.0 * math.remainder(math.atan2(v, u) - yaw, math.tau) / 30
        speed = min(0.15 * tick / 30, 0.1, math.sqrt(2 * 0.15 * math.dist(x, GOAL)))
        path.append(x := x + speed * np.array([math.cos(yaw), math.sin(yaw)]) / 30)
        if math.dist(x, GOAL) < 0.01:
            apart = np.linalg.norm(np.array(path) - OBSTACLE, axis=1)
            return path[apart.argmin()][1], apart.min()
    raise AssertionError("it did not arrive")


@pytest.mark.parametrize("start", [0.05, 0.1, 0.15])
def test_the_attractor_decides_the_side(start):
    obstacle = Gaussian(OBSTACLE, 1.0, potentials.obstacle_decay(0.25))
    side, least = turtlebot(
        Field(ATTRACTION, [obstacle, Gaussian(ATTRACTOR, -0.8 * CRITICAL, GAMMA_A)]), start
    )
    assert side < 0 and least > 0.25
    side, least = turtlebot(Field(ATTRACTION, [obstacle]), start)
    assert side > 0 and least > 0.25


@pytest.mark.parametrize(("share", "minima"), [(0.8, 1), (0.995, 1), (1.02, 2), (1.5, 2)])
def test_a_local_minimum_appears_only_above_the_critical_strength(share, minima):
    grid = np.stack(np.meshgrid(np.arange(0, 3, 0.004), np.arange(-1, 0.5, 0.004)), axis=-1)
    values = Field(ATTRACTION, [Gaussian(ATTRACTOR, -share * CRITICAL, GAMMA_A)]).value(grid)
    lowest = np.lib.stride_tricks.sliding_window_view(values, (7, 7)).min(axis=(2, 3))
    assert (values[3:-3, 3:-3] == lowest).sum() == minima


@given(near, st.floats(-3, 3))
def test_the_gradient_is_the_slope(x, angle):
    axes = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    rectangle = Rectangle(np.array([0.3, -0.2]), axes, np.array([1.27, 0.97]))
    field = Field(ATTRACTION, [Gaussian(OBSTACLE, 1.0, 3.0), Gaussian(ATTRACTOR, -0.3, 2.0)], [rectangle])
    steps = 1e-6 * np.eye(2)
    slope = (field.value(x + steps) - field.value(x - steps)) / 2e-6
    assert field.gradient(x) == pytest.approx(slope, abs=1e-6)
    assert field.gradient(np.array([x, x]))[1] == pytest.approx(slope, abs=1e-6)


def test_an_obstacles_push_at_its_radius_is_three_tenths_of_its_steepest():
    term = potentials.obstacle(np.zeros(2), 0.8, push=2.0)
    assert term.gradient(np.array([0.8, 0]))[0] == pytest.approx(-2.0)
    assert term.gradient(np.array([term.gamma**-0.5, 0]))[0] == pytest.approx(-2.0 / 0.3)


def test_the_slow_down_halves_the_speed_at_an_eighth_of_pi():
    assert [round(slow_down(error), 3) for error in (0, -math.pi / 8, math.pi / 4)] == [0.953, 0.5, 0.047]


@given(st.lists(st.tuples(near, near), min_size=1, max_size=5), st.floats(0.5, 30))
def test_no_crowd_of_attractors_makes_a_minimum(people, distance):
    attraction = GoalPotential(np.array([distance, 0.0]), SIGMA)
    walkers = {number: Walker(np.add(at, (3, 0)), speed / 2) for number, (at, speed) in enumerate(people)}
    terms = Passing(load_base(shipped("mir250_ur5e"))).terms(np.zeros(2), attraction, 0.7, walkers)
    points = np.random.default_rng(0).uniform(-3, 3, (4000, 2))
    points = points[np.linalg.norm(points - attraction.goal, axis=1) > 0.05 * distance]
    slopes = Field(attraction, [term for term in terms if term.height < 0]).gradient(points)
    assert ((slopes * (points - attraction.goal)).sum(axis=1) > 0).all()


@pytest.mark.parametrize(
    ("at", "walking", "side"),
    [((5, 0), (-1, 0), -1), ((5, -0.5), (-1, 0), -1), ((5, -1), (-1, 0), 1), ((3, 3), (0, -0.7), 1)]
    + [(at, (-1, 0), None) for at in ((5, 2), (-2, 0), (30, 0))],
)
def test_the_side_is_the_chosen_one_or_behind_someone_who_crosses(at, walking, side):
    passing = Passing(load_base(shipped("mir250_ur5e")))
    passing.terms(
        np.zeros(2),
        GoalPotential(np.array([40.0, 0]), SIGMA),
        0.7,
        {1: Walker(np.array(at), np.array(walking))},
    )
    assert passing.sides.get(1) == side


def test_footprints():
    def under(**solid):
        return footprint(Obstacle(name="it", **solid), 0.02, 1.5)

    turned = under(shape="box", xyz=(1, 2, 0.4), size=(2, 1, 0.8), rpy=(0, 0, math.pi / 2))
    assert turned.gap(np.array([[2, 2], [1, 3.5], [1, 2]])) == pytest.approx([0.5, 0.5, 0])
    wall = under(shape="plane", xyz=(3, 0, 0), rpy=(0, -math.pi / 2, 0))
    assert wall.gap(np.array([[1.0, 40], [9, 0]])) == pytest.approx([2, 0])
    assert turned.hides(np.zeros(2), np.array([2, 4.0])) and not turned.hides(np.zeros(2), np.array([0, 4.0]))
    assert under(shape="plane", xyz=(0, 0, 0)) is under(shape="sphere", xyz=(0, 0, 3), radius=1) is None
