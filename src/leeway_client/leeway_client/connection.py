"""A client's place on the ROS graph: a node that waits for things, and the actions' clients."""

import contextlib
import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import rclpy
from leeway_msgs import action
from leeway_msgs.action import Drive, Reach
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from leeway_client.errors import JobError
from leeway_model.goal import Goal, Journey, Outcome, Result
from leeway_model.handling import OPTIONS, Pick, Place
from leeway_model.sensing.odometry import pose_of
from leeway_ros.messages.convert import pose_to_msg

_POLL_PERIOD = 0.05  # s
_ANSWER_TIMEOUT = 30.0  # s
#: For a subscription that wants only the latest message, from a publisher of either reliability.
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class Connection:
    """A client's node on the ROS graph, which is spun only while waiting.

    `check` is called all through a wait, and raises to end it.
    """

    def __init__(self, context: rclpy.Context, namespace: str, check: Callable[[], None]) -> None:
        self.check = check
        self.node = rclpy.create_node(
            f"leeway_client_{os.getpid()}",
            namespace=namespace,
            context=context,
            start_parameter_services=False,
        )
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)

    def wait(self, condition: Callable[[], bool], timeout: float = math.inf, checked: bool = True) -> bool:
        """Handle messages until `condition` holds. False if `timeout` seconds pass first."""
        deadline = time.monotonic() + timeout
        while not condition():
            if checked:
                self.check()
            if time.monotonic() > deadline:
                return False
            self._executor.spin_once(timeout_sec=_POLL_PERIOD)
        return True

    def close(self) -> None:
        self._executor.shutdown()
        for client in [w for w in self.node.waitables if isinstance(w, ActionClient)]:
            client.destroy()  # destroy_node leaves these, and they would keep the node on the graph.
        self.node.destroy_node()


@contextlib.contextmanager
def connect(
    namespace: str, check: Callable[[], None], ros_arguments: Sequence[str] = ()
) -> Iterator[Connection]:
    """Join the ROS graph. Signals stay with the caller, so that Ctrl-C can cancel a goal."""
    context = rclpy.Context()
    rclpy.init(args=list(ros_arguments), context=context, signal_handler_options=SignalHandlerOptions.NO)
    try:
        with contextlib.closing(Connection(context, namespace, check)) as connection:
            yield connection
    finally:
        context.try_shutdown()


class GoalClient:
    """Sends one goal at a time to an action of the controller in the connection's namespace."""

    def __init__(self, connection: Connection, kind: type, name: str) -> None:
        self._connection, self.name = connection, name
        self._action = ActionClient(connection.node, kind, name)

    def is_ready(self) -> bool:
        """Whether the action is on offer."""
        return self._action.server_is_ready()

    def run(self, goal: Any, on_feedback: Callable[[Any], None] | None = None) -> Any:
        """Send a goal message, and wait for the result message. KeyboardInterrupt cancels the goal first."""
        self._connection.check()
        relay = None if on_feedback is None else lambda message: on_feedback(message.feedback)
        answer = self._action.send_goal_async(goal, feedback_callback=relay)
        try:
            if not self._connection.wait(answer.done, _ANSWER_TIMEOUT):
                raise JobError("the controller did not answer the goal")
            if not answer.result().accepted:
                raise JobError("the controller refused the goal")
            ending = answer.result().get_result_async()
            self._connection.wait(lambda: ending.done() or not self.is_ready())
        except KeyboardInterrupt:
            self._cancel(answer)
            raise
        if not ending.done():
            raise JobError("the controller went away during the goal")
        return ending.result().result

    def _cancel(self, answer: Future) -> None:
        timeout = 5.0  # s
        if self._connection.wait(answer.done, timeout, checked=False):
            if not answer.result().accepted:
                return
            if self._connection.wait(answer.result().cancel_goal_async().done, timeout, checked=False):
                return
        raise JobError("the controller did not confirm the cancellation: the robot may still be moving")


class ReachClient(GoalClient):
    """Sends goals for the tool to the reach action."""

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection, Reach, "reach")

    def send(
        self, goal: Goal, frame: str, on_feedback: Callable[[Reach.Feedback], None] | None = None
    ) -> Result:
        """Send a goal whose pose is in `frame`, and wait for its result, as `run` does."""
        return _result_from_msg(self.run(_goal_to_msg(goal, frame), on_feedback))


class DriveClient(GoalClient):
    """Sends journeys for a mobile base to the drive action."""

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection, Drive, "drive")

    def send(self, journey: Journey, frame: str, on_feedback: Callable[[Any], None] | None = None) -> Result:
        """Send a journey whose station and target are in `frame`, and wait for its result, as `run` does."""
        message = Drive.Goal(**_options(journey))
        message.station.header.frame_id = frame
        message.station.pose = pose_to_msg(pose_of(journey.station))
        if journey.reach:
            reach = _goal_to_msg(journey.reach, frame)
            message.then_reach, message.target, message.free_axes = True, reach.target, reach.free_axes
        return _result_from_msg(self.run(message, on_feedback))


class PickClient(GoalClient):
    """Sends requests to the pick action."""

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection, action.Pick, "pick")

    def send(self, pick: Pick, frame: str, on_feedback: Callable[[Any], None] | None = None) -> Result:
        """Send a request whose part is in `frame`, and wait for its result, as `run` does."""
        message = action.Pick.Goal(name=pick.name, shape=pick.shape, **_handling_options(pick))
        message.size.x, message.size.y, message.size.z = map(float, pick.size)
        message.grasps, message.pose.header.frame_id = list(map(pose_to_msg, pick.grasps)), frame
        if pick.world_from_part is not None:
            message.pose.pose = pose_to_msg(pick.world_from_part)
        return _result_from_msg(self.run(message, on_feedback))


class PlaceClient(GoalClient):
    """Sends requests to the place action."""

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection, action.Place, "place")

    def send(self, place: Place, frame: str, on_feedback: Callable[[Any], None] | None = None) -> Result:
        """Send a request whose poses are in `frame`, and wait for its result, as `run` does."""
        message = action.Place.Goal(**_handling_options(place))
        message.pose.header.frame_id = frame
        message.pose.pose, *message.other_poses = map(pose_to_msg, place.poses)
        return _result_from_msg(self.run(message, on_feedback))


def _handling_options(request: Pick | Place) -> dict[str, float | bool]:
    return {name: (bool if name == "free_turn" else float)(getattr(request, name)) for name in OPTIONS}


def _options(goal: Goal | Journey) -> dict[str, float]:
    names = ("position_tolerance", "orientation_tolerance", "speed_scale", "timeout")
    return {name: float(getattr(goal, name)) for name in names}


def _goal_to_msg(goal: Goal, frame: str) -> Reach.Goal:
    message = Reach.Goal(
        start_configuration=goal.start_configuration, free_axes=int(goal.free_axes), **_options(goal)
    )
    message.target.header.frame_id = frame
    message.target.pose = pose_to_msg(goal.world_from_target)
    return message


def _result_from_msg(message: Reach.Result) -> Result:
    if message.outcome not in list(Outcome):
        raise JobError(f"the controller ended the goal with the unknown outcome {message.outcome}")
    errors = message.position_error, message.orientation_error
    step = getattr(message, "step", "")
    return Result(Outcome(message.outcome), message.message, *errors, message.min_clearance, step)
