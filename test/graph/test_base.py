"""The mobile manipulator's nodes."""

from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import Twist
from leeway_msgs.action import Drive, Reach
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient
from visualization_msgs.msg import MarkerArray

from leeway_model.geometry import poses
from leeway_ros.messages import convert
from support.probe import WORKING, Cell


def station(x, y, frame=""):
    goal = Drive.Goal()
    goal.station.header.frame_id = frame
    goal.station.pose = convert.pose_to_msg(poses.from_xyz_rpy((x, y, 0), (0, 0, 0.3)))
    return goal


def test_one_goal_drives_and_reaches_and_the_arms_stop_and_death_stop_the_base(tmp_path):
    (tmp_path / "plain.yaml").write_text("/**: {ros__parameters: {stamped: false}}")
    with closing(Cell(tmp_path, robot="mir250_ur5e", params=str(tmp_path / "plain.yaml"))) as cell:
        action = ActionClient(cell.node, Drive, "drive")
        odometry, commands = cell.collect(Odometry, "odom"), cell.collect(Twist, "cmd_vel")
        drawn = cell.collect(MarkerArray, "base/markers")
        cell.ready().until(action.server_is_ready)
        cell.status("base", levels=WORKING)

        def send(goal):
            commands.clear()
            return cell.answer(action.send_goal_async(goal))

        def interrupted_by(event):
            handle = send(station(30, 0, "base_footprint"))
            cell.until(lambda: commands and commands[-1].linear.x > 0.2)
            event(handle)
            result = cell.result(handle)
            cell.until(lambda: abs(odometry[-1].twist.twist.linear.x) < 0.001)
            return result

        refused = cell.result(send(station(1, 0, "nowhere")))
        assert refused.outcome == Reach.Result.INVALID_GOAL and "unknown frame 'nowhere'" in refused.message

        goal = station(0.6, 0.2)
        goal.then_reach, goal.free_axes = True, Reach.Goal.FREE_ORIENTATION
        goal.target.pose = convert.pose_to_msg(poses.from_xyz_rpy((1.2, 0.4, 1.2)))
        assert cell.result(send(goal)).outcome == Reach.Result.REACHED
        tool = poses.apply(convert.pose_from_msg(odometry[-1].pose.pose), cell.tool())
        assert np.linalg.norm(tool - (1.2, 0.4, 1.2)) < 0.004
        assert any(marker.ns == "field" and marker.points for each in drawn for marker in each.markers)

        assert interrupted_by(lambda handle: handle.cancel_goal_async()).outcome == Reach.Result.CANCELED
        assert interrupted_by(lambda _: cell.call("stop")).outcome == Reach.Result.STOPPED
        cell.call("resume")
        cell.status("base", "standing", WORKING)
        died = interrupted_by(lambda _: cell.kill("controller"))
        assert died.outcome == Reach.Result.FAULT and "the arm's controller" in died.message
        action.destroy()
