import numpy as np
import pytest

from leeway_controller.guidance.planner import Planner
from leeway_controller.guidance.space import make_space
from leeway_controller.guidance.straight import straight_way
from leeway_controller.state.observer import Target
from support.arms import NO_POINTS, shifted, shipped


@pytest.mark.parametrize("turns", [0, 1])
def test_the_straight_way_keeps_the_winding_of_joints_that_have_two_turns(turns):
    robot = shipped("ur5e")
    start = robot.configuration("home") + turns * 2 * np.pi * np.eye(6)[5]
    goal = Target(shifted(robot, (0.1, 0.1, -0.1)).world_from_target)
    poses, whole = straight_way(robot, make_space(Planner(robot).cell(), start, NO_POINTS), goal)
    assert whole and np.abs(poses - start).max() < 1
