"""The drive action: to a station, and then through the arm's own action to a target."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np
from geometry_msgs.msg import PoseStamped
from leeway_msgs.action import Drive, Reach
from rclpy.action import ActionClient
from rclpy.task import Future

from leeway_base.driving import Driving
from leeway_base.navigator import Navigator
from leeway_model.errors import InputError
from leeway_model.faults import (
    describe,
)
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Journey, Outcome, Result
from leeway_model.sensing.odometry import place_of
from leeway_model.settings import within
from leeway_ros.actions import MissionServer
from leeway_ros.listeners.frames import Frames, world_from_frame
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode

#: REP 105's frame without drift.
MAP = "map"


@dataclass
class DriveMission:
    """One goal of the drive action: the drive to its station, and then any reach.

    `sent` and `answered` are the futures of the arm's goal.
    """

    request: Drive.Goal
    driving: Driving
    result: Result | None = None
    sent: Future | None = None
    answered: Future | None = None


class DriveSequencer:
    """Carries out one drive goal at a time: first with the navigator, then with the arm's reach action."""

    def __init__(self, node: RobotNode, navigator: Navigator, frames: Frames) -> None:
        self._robot = node.robot
        self.navigator = navigator
        self._frames = frames
        self._arm = ActionClient(node, Reach, "reach")
        self.mission: DriveMission | None = None

    def fixed_from(self, frame: str, stamp: float | None = None) -> Array:
        """Any frame's pose in the fixed frame. Raises `InputError` if it is not known."""
        robot = self._robot
        frame = frame.lstrip("/")
        if frame in ("", robot.fixed_frame):
            return np.eye(4)
        if frame in robot.chain.links:
            body, root_from_link = robot.chain.links[frame]
            if body == 0:
                return self.navigator.odometry.fixed_from_root(stamp) @ root_from_link
        try:
            return self._frames.lookup(robot.fixed_frame, frame, stamp)
        except InputError:
            if frame in robot.chain.links:
                raise
            root_from_frame = world_from_frame(self._frames, robot, frame, None, robot.configuration("home"))
            return self.navigator.odometry.fixed_from_root(stamp) @ root_from_frame

    def begin(self, request: Drive.Goal) -> DriveMission:
        """Begin a goal, in place of any other.

        Raises `InputError` for a bad goal, and then leaves the one in progress alone.
        """
        with within("target"):
            reach = Goal(convert.pose_from_msg(request.target.pose), "", request.free_axes)
        tolerances = request.position_tolerance, request.orientation_tolerance
        journey = Journey(self._station(request), reach, *tolerances, request.speed_scale, request.timeout)
        mission = DriveMission(request, self.navigator.start(journey))
        mission.result = mission.driving.result
        if mission.result is None:
            self._end(Outcome.REPLACED, "replaced by a newer goal")
            self.mission = mission
        return mission

    def cancel(self) -> None:
        """End the goal in progress. The base and the arm brake."""
        self.navigator.cancel()
        self._end(Outcome.CANCELED, "canceled")

    def advance(self) -> None:
        """Take the goal in progress on to its next stage, if it is ready.

        Call this after each of the navigator's ticks.
        """
        if (mission := self.mission) is None:
            return
        driven, faults = mission.driving.result, self.navigator.faults
        if driven is None:
            if mission.request.station.header.frame_id.lstrip("/") == MAP:
                with contextlib.suppress(InputError):  # Odometry carries it over a gap.
                    mission.driving.station = self._station(mission.request)
        elif driven.outcome != Outcome.REACHED or not mission.request.then_reach:
            mission.result = driven
            self.mission = None
        elif mission.answered and mission.answered.done():
            answer = mission.answered.result().result
            errors = answer.position_error, answer.orientation_error
            least = min(answer.min_clearance, driven.min_clearance)
            mission.result = Result(Outcome(answer.outcome), answer.message, *errors, least)
            self.mission = None
        elif faults or not self._arm.server_is_ready():
            self._end(Outcome.FAULT, describe(faults) or "nothing serves reach")
        elif mission.sent is None:
            mission.sent = self._arm.send_goal_async(self._arm_goal(mission.request))
        elif mission.answered is None and mission.sent.done():
            mission.answered = mission.sent.result().get_result_async()

    def _station(self, request: Drive.Goal) -> Array:
        with within("station"):
            pose = request.station
            return place_of(self.fixed_from(pose.header.frame_id) @ convert.pose_from_msg(pose.pose))

    def _arm_goal(self, request: Drive.Goal) -> Reach.Goal:
        frame = request.target.header.frame_id
        pose = convert.pose_from_msg(request.target.pose)
        if frame.lstrip("/") in ("", self._robot.fixed_frame):
            frame = ""
            pose = poses.inverse(self.navigator.odometry.fixed_from_root(None)) @ pose
        target = PoseStamped(header=convert.header(0.0, frame), pose=convert.pose_to_msg(pose))
        return Reach.Goal(target=target, free_axes=request.free_axes, speed_scale=request.speed_scale)

    def _end(self, outcome: Outcome, message: str) -> None:
        if mission := self.mission:
            mission.driving.end(outcome, message)
            assert mission.driving.result is not None
            mission.result = replace(mission.driving.result, outcome=outcome, message=message)
            self.mission = None
            if mission.sent:
                mission.sent.add_done_callback(lambda sent: sent.result().cancel_goal_async())


class DriveServer(MissionServer[DriveMission, DriveSequencer]):
    """Serves the drive action."""

    def __init__(self, node: RobotNode, sequencer: DriveSequencer) -> None:
        super().__init__(node, sequencer, Drive, "drive")

    def begin(self, request: Drive.Goal) -> DriveMission:
        return self.controller.begin(request)

    def feedback(self, mission: DriveMission) -> Drive.Feedback:
        navigator = self.controller.navigator
        return Drive.Feedback(
            status="reaching" if mission.sent else navigator.status(),
            position_error=mission.driving.position_error,
            orientation_error=mission.driving.orientation_error,
            clearance=navigator.clearance,
        )

    def answer(self, result: Result, refusal: InputError | None) -> Drive.Result:
        return Drive.Result(**vars(result) | {"outcome": int(result.outcome)})
