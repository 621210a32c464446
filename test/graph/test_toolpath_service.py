"""optimize_toolpath and follow_joint_trajectory, over DDS."""

import numpy as np
import pytest

pytest.importorskip("rclpy")

from leeway_msgs.srv import OptimizeToolpath
from rclpy.action import ActionClient
from std_msgs.msg import Float64MultiArray
from visualization_msgs.msg import MarkerArray

from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from leeway_ros.messages import convert, trajectories
from support.probe import Cell
from support.toolpaths import line

Answer = FollowJointTrajectory.Result


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    cell = Cell(tmp_path_factory.mktemp("toolpath"), scene="cylinder", toolpath=True).ready()
    cell.service = cell.node.create_client(OptimizeToolpath, "optimize_toolpath")
    cell.follower = ActionClient(cell.node, FollowJointTrajectory, "follow_joint_trajectory")
    cell.until(lambda: cell.service.service_is_ready() and cell.follower.server_is_ready())
    yield cell
    cell.follower.destroy()
    cell.close()


def optimise(cell, path, frame="", **options):
    request = OptimizeToolpath.Request(**options)
    request.path.header.frame_id, request.path.poses = frame, list(map(convert.pose_to_msg, path.poses))
    return cell.answer(cell.service.call_async(request))


def follow(cell, feedback=None, **fields):
    goal = FollowJointTrajectory.Goal(**fields)
    return cell.result(cell.answer(cell.follower.send_goal_async(goal, feedback_callback=feedback)))


def small_move(cell, names=None):
    message = FollowJointTrajectory.Goal().trajectory
    message.joint_names = names or cell.robot.joint_names
    message.points = [trajectories.point(0.5, cell.q() + 0.05, np.zeros(7))]
    return message


def test_a_path_in_the_tools_frame_is_optimised_and_followed(cell):
    start, commands = cell.tool(), cell.collect(Float64MultiArray, "forward_position_controller/commands", 50)
    path = line((0, 0, 0), (0, 0, 0.1), 20, (0, 0, 1.0))
    response = optimise(cell, path, "tool0", start_from_current=True, tool_speed=0.1, roll=[-0.1, 0.1])
    assert response.success and len(response.trajectory.points) == 20, response.message
    assert response.approach < 0.01 < response.travel and commands  # The controller went on meanwhile.

    feedback, plan = [], response.trajectory
    plan.joint_names.reverse()
    for point in plan.points:
        point.positions, point.velocities = point.positions[::-1], point.velocities[::-1]
    result = follow(cell, lambda message: feedback.append(message.feedback), trajectory=plan)
    assert result.error_code == Answer.SUCCESSFUL, result.error_string
    assert cell.tool() == pytest.approx(start - (0, 0, 0.1), abs=0.002)
    assert 0 < max(np.abs(each.error.positions).max() for each in feedback) < 0.1


def test_failed_poses_are_listed_and_marked(cell):
    drawn, path = cell.collect(MarkerArray, "toolpath/markers"), line((0.3, -0.1, 0.4), (0.3, 0.1, 0.4), 5)
    path.poses[3, 0, 3] = 5.0
    response = optimise(cell, path)
    assert not response.success and list(response.failed_poses) == [3] and not response.trajectory.points
    assert "pose 3: out of reach" in response.message
    star = cell.until(lambda: drawn and drawn[-1].markers[2].points)
    assert np.mean([convert.xyz(point) for point in star], axis=0) == pytest.approx(path.points[3])


def test_what_the_skin_senses_counts_on_request(cell):
    at_the_post = line((0.53, 0, 0.5), (0.53, 0, 0.5), 1)
    assert optimise(cell, at_the_post).success
    assert "the sensed cloud" in optimise(cell, at_the_post, avoid_sensed=True, margin=0.15).message


def test_bad_requests_are_answered_with_the_cause(cell):
    path = line((0.3, -0.1, 0.4), (0.3, 0.1, 0.4), 2)
    assert "tilt: must be at least 0" in optimise(cell, path, tilt=-1.0).message
    assert "weights: expected one for each" in optimise(cell, path, weights=[1.0]).message
    assert "this has 0" in cell.answer(cell.service.call_async(OptimizeToolpath.Request())).message


def test_bad_plans_get_the_actions_own_codes(cell):
    old, names = small_move(cell), list(cell.robot.joint_names)
    old.header.stamp.nanosec = 1
    tight = [JointTolerance(name=names[0], position=1e-5)]
    for fields, code, words in [
        ({"trajectory": small_move(cell, [*names[:6], "elbow"])}, Answer.INVALID_JOINTS, "elbow"),
        ({"trajectory": small_move(cell, names[:6])}, Answer.INVALID_JOINTS, "panda_joint7 is missing"),
        ({"trajectory": old}, Answer.OLD_HEADER_TIMESTAMP, "s ago"),
        (
            {"trajectory": small_move(cell), "goal_tolerance": [JointTolerance()]},
            Answer.INVALID_GOAL,
            "unknown",
        ),
        ({"trajectory": small_move(cell), "path_tolerance": tight}, Answer.PATH_TOLERANCE_VIOLATED, names[0]),
    ]:
        result = follow(cell, **fields)
        assert result.error_code == code and words in result.error_string, result.error_string
