"""The optimize_toolpath service. It has a process of its own, so the controller never waits for it."""

import copy
import os
import time
from collections import deque
from collections.abc import Sequence
from concurrent import futures
from dataclasses import dataclass

import numpy as np
from leeway_msgs.srv import OptimizeToolpath
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from visualization_msgs.msg import Marker

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.scene.solids import Obstacle, Region, moved
from leeway_model.scene.state import SceneState
from leeway_model.sensing.joint_history import JointHistory
from leeway_model.sensing.odometry import odometry_for
from leeway_model.settings import within
from leeway_model.timing import require_fresh
from leeway_ros import parameters
from leeway_ros.listeners.frames import listen_to_frames, world_from_frame
from leeway_ros.listeners.held import listen_to_held
from leeway_ros.listeners.joints import JointListener
from leeway_ros.listeners.odometry import listen_to_odometry
from leeway_ros.listeners.scene import listen_to_scene
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node
from leeway_toolpath.optimiser import Optimiser
from leeway_toolpath.path import NoMotion, Toolpath
from leeway_toolpath.ros import messages
from leeway_toolpath.ros.snapshot import Snapshot

PERIOD = 0.05
#: How long a request waits for the joint states and clouds that it needs, in seconds.
INPUT_WAIT = 5.0
MAX_WAITING = 8
NICENESS = 10


@dataclass
class _Job:
    """One request, from its arrival to its answer."""

    request: OptimizeToolpath.Request
    answered: Future
    began: float | None = None
    snapshot: Snapshot | None = None
    work: futures.Future[OptimizeToolpath.Response] | None = None


@dataclass(frozen=True, eq=False)
class _Inputs:
    """What the node gathered for one request, in the arm's world frame."""

    world_from_work: Array
    #: The arm's joint positions, if the request starts from them.
    start: Array | None
    sensed: list[Array]
    known: Sequence[Obstacle]
    regions: Sequence[Region]


