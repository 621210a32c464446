"""The reach action."""

from leeway_msgs.action import Reach

from leeway_controller.controller import Controller
from leeway_controller.missions.reaching import Reaching
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Result
from leeway_model.settings import within
from leeway_ros.actions import MissionServer
from leeway_ros.listeners.frames import Frames, world_from_frame
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode


class ReachServer(MissionServer[Reaching, Controller]):
    """Serves the reach action.

    The target's frame is looked up once, when the goal arrives.
    """

    def __init__(self, node: RobotNode, controller: Controller, frames: Frames) -> None:
        super().__init__(node, controller, Reach, "reach")
        self._frames = frames

    def begin(self, request: Reach.Goal) -> Reaching:
        return self.controller.start(self._goal(request))

    def feedback(self, mission: Reaching) -> Reach.Feedback:
        return Reach.Feedback(
            status=self.controller.status(),
            position_error=mission.position_error,
            orientation_error=mission.orientation_error,
            clearance=self.controller.clearance,
        )

    def answer(self, result: Result, refusal: InputError | None) -> Reach.Result:
        return Reach.Result(
            outcome=int(result.outcome),
            message=result.message,
            position_error=result.position_error,
            orientation_error=result.orientation_error,
            min_clearance=result.min_clearance,
        )

    def _goal(self, request: Reach.Goal) -> Goal:
        robot, name = self.node.robot, request.start_configuration
        q = robot.configuration(name) if name else self.controller.setpoint.measured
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
        robot, frames = self.node.robot, self._frames
        try:
            return world_from_frame(frames, robot, frame, stamp or None, q)
        except InputError:
            # A goal stamped "now" is a little ahead of tf. The latest will do if the frame is still alive.
            if stamp:
                world_from_frame(frames, robot, frame, stamp - robot.settings.safety.stale_after, q)
                return world_from_frame(frames, robot, frame, None, q)
            raise
