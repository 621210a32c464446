"""`leeway reach`: one goal to a running controller."""

import argparse
import math
import time
from typing import Any

from leeway_msgs.action import Reach

from leeway_client.connection import Connection, GoalClient, ReachClient, connect
from leeway_client.console import say
from leeway_client.demo.report import describe
from leeway_client.errors import JobError
from leeway_client.names import absolute_namespace
from leeway_client.stopping import StopRequest
from leeway_model.errors import InputError
from leeway_model.geometry.poses import from_xyz_rpy
from leeway_model.goal import FreeAxes, Goal, Journey, Outcome
from leeway_model.handling import Handling

_SEARCH_TIME = 10.0  # s
_START_TIMEOUT = 600.0  # s
_FEEDBACK_PERIOD = 1.0  # s


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Send the tool to a position, in any orientation unless one is given."""
    frame_from_target = from_xyz_rpy((options.x, options.y, options.z), options.rpy or (0.0, 0.0, 0.0))
    goal = Goal(frame_from_target, free_axes=FreeAxes.NONE if options.rpy else FreeAxes.ORIENTATION)
    return send(options, stop, "controller", ReachClient, goal)


def send(
    options: argparse.Namespace, stop: StopRequest, server: str, kind: Any, goal: Goal | Journey | Handling
) -> int:
    """Send a goal through a client of that kind to the node `server`, and show its progress.

    Returns the exit status.
    """
    with connect(absolute_namespace(options.namespace), stop.check) as connection:
        client = kind(connection)
        _wait_for_server(connection, client, server)
        try:
            result = client.send(goal, options.frame, _FeedbackPrinter())
        except KeyboardInterrupt:
            raise JobError("cancelled the goal") from None
    if result.outcome == Outcome.INVALID_GOAL:
        raise InputError(result.message)
    print(describe(result))
    return 0 if result.outcome == Outcome.REACHED else 1


def _wait_for_server(connection: Connection, client: GoalClient, server: str) -> None:
    node = connection.node

    def server_exists() -> bool:
        return (server, node.get_namespace()) in node.get_node_names_and_namespaces()

    if not connection.wait(client.is_ready, _SEARCH_TIME) and server_exists():
        say(f"waiting for the {server}, which is still starting")
        connection.wait(lambda: client.is_ready() or not server_exists(), _START_TIMEOUT)
    if not client.is_ready():
        raise JobError(
            f"nothing offers the action {node.resolve_topic_name(client.name)} on ROS domain "
            f"{node.context.get_domain_id()}. Start `leeway up` with the same ROS_DOMAIN_ID and namespace"
        )


class _FeedbackPrinter:
    """Shows the feedback now and then, as plain lines that suit a log as well as a terminal."""

    def __init__(self) -> None:
        self._shown_at = -math.inf

    def __call__(self, feedback: Reach.Feedback) -> None:
        if time.monotonic() - self._shown_at >= _FEEDBACK_PERIOD:
            self._shown_at = time.monotonic()
            near = (
                f", clearance {1000 * feedback.clearance:.0f} mm" if math.isfinite(feedback.clearance) else ""
            )
            say(f"{feedback.status}: {1000 * feedback.position_error:.0f} mm to go{near}")
