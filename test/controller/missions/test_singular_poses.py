"""Goals and streams at a straight wrist, with the wrist over the base, and at full stretch."""

import numpy as np
import pytest

from leeway_controller.missions.streaming import TwistStream
from leeway_model.goal import Goal, Outcome
from support.arms import Rig, shipped, tuned


def twist(rig, direction):
    before = rig.tool
    for _ in range(50):
        rig.controller.stream(TwistStream, np.append(0.1 * np.array(direction), np.zeros(3)))
        rig.wait(0.04)
    return (rig.tool - before) @ direction, rig.controller.status()


@pytest.mark.parametrize("wrist", [0.0, 0.01])
def test_a_twist_that_a_straight_wrist_cannot_follow_says_why(wrist):
    moved, status = twist(Rig(shipped("kr50"), [0, -1.57, 1.57, 0, wrist, 0]), (0, 1, 0))
    assert moved >= 0.15 or "a singular pose (joint_4 and joint_6 are in line)" in status


def test_a_twist_that_a_straight_wrist_can_follow_is_followed():
    moved, status = twist(Rig(shipped("kr50"), [0, -1.57, 1.57, 0, 0, 0]), (0, 0, -1))
    assert moved > 0.16 and status == "following twist"


def test_a_twist_into_full_stretch_says_why():
    robot = shipped("kr50")
    _, status = twist(Rig(robot, [0, -0.5, 0.3, 0, 1.0, 0]), (1, 0, 0))
    assert "a singular pose (as at full stretch" in status


def wrist_beside_the_first_axis(robot, away):
    """The elbow is bent back until the wrist's centre is that far from the axis."""
    q = np.tile([0.9, -2.2, 0.0, 0.3, 1.0, 0.0], (4000, 1))
    q[:, 2] = np.linspace(0.5, 2.0, len(q))
    centres = robot.chain.tips(q, np.eye(4))[0] @ (0, 0, 0.149, 1)
    return q[np.abs(np.hypot(*centres[:, :2].T) - away).argmin()]


@pytest.mark.parametrize("where", ["over the base", "straight wrist", "full stretch"])
def test_a_goal_at_a_singular_pose_is_reached(where):
    robot = tuned(shipped("kr50"), tasks=("joint_limits", "tool_pose", "damping"))  # As from add-robot.
    q = {
        "over the base": wrist_beside_the_first_axis(robot, 0.011),
        "straight wrist": np.array([0.5, -1.2, 1.3, 1.2, 0.01, 0.3]),
        "full stretch": np.array([0.5, -0.7, 0.05, 0.0, 1.0, 0.0]),
    }[where]
    assert np.linalg.svd(robot.chain.tips(q[None], robot.chain.body_from_tool)[1][0])[1][-1] < 0.02
    goal = Goal(robot.world_from_tool(q), position_tolerance=1e-4, orientation_tolerance=5e-4)
    result = Rig(robot).reach(goal)
    assert result.outcome == Outcome.REACHED, result.message
