"""The follow_joint_trajectory action."""

import math

import numpy as np

from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from leeway_controller.controller import Controller
from leeway_controller.missions.following import Following, Tolerances
from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome, Result
from leeway_model.settings import within
from leeway_ros.actions import MissionServer
from leeway_ros.messages import convert, trajectories
from leeway_ros.robot_node import RobotNode

Answer = FollowJointTrajectory.Result
#: Any other outcome is PATH_TOLERANCE_VIOLATED, the nearest that the action has to "it was stopped".
CODES = {
    Outcome.REACHED: Answer.SUCCESSFUL,
    Outcome.CANCELED: Answer.SUCCESSFUL,
    Outcome.INVALID_GOAL: Answer.INVALID_GOAL,
    Outcome.REPLACED: Answer.INVALID_GOAL,
    Outcome.TIMED_OUT: Answer.GOAL_TOLERANCE_VIOLATED,
}


class _Refusal(InputError):
    """Bad input that has an error code of its own."""

    def __init__(self, code: int, message: object) -> None:
        super().__init__(message)
        self.code = code


class FollowServer(MissionServer[Following, Controller]):
    """Serves the follow_joint_trajectory action.

    It takes the goals that ros2_control's trajectory controller takes, for all of the robot's joints.
    """

    def __init__(self, node: RobotNode, controller: Controller) -> None:
        super().__init__(node, controller, FollowJointTrajectory, "follow_joint_trajectory")

    def begin(self, request: FollowJointTrajectory.Goal) -> Following:
        message, timeout = request.trajectory, self.node.robot.settings.controller.timeout
        if (
            request.multi_dof_trajectory.points
            or request.component_path_tolerance
            or request.component_goal_tolerance
        ):
            raise InputError("the robot has no joint with several degrees of freedom")
        try:
            order = trajectories.joint_order(message.joint_names, self.node.robot.joint_names)
        except InputError as error:
            raise _Refusal(Answer.INVALID_JOINTS, error) from None
        plan = trajectories.trajectory_from_msg(message, order)
        stamp = convert.seconds(message.header.stamp)
        wait = stamp - self.node.now() if stamp else 0.0
        if wait + plan.duration < 0:
            raise _Refusal(Answer.OLD_HEADER_TIMESTAMP, f"the plan ended {-wait - plan.duration:.3g} s ago")
        if wait > timeout:
            raise InputError(f"the plan starts in {wait:.0f} s; check the clocks and use_sim_time")
        with within("path_tolerance"):
            path = self._tolerances(request.path_tolerance)
        with within("goal_tolerance"):
            goal = self._tolerances(request.goal_tolerance)
        tolerances = Tolerances(path, goal, convert.seconds(request.goal_time_tolerance))
        return self.controller.follow(plan, tolerances, max(wait, 0.0))

    def feedback(self, mission: Following) -> FollowJointTrajectory.Feedback:
        return FollowJointTrajectory.Feedback(
            header=convert.header(self.node.now(), ""),
            joint_names=self.node.robot.joint_names,
            desired=trajectories.point(mission.clock, *mission.desired),
            actual=trajectories.point(mission.clock, *mission.actual),
            error=trajectories.point(0.0, *(mission.desired - mission.actual)),
        )

    def answer(self, result: Result, refusal: InputError | None) -> FollowJointTrajectory.Result:
        code = CODES.get(result.outcome, Answer.PATH_TOLERANCE_VIOLATED)
        return Answer(
            error_code=refusal.code if isinstance(refusal, _Refusal) else code, error_string=result.message
        )

    def _tolerances(self, entries: list[JointTolerance]) -> Array:
        names = self.node.robot.joint_names
        table = np.zeros((2, len(names)))
        for entry in entries:
            if entry.name not in names:
                raise unknown("joint", entry.name, names)
            if math.isnan(entry.position + entry.velocity):
                raise InputError(f"{entry.name}: not a number")
            if entry.acceleration > 0:
                raise InputError(
                    f"{entry.name}: accelerations are not measured, so leave that tolerance at 0"
                )
            table[:, names.index(entry.name)] = entry.position, entry.velocity
        return table
