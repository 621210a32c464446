"""The simulator, skin, distance and controller as four processes, driven through their ROS interface."""

import re
from contextlib import closing

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from leeway_msgs.action import Reach
from leeway_msgs.msg import ClearanceArray, SimTruth
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from leeway_model.geometry import poses
from leeway_ros.listeners.frames import listen_to_frames
from leeway_ros.messages import convert
from support.probe import Cell, goal_message
from tf2_msgs.msg import TFMessage

R = Reach.Result
NO_TURN = (0, 0, 0, 1)
LEFT, INSIDE = (0.4, 0.35, 0.4), (0.3, 0.1, 0.55)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with closing(
        Cell(tmp_path_factory.mktemp("cell"), scene="wall", output="trajectory", toolpath=True)
    ) as cell:
        yield cell


@pytest.fixture
def cell(running):
    before = set(running.node.subscriptions)
    yield running.ready()
    for subscription in set(running.node.subscriptions) - before:
        running.node.destroy_subscription(subscription)


def test_a_goal_gives_feedback_a_frame_and_a_result(cell):
    feedback, frames = [], listen_to_frames(cell.node)
    answer = cell.answer(
        cell.send(goal_message(LEFT), lambda m: feedback.append(m.feedback)).get_result_async()
    )
    assert (answer.status, answer.result.outcome) == (GoalStatus.STATUS_SUCCEEDED, R.REACHED)
    assert answer.result.position_error < 0.002 and 0.05 < answer.result.min_clearance < 0.5
    assert cell.tool() == pytest.approx(LEFT, abs=0.002)
    assert feedback[0].position_error > 0.1 > feedback[-1].position_error and "reaching" in feedback[0].status
    cell.until(lambda: {"goal", "tool0", "panda_link1"} <= frames.names())
    assert frames.lookup("world", "goal", None)[:3, 3] == pytest.approx(LEFT)
    assert frames.lookup("world", "tool0", None)[:3, 3] == pytest.approx(LEFT, abs=0.01)


def test_a_goal_relative_to_the_tool_after_a_named_configuration(cell):
    result = cell.reach(goal_message((0, 0, 0.05), "tool0", NO_TURN, start_configuration="home"))
    assert result.outcome == R.REACHED
    assert cell.tool() == pytest.approx((0.3069, 0, 0.5403), abs=0.002)


def test_a_goal_in_the_users_own_frame(cell):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    table = convert.transform_to_msg(
        poses.from_xyz_rpy((0.3, 0, 0.4), (0, 0, np.pi / 2)), 0.0, "world", "table"
    )
    cell.node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=[table]))
    goal = goal_message((0.2, 0, 0.1), "table", free_axes=Reach.Goal.FREE_ROLL)
    cell.until(lambda: cell.reach(goal).outcome == R.REACHED)
    assert cell.tool() == pytest.approx((0.3, 0.2, 0.5), abs=0.002)


@pytest.mark.parametrize(
    ("goal", "problem"),
    [
        (goal_message((np.nan, 0, 0.5)), r"target: position \(nan, 0.0, 0.5\) is not finite"),
        (
            goal_message(LEFT, xyzw=(0, 0, 0, 0)),
            r"target: orientation .* not a unit quaternion; use \(0, 0, 0, 1\)",
        ),
        (
            goal_message(LEFT, "tabel"),
            "unknown frame 'tabel'; valid choices: .*camera_optical_frame.*tool0, world",
        ),
        (
            goal_message(LEFT, start_configuration="up"),
            "configuration 'up'; valid choices: home, left, right",
        ),
    ],
    ids=["nan", "quaternion", "frame", "configuration"],
)
def test_a_bad_goal_is_named_and_nothing_moves(cell, goal, problem):
    before, result = cell.tool(), cell.reach(goal)
    assert result.outcome == R.INVALID_GOAL and re.search(problem, result.message)
    cell.wait(0.3)
    assert cell.tool() == pytest.approx(before, abs=0.001)


def test_replace_and_cancel(cell):
    first = cell.send(goal_message(LEFT, speed_scale=0.05))
    second = cell.send(goal_message((0.3, -0.3, 0.6), speed_scale=0.05))
    assert cell.result(first).outcome == R.REPLACED
    cell.answer(second.cancel_goal_async())
    answer = cell.answer(second.get_result_async())
    assert (answer.status, answer.result.outcome) == (GoalStatus.STATUS_CANCELED, R.CANCELED)


def test_cancelling_just_as_goals_end_gives_one_result_each(cell):
    assert cell.reach(goal_message(INSIDE)).outcome == R.REACHED
    outcomes = []
    for attempt in range(100):
        handle = cell.send(goal_message(INSIDE, position_tolerance=0.005))
        if attempt % 2:
            cell.q()
        cancelled = handle.cancel_goal_async()
        outcomes.append(cell.result(handle).outcome)
        cell.answer(cancelled)
    assert set(outcomes) <= {R.REACHED, R.CANCELED}
    sent = [cell.action.send_goal_async(goal_message((0.3, 0.1 + step / 100, 0.55))) for step in range(8)]
    outcomes = [cell.result(cell.answer(future)).outcome for future in sent]
    assert outcomes[-1] == R.REACHED and set(outcomes[1:-1]) == {R.REPLACED}


def test_stop_latches_until_resume(cell):
    handle = cell.send(goal_message(LEFT, speed_scale=0.1))
    assert cell.call("stop").success and cell.result(handle).outcome == R.STOPPED
    assert "resume" in cell.reach(goal_message(LEFT)).message
    assert cell.call("resume").success and cell.reach(goal_message(LEFT)).outcome == R.REACHED


def test_the_skin_publishes_at_its_rate_and_clearances_match_the_scene(cell):
    clouds, clearances = (
        cell.collect(PointCloud2, "skin/points", 50),
        cell.collect(ClearanceArray, "clearances"),
    )
    truth = cell.collect(SimTruth, "sim/truth")
    cell.until(lambda: len(clouds) > 60 and clearances and truth)
    assert np.median(np.diff([convert.seconds(cloud.header.stamp) for cloud in clouds])) == pytest.approx(
        0.02
    )
    rows = clearances[-1].clearances
    assert "camera/points" in {row.source for row in rows} and truth[-1].contacts == 0
    for row in (row for row in rows if row.source == "camera/points"):
        assert abs(row.obstacle_point.y) < 0.025 and 0.46 < row.obstacle_point.x < 0.88


def test_each_node_draws_its_markers(cell):
    drawn = [
        cell.collect(MarkerArray, f"{name}/markers") for name in ("skin", "distance", "controller", "sim")
    ]
    cell.until(lambda: all(drawn))
    assert {m.ns for each in drawn for m in each[-1].markers} >= {
        "beams",
        "hits",
        "clearances",
        "status",
        "wall",
    }
