"""Pick, place and the changing scene, on real nodes."""

import sys
from contextlib import closing

import pytest

pytest.importorskip("rclpy")

from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticStatus
from leeway_msgs.action import Pick, Reach
from leeway_msgs.msg import ClearanceArray, SimParts, Solid
from leeway_msgs.srv import ChangeObstacles
from rclpy.action import ActionClient, ActionServer
from rclpy.task import Future
from trajectory_msgs.msg import JointTrajectory

from control_msgs.action import FollowJointTrajectory
from leeway_client.arm import open_arm
from leeway_model.goal import Outcome
from support.probe import Cell, goal_message
from support.processes import ROOT, run


def cell_with_cube(folder, robot):
    return closing(Cell(folder, robot=robot, scene=str(ROOT / "examples/cube.yaml"), skin=False))


def is_placed(cell):
    parts = cell.collect(SimParts, "sim/parts")
    message = cell.until(lambda: parts)[-1]
    return message.placed[0] and not message.fell[0]


def change(cell, frame="", add=(), remove=()):
    client, request = cell.node.create_client(ChangeObstacles, "change_obstacles"), ChangeObstacles.Request()
    request.header.frame_id, request.add, request.remove = frame, list(add), list(remove)
    cell.until(client.service_is_ready)
    return cell.answer(client.call_async(request))


def ball(name, z=0.0, size=0.1):
    solid = Solid(name=name, shape="sphere")
    solid.pose.position.z, solid.size.x, solid.size.y, solid.size.z = z, size, size, size
    return solid


def test_a_restarted_controller_still_holds_the_part_and_knows_the_obstacles(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", "95")  # The ports that the kill leaves are then no other test's.
    with cell_with_cube(tmp_path, "ur5e_2f85") as cell:
        cell.ready()
        assert change(cell, add=[ball("lamp", 1.5)]).success
        picked = run(
            sys.executable,
            "-m",
            "leeway_cli",
            "pick",
            "cube",
            "--at",
            "0.45",
            "-1e-1",
            "0.02",
            "--size",
            *["0.04"] * 3,
        )
        assert picked.stdout.startswith("picked cube")
        cell.kill("controller")
        cell.start("controller")
        cell.until(lambda: "holding cube, as before the restart" in (tmp_path / "controller.log").read_text())
        cell.ready()
        assert run(sys.executable, "-m", "leeway_cli", "place", "0.45", "0.1", "0.02").stdout.startswith(
            "placed cube"
        )
        assert is_placed(cell) and change(cell, remove=["lamp"]).message == "known obstacles: 0"


def test_the_example_and_the_client_move_a_part_and_a_bad_goal_is_answered(tmp_path):
    with cell_with_cube(tmp_path, "panda_hand") as cell:
        cell.ready()
        with open_arm() as arm:
            result = arm.pick("cube", (0, 0, 0), size=(0.04,) * 3, frame="nowhere")
            assert result.outcome == Outcome.INVALID_GOAL and "unknown frame 'nowhere'" in result.message
            assert arm.place((0.45, 0.1, 0.02)).message == "the gripper holds no part; pick one first"
        client, steps = ActionClient(cell.node, Pick, "pick"), []
        goal = Pick.Goal(name="cube", shape="box", size=ball("", size=0.04).size)
        goal.pose.header.frame_id, place = "panda_link0", goal.pose.pose.position
        place.x, place.y, place.z = 0.45, -0.1, 0.02
        cell.until(client.server_is_ready)
        handle = cell.answer(
            client.send_goal_async(goal, lambda message: steps.append(message.feedback.step))
        )
        cell.until(lambda: "approaching" in steps)
        cell.answer(handle.cancel_goal_async())
        ended = cell.answer(handle.get_result_async())
        assert ended.status == GoalStatus.STATUS_CANCELED and ended.result.outcome == Pick.Result.CANCELED
        client.destroy()
        assert run(sys.executable, ROOT / "examples/pick_and_place.py").stdout == "picked cube\nplaced cube\n"
        assert is_placed(cell)


def test_obstacles_come_and_go_while_it_runs_and_a_second_commander_is_named(tmp_path):
    with closing(Cell(tmp_path, output="trajectory", skin=False)) as cell:
        cell.ready()
        clearances, goal = (
            cell.collect(ClearanceArray, "clearances"),
            goal_message(cell.tool() - (0, 0, 0.25)),
        )
        assert change(cell, "tool0", [ball("ball", 0.25)]).success
        cell.until(lambda: clearances and "ball" in [each.source for each in clearances[-1].clearances])
        blocked = cell.reach(goal)
        assert blocked.outcome == Reach.Result.BLOCKED and "ball" in blocked.message
        refused = change(cell, add=[ball("other"), ball("flat", size=0.0)], remove=["ball"])
        assert not refused.success and "flat: size" in refused.message
        assert "valid choices: ball" in change(cell, remove=["other"]).message
        assert change(cell, remove=["ball"]).success and cell.reach(goal).outcome == Reach.Result.REACHED

        warned = (DiagnosticStatus.WARN,)
        publisher = cell.node.create_publisher(
            JointTrajectory, "joint_trajectory_controller/joint_trajectory", 1
        )
        cell.status("controller", "a second commander, probe, publishes on", warned)
        cell.node.destroy_publisher(publisher)
        name, ending = "joint_trajectory_controller/follow_joint_trajectory", Future()

        async def execute(handle):
            await ending
            handle.succeed()
            return FollowJointTrajectory.Result()

        server = ActionServer(cell.node, FollowJointTrajectory, name, execute)
        client = ActionClient(cell.node, FollowJointTrajectory, name)
        cell.until(client.server_is_ready)
        handle = cell.answer(client.send_goal_async(FollowJointTrajectory.Goal()))
        cell.status("controller", f"a second commander has sent a goal to {name}", warned)
        ending.set_result(None)
        cell.result(handle)
        client.destroy()
        server.destroy()
