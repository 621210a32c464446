"""The reach action."""

from geometry_msgs.msg import PoseStamped
from leeway_msgs.action import Reach
from std_msgs.msg import Header

from leeway_controller.controller import Controller
from leeway_controller.missions.reaching import Reaching
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Result
from leeway_model.robot import Robot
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
        return Goal(
            world_from_target(robot, self._frames, request.target, q),
            name,
            request.free_axes,
            request.position_tolerance,
            request.orientation_tolerance,
            request.speed_scale,
            request.timeout,
        )


def world_from_target(robot: Robot, frames: Frames, target: PoseStamped, q: Array) -> Array:
    """A goal's pose in the world frame. One of the robot's own frames is taken at the joint positions `q`."""
    with within("target"):
        frame_from_target = convert.pose_from_msg(target.pose)
        return world_from_header(robot, frames, target.header, q) @ frame_from_target


def world_from_header(robot: Robot, frames: Frames, header: Header, q: Array) -> Array:
    """The pose of a request's frame, as for `world_from_target`."""
    frame, stamp = header.frame_id, convert.seconds(header.stamp)
    try:
        return world_from_frame(frames, robot, frame, stamp or None, q)
    except InputError:
        if not stamp:
            raise
        # A goal stamped "now" is a little ahead of tf. The latest will do if the frame is still alive.
        world_from_frame(frames, robot, frame, stamp - robot.settings.safety.stale_after, q)
        return world_from_frame(frames, robot, frame, None, q)
