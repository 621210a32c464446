import numpy as np
import pytest

from known_faults.promises import known_fault, promise
from leeway_controller.missions.streaming import TwistStream
from leeway_model.goal import Goal, Outcome
from leeway_model.robot.placement import place
from leeway_model.trajectory import Trajectory
from support.arms import Rig, shipped


@known_fault("origin raises the arm, and leaves its floor behind")
def test_an_arm_on_a_table_does_not_reach_below_its_top():
    robot = place(shipped("ur5e"), "", "0 0 0.8")
    target = robot.world_from_tool(robot.configuration("home"))
    target[:3, 3] = (0.5, 0, 0.65)
    result = Rig(robot).reach(Goal(target))
    promise(result.outcome != Outcome.REACHED, result.message)


@known_fault("origin lowers the arm, and leaves its floor behind")
def test_an_arm_below_the_worlds_origin_reaches_its_own_poses():
    robot = place(shipped("ur5e"), "", "0 0 -0.5")
    result = Rig(robot).reach(Goal(robot.world_from_tool(robot.configuration("left"))))
    promise(result.outcome == Outcome.REACHED, result.message)


@known_fault("a plan that is too fast only at its start is slowed throughout")
def test_a_plan_that_starts_slightly_off_keeps_its_pace():
    robot = shipped("ur5e")
    home, left = robot.configuration("home"), robot.configuration("left")
    shares = (1 - np.cos(np.linspace(0, np.pi, 100))) / 2
    plan = Trajectory.through(np.linspace(0.01, 3, 100), home + np.outer(shares, left - home))
    rig = Rig(robot, home - 0.005)
    assert rig.finish(rig.controller.follow(plan)).outcome == Outcome.REACHED
    promise(rig.time <= 4.5, f"3 s took {rig.time:.1f} s")


@known_fault("a twist stalls at a straight wrist, and the status does not say why")
@pytest.mark.parametrize("wrist", [0.0, 0.01])
def test_a_twist_at_a_straight_wrist_moves_or_says_why_not(wrist):
    rig = Rig(shipped("kr50"), [0, -1.57, 1.57, 0, wrist, 0])
    before = rig.tool[1]
    for _ in range(75):
        rig.controller.stream(TwistStream, np.array([0, 0.1, 0, 0, 0, 0]))
        rig.wait(0.04)
    moved, status = rig.tool[1] - before, rig.controller.status()
    promise(moved >= 0.05 or status != "following twist", f"{1000 * moved:.0f} of 300 mm; {status}")
