"""Sends a scene's goals to a running simulation and records what happens."""

import time
from functools import partial

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from leeway_msgs.msg import SimParts, SimTruth
from leeway_msgs.srv import OptimizeToolpath

from control_msgs.action import FollowJointTrajectory
from leeway_client.connection import Connection, DriveClient, GoalClient, PickClient, PlaceClient, ReachClient
from leeway_client.console import say
from leeway_client.demo.cell_robot import RosCellRobot
from leeway_client.demo.report import Report
from leeway_client.errors import JobError
from leeway_model.goal import Outcome, Result
from leeway_model.handling import Pick, Place
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.scene.parts import Part
from leeway_model.scene.settings import SceneToolpath
from leeway_ros.messages.convert import pose_to_msg, seconds

_START_TIMEOUT = 600.0  # s. The first start compiles every kernel, perhaps on a small computer.
_TRUTH_TIMEOUT = 30.0  # s
_PROGRESS_PERIOD = 10.0  # s


class GoalSender:
    """Sends a scene's journeys, tasks, goals, parts and toolpath to the running nodes.

    It fills `report` as it goes, so that the report holds what is known if the run ends early.
    """

    def __init__(self, connection: Connection, report: Report) -> None:
        self._connection, self._report = connection, report
        self._client = ReachClient(connection)
        self._statuses: dict[str, DiagnosticStatus] = {}
        #: The action servers to wait for, by their node's name.
        self._servers: dict[str, list[GoalClient]] = {"controller": [self._client]}
        self._truth: SimTruth | None = None
        connection.node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 20)
        connection.node.create_subscription(SimTruth, "sim/truth", self._on_truth, 1)

    def run(self, robot: Robot, scene: Scene, with_markers: bool) -> None:
        """Wait for the nodes, then send each goal in turn, whatever became of the one before."""
        requests = []  # Each sends one goal, and waits for its result.
        base, run_tasks = None, None
        if robot.gripper and scene.parts:
            self._pick, self._place = PickClient(self._connection), PlaceClient(self._connection)
            self._servers["controller"] += [self._pick, self._place]
            self._connection.node.create_subscription(SimParts, "sim/parts", self._on_parts, 1)
        if scene.journeys:
            base = DriveClient(self._connection)
            self._servers["base"] = [base]
        if with_markers:
            from leeway_client.demo import cell  # Its libraries are an extra.

            run_tasks = cell.prepare(robot, scene, self._report)
        elif base:
            requests += [partial(base.send, journey, "") for journey in scene.journeys]
        self._report.to_move += [part.name for part in scene.parts_to_move]
        self._wait_until_ready()
        if self._connection.node.count_publishers("joint_states") > 1:
            raise JobError(
                "something besides the simulator publishes joint_states; set another ROS_DOMAIN_ID"
            )
        if run_tasks:
            run_tasks(RosCellRobot(self._connection, robot, self._client, base, self.move))
        started = self._next_truth_time()
        requests += [partial(self._client.send, goal, robot.world_frame) for goal in scene.goals]
        requests += [partial(self._move_part, part, robot) for part in scene.parts_to_move]
        if scene.toolpath:
            requests.append(partial(self._follow, scene.toolpath, robot))
        for send in requests:
            self._report.goals_sent += 1
            result = send()
            ended = self._next_truth_time()
            print(self._report.add(result, ended - started), flush=True)
            started = ended

    def move(self, pick: Pick, place: Place, frame: str) -> Result:
        """Pick a part, and place it. The result is the place's, or that of a pick that failed."""
        picked = self._pick.send(pick, frame)
        return self._place.send(place, frame) if picked.outcome == Outcome.REACHED else picked

    def _move_part(self, part: Part, robot: Robot) -> Result:
        return self.move(*part.requests(np.eye(4)), robot.fixed_frame)

    def _follow(self, job: SceneToolpath, robot: Robot) -> Result:
        """Have the toolpath optimised, and then followed."""
        from leeway_toolpath import scene_path  # Its libraries are an extra.

        connection = self._connection
        request = OptimizeToolpath.Request(start_from_current=True)
        request.path.poses = [pose_to_msg(pose) for pose in scene_path.load(job, robot).poses]
        request.tool_speed, request.tool_offset.position.z = job.tool_speed, job.standoff
        service = connection.node.create_client(OptimizeToolpath, "optimize_toolpath")
        follower = GoalClient(connection, FollowJointTrajectory, "follow_joint_trajectory")
        say("optimising the toolpath; a first run compiles its kernels")
        if not connection.wait(lambda: service.service_is_ready() and follower.is_ready(), _START_TIMEOUT):
            raise JobError("gave up waiting for optimize_toolpath")
        call = service.call_async(request)
        if not connection.wait(call.done, _START_TIMEOUT):
            raise JobError("optimize_toolpath did not answer")
        if not call.result().success:
            return Result(Outcome.UNREACHABLE, call.result().message)
        print(call.result().message, flush=True)
        answer = follower.run(FollowJointTrajectory.Goal(trajectory=call.result().trajectory))
        return Result(Outcome.BLOCKED if answer.error_code else Outcome.REACHED, answer.error_string)

    def _awaited(self) -> str | None:
        """What must still happen before goals can be sent."""
        if self._truth is None and self._report.measured:
            return "the simulator"
        for name, servers in self._servers.items():
            status = self._statuses.get(name)
            if status is not None and status.level == DiagnosticStatus.ERROR:
                return f"the {name} ({status.message})"
            if status is None or not all(server.is_ready() for server in servers):
                return f"the {name}"
        return None

    def _wait_until_ready(self) -> None:
        started = time.monotonic()
        while not self._connection.wait(lambda: self._awaited() is None, _PROGRESS_PERIOD):
            waited = time.monotonic() - started
            if waited > _START_TIMEOUT:
                raise JobError(f"gave up waiting for {self._awaited()}")
            hint = "; a first start compiles its kernels" if "controller" not in self._statuses else ""
            say(f"waiting for {self._awaited()}, {waited:.0f} s so far{hint}")

    def _next_truth_time(self) -> float:
        """Wait for a measure from after this moment, so that no contact goes uncounted. Returns its time."""
        if not self._report.measured:
            return time.monotonic()
        for _ in range(2):  # The first may have been on its way already.
            self._truth = None
            if not self._connection.wait(lambda: self._truth is not None, _TRUTH_TIMEOUT):
                raise JobError("the simulator has stopped publishing sim/truth")
        return self._truth_time

    def _on_truth(self, message: SimTruth) -> None:
        self._truth = self._report.truth = message
        self._truth_time = seconds(message.header.stamp)

    def _on_parts(self, message: SimParts) -> None:
        self._report.note_parts(zip(message.names, message.errors, message.placed, message.fell, strict=True))

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        self._statuses |= {status.name.rpartition("/")[2]: status for status in message.status}
