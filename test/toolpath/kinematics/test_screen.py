"""The screen against measuring every configuration."""

import numpy as np
import pytest

from leeway_model.robot.winding import wrapped
from leeway_model.scene.solids import Obstacle, Region
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.screen import Screen
from leeway_toolpath.kinematics.surroundings import Surroundings
from leeway_toolpath.options import ToolpathOptions
from support.arms import shipped

CASES = {
    "itself": ((), {}),
    "shapes": (("obstacles",), {"self_collision": False}),
    "cloud": (("cloud",), {}),
    "regions": (("obstacles", "regions"), {}),
    "clearance cost": (("obstacles", "cloud"), {"clearance_cost": 3.0}),
    "singularities": ((), {"singularity_margin": 0.05}),
}


@pytest.mark.parametrize("name", ["kr50", "ur5e"])
@pytest.mark.parametrize("case", CASES)
def test_the_costs_are_those_of_measuring_every_configuration(name, case):
    robot, random, (kinds, options) = shipped(name), np.random.default_rng(0), CASES[case]
    places = robot.reach * np.array([(0.4, 0, 0.4), (-0.2, 0.3, 0.3), (0, -0.4, 0.5)])
    things = {
        "obstacles": [
            Obstacle(name="ball", shape="sphere", xyz=tuple(places[0]), radius=0.2),
            Obstacle(name="wire", shape="cylinder", xyz=tuple(places[1]), radius=0.002, length=2.0),
        ],
        "cloud": places[2] + random.normal(0, 0.1, (30, 3)),
        "regions": [Region(name="work", xyz=tuple(places[0]), size=(0.3, 1.0, 1.0))],
    }
    arm = Arm(robot, ToolpathOptions(**options))
    surroundings = Surroundings(arm, **{kind: things[kind] for kind in kinds})
    # Straight sweeps, in each of which only some joints move, so that one lever cannot cover for another.
    steps = random.normal(0, 0.01, (60, 1, 6)) * (random.random((60, 1, 6)) < 0.4)
    q = wrapped(random.uniform(-3, 3, (60, 1, 6)) + np.arange(101)[:, None] * steps).reshape(-1, 6)

    screen, costs = Screen(arm, surroundings), surroundings.costs(q)
    assert 0 < np.isinf(costs).mean() < 1
    assert screen.costs(q) == pytest.approx(costs)
    assert not len(screen.costs(q[:0]))
