"""`leeway reach` over DDS, against a server whose answers the test chooses."""

import math
import signal

import pytest

pytest.importorskip("rclpy")

from leeway_msgs.action import Reach
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

from leeway_client.connection import connect
from support.processes import COMMAND, PATIENCE, run


class Server:
    def __init__(self, connection):
        self.connection, self.goals, self.ending = connection, [], Future()
        self.action = ActionServer(
            connection.node, Reach, "reach", self._execute, cancel_callback=lambda _: CancelResponse.ACCEPT
        )

    async def _execute(self, goal):
        self.goals.append(goal)
        result = await self.ending
        goal.canceled() if goal.is_cancel_requested else goal.succeed()
        return result

    def receive(self):
        assert self.connection.wait(lambda: bool(self.goals), PATIENCE)
        return self.goals[0]

    def finish(self, client, **result):
        """Answer the goal, and return the client's status and output."""
        self.ending.set_result(Reach.Result(**result))
        assert self.connection.wait(lambda: client.poll() is not None, PATIENCE)
        output = "".join(client.communicate())
        assert "Traceback" not in output
        return client.returncode, output


@pytest.fixture
def server():
    with connect("/left", check=lambda: None) as connection:
        server = Server(connection)
        yield server
        server.action.destroy()


@pytest.mark.parametrize(("outcome", "status"), [("REACHED", 0), ("BLOCKED", 1), ("INVALID_GOAL", 2)])
def test_the_outcome_decides_the_status(server, start, outcome, status):
    client = start("reach", -0.25, 0, 0.5, "--namespace", "left")
    request = server.receive().request
    assert (request.free_axes, request.target.pose.position.x) == (Reach.Goal.FREE_ORIENTATION, -0.25)
    returned, output = server.finish(client, outcome=getattr(Reach.Result, outcome), message="the reason")
    assert returned == status
    assert "the reason" in output


def test_feedback_is_shown_and_ctrl_c_cancels(server, start):
    client = start("reach", 0, 0, 0.1, "--rpy", 0, 0, -math.pi / 2, "--frame", "tool0", "--namespace", "left")
    goal = server.receive()
    assert (goal.request.free_axes, goal.request.target.header.frame_id) == (Reach.Goal.FREE_NONE, "tool0")
    turn = goal.request.target.pose.orientation
    assert turn.z / turn.w == pytest.approx(-1)

    goal.publish_feedback(Reach.Feedback(status="moving", position_error=0.1, clearance=0.25))
    assert "moving: 100 mm to go, clearance 250 mm" in client.stderr.readline()
    client.send_signal(signal.SIGINT)
    assert server.connection.wait(lambda: goal.is_cancel_requested, PATIENCE)
    assert server.finish(client, outcome=Reach.Result.CANCELED) == (1, "leeway: cancelled the goal\n")


def test_no_server_is_explained():
    result = run(*COMMAND, "reach", 0, 0, 0, "--namespace", "nobody")
    assert result.returncode == 1
    assert "nothing offers the action /nobody/reach" in result.stderr