class ToolpathNode(RobotNode):
    """Serves optimize_toolpath.

    It takes requests in turn, on a worker thread, and listens to clouds only while one needs them.
    """

    def __init__(self) -> None:
        super().__init__("toolpath", "distance", "safety")
        self._topics = parameters.names(self, "clouds", "The PointCloud2 topics that avoid_sensed uses")
        self._images = parameters.names(self, "depth_images", "The depth Image topics that it uses")
        self.robot = parameters.with_sources(self, self.robot, [], all_there_are=False)
        self._known, self._regions = parameters.scene(self, self.robot)
        self._odometry = odometry_for(self.robot)
        listen_to_odometry(self, self._odometry)
        listen_to_held(self, self.robot.hold)
        self._known_at_start = self._known
        listen_to_scene(self, self._rearrange)
        self._history = JointHistory(self.robot.settings.safety.stale_after, self.robot.winding.wrappable)
        self._joints = JointListener(self, self._history.add, polled=True)
        self._frames = listen_to_frames(self)
        self._jobs: deque[_Job] = deque()
        self._worker, self._leaving = futures.ThreadPoolExecutor(1), False
        self._shown: list[Marker] = []
        self.create_service(
            OptimizeToolpath, "optimize_toolpath", self._serve, callback_group=ReentrantCallbackGroup()
        )
        self.on_time_reset(self._frames.clear)
        self.every(PERIOD, self._advance)
        self.draw("toolpath/markers", lambda: self._shown, rate=1.0)

    def wind_down(self) -> bool:
        """Answer the requests in progress."""
        self._leaving = True
        return not self._jobs

    async def _serve(
        self, request: OptimizeToolpath.Request, _: OptimizeToolpath.Response
    ) -> OptimizeToolpath.Response:
        if len(self._jobs) >= MAX_WAITING:
            return OptimizeToolpath.Response(message=f"busy: {MAX_WAITING} requests are waiting already")
        self._jobs.append(job := _Job(request, Future(executor=self.executor)))
        return await job.answered

    def _advance(self) -> None:
        self._joints.catch_up()
        if not self._jobs:
            return
        job = self._jobs[0]
        try:
            self._check_leaving()
            job.work = job.work or self._start(job)
            if job.work is None or not job.work.done():
                return
            response = job.work.result()
        except (InputError, InterruptedError) as error:
            response = OptimizeToolpath.Response(message=str(error))
        self._stop_listening(job)
        self.get_logger().info(response.message.partition("\n")[0])
        self._jobs.popleft().answered.set_result(response)

    def _start(self, job: _Job) -> futures.Future[OptimizeToolpath.Response] | None:
        """Hand the job to the worker, or return None while its inputs may still come."""
        request, frame = job.request, job.request.path.header.frame_id
        if job.began is None:
            job.began = time.monotonic()
            if request.avoid_sensed and not (self._topics or self._images):
                raise InputError("avoid_sensed: there is no skin and no cloud topic or depth image")
            if request.avoid_sensed:
                job.snapshot = Snapshot(self, self._topics, self._images)
        try:
            moves = self.robot.chain.links.get(frame.lstrip("/"), (0,))[0] > 0
            q = self._current() if moves or request.start_from_current else None
            place = self.robot.configuration("home") if q is None else q
            with within("path"):
                world_from_work = world_from_frame(self._frames, self.robot, frame, None, place)
            sensed = job.snapshot.points(self._history, self._frames) if job.snapshot else []
            known, regions = self._solids()
        except InputError:
            if time.monotonic() < job.began + INPUT_WAIT:
                return None
            raise
        self._stop_listening(job)
        start = q if request.start_from_current else None
        inputs = _Inputs(world_from_work, start, sensed, known, regions)
        return self._worker.submit(self._optimise, request, inputs)

    def _rearrange(self, scene: SceneState) -> None:
        self._known = scene.known(self._known_at_start)

    def _solids(self) -> tuple[Sequence[Obstacle], Sequence[Region]]:
        """The known obstacles and the regions, as they lie round the arm now."""
        if self._odometry is None:
            return self._known, self._regions
        root_from_fixed = poses.inverse(self._odometry.fixed_from_root(self.now()))
        return moved(self._known, root_from_fixed), moved(self._regions, root_from_fixed)

    def _current(self) -> Array:
        newest = self._history.newest()
        limit = self.robot.settings.safety.stale_after
        require_fresh("joint_states", newest.stamp if newest else None, self.now(), limit)
        assert newest is not None
        return newest.q

    def _stop_listening(self, job: _Job) -> None:
        if job.snapshot:
            job.snapshot.close()

    def _check_leaving(self, *_: object) -> None:
        if self._leaving:
            raise InterruptedError("the toolpath node is shutting down")

    def _optimise(self, request: OptimizeToolpath.Request, inputs: _Inputs) -> OptimizeToolpath.Response:
        path = messages.path_from_msg(request).placed(inputs.world_from_work)
        options = messages.options_from_msg(request, inputs.start)
        cloud = np.vstack(inputs.sensed) if inputs.sensed else None
        self._show(path)
        try:
            robot = copy.copy(self.robot)  # What it holds may change meanwhile.
            optimiser = Optimiser(robot, options, inputs.known, cloud, self._check_leaving, inputs.regions)
            plan = optimiser.plan(path)
        except NoMotion as failure:
            self._show(path, failure.poses)
            return OptimizeToolpath.Response(message=str(failure), failed_poses=failure.poses)
        return messages.plan_to_msg(plan)

    def _show(self, path: Toolpath, failed: tuple[int, ...] = ()) -> None:
        self._shown = messages.path_markers(path, failed, self.robot.reach)


def main() -> None:
    """Run the node."""
    os.nice(NICENESS)
    run_node(ToolpathNode, awaits=True)


if __name__ == "__main__":
    main()
