"""The reach action. Everything runs on the node's one thread, so a goal ends exactly once."""

from leeway_msgs.action import Reach
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future

from leeway_controller.controller import Controller
from leeway_controller.mission import Mission
from leeway_model.errors import InputError
from leeway_model.goal import Goal, Outcome, Result
from leeway_model.poses import Array
from leeway_model.settings import within
from leeway_ros import convert
from leeway_ros.frames import Frames, world_from_frame
from leeway_ros.robot_node import RobotNode

#: How long a result can still be fetched, in seconds. Every kept goal lengthens the status topic.
RESULT_LIFETIME = 10


class ReachServer:
    """A bad goal is accepted and then aborted, because a rejection cannot say why."""

    def __init__(self, node: RobotNode, controller: Controller, frames: Frames) -> None:
        self._node, self._controller, self._frames = node, controller, frames
        self._open: dict[bytes, tuple[ServerGoalHandle, Mission, Future]] = {}
        self._server = ActionServer(
            node,
            Reach,
            "reach",
            self._execute,
            cancel_callback=self._on_cancel,
            result_timeout=RESULT_LIFETIME,
        )

    @property
    def idle(self) -> bool:
        """Whether every goal has had its answer."""
        return not self._open

    def finish_ended(self) -> None:
        """Answer the goals whose missions have ended."""
        for _, mission, ended in self._open.values():
            if mission.result and not ended.done():
                ended.set_result(mission.result)

    def give_feedback(self) -> None:
        """Tell the client of the goal in progress how it goes."""
        for handle, mission, _ in self._open.values():
            if mission.result is None:
                feedback = Reach.Feedback(
                    status=self._controller.status(),
                    position_error=mission.position_error,
                    orientation_error=mission.orientation_error,
                    clearance=self._controller.clearance,
                )
                handle.publish_feedback(feedback)

    def _on_cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        entry = self._open.get(bytes(handle.goal_id.uuid))
        if entry and entry[1] is self._controller.mission:
            self._controller.cancel()
        return CancelResponse.ACCEPT

    async def _execute(self, handle: ServerGoalHandle) -> Reach.Result:
        result = (
            Result(Outcome.CANCELED, "canceled") if handle.is_cancel_requested else await self._run(handle)
        )
        if result.outcome == Outcome.REACHED:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        if result.outcome not in (Outcome.REACHED, Outcome.REPLACED, Outcome.CANCELED):
            self._node.get_logger().warning(f"goal ended: {result.message}")
        return Reach.Result(
            outcome=int(result.outcome),
            message=result.message,
            position_error=result.position_error,
            orientation_error=result.orientation_error,
            min_clearance=result.min_clearance,
        )

    async def _run(self, handle: ServerGoalHandle) -> Result:
        try:
            mission = self._controller.start(self._goal(handle.request))
        except InputError as error:
            return Result(Outcome.INVALID_GOAL, str(error))
        if mission.result:
            return mission.result
        key, ended = bytes(handle.goal_id.uuid), Future(executor=self._node.executor)
        self._open[key] = (handle, mission, ended)
        result: Result = await ended
        del self._open[key]
        return result

    def _goal(self, request: Reach.Goal) -> Goal:
        robot, name = self._node.robot, request.start_configuration
        q = robot.configuration(name) if name else self._controller.drive.measured
        with within("target"):
            frame_from_target = convert.pose_from_msg(request.target.pose)
            stamp = convert.seconds(request.target.header.stamp)
            world_from_target = self._world_from(request.target.header.frame_id, stamp, q) @ frame_from_target
        return Goal(
            world_from_target,
            name,
            request.free_axes,
            request.position_tolerance,
            request.orientation_tolerance,
            request.speed_scale,
            request.timeout,
        )

    def _world_from(self, frame: str, stamp: float, q: Array) -> Array:
        robot, frames = self._node.robot, self._frames
        try:
            return world_from_frame(frames, robot, frame, stamp or None, q)
        except InputError:
            # A goal stamped "now" is a little ahead of tf. The latest will do if the frame is still alive.
            if stamp:
                world_from_frame(frames, robot, frame, stamp - robot.settings.safety.stale_after, q)
                return world_from_frame(frames, robot, frame, None, q)
            raise
