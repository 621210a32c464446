"""The gaze node: rays or OpenFace's CSV in, target_pose out."""

import math
from collections import deque

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from leeway_msgs.msg import GazeRay

from leeway_cell.gaze.follower import Follower, GazeSettings, Ray
from leeway_cell.gaze.openface import TOPIC, Tail, open_source
from leeway_model.errors import InputError
from leeway_model.faults import (
    faults_behind,
)
from leeway_model.geometry.poses import Array
from leeway_model.sensing.joint_history import JointHistory
from leeway_model.timing import require_fresh
from leeway_ros import parameters
from leeway_ros.listeners.frames import listen_to_frames, world_from_frame
from leeway_ros.listeners.joints import JointListener
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

PERIOD = 0.02
#: An unusable ray is reported for this long, in seconds.
WARNING_TIME = 1.0


class GazeNode(RobotNode):
    """Streams targets for the tool that follow a person's gaze.

    A recording starts to play once the robot and the camera's frame are known.
    """

    def __init__(self) -> None:
        super().__init__("gaze")
        self._settings = parameters.overridden(self, "gaze", GazeSettings())
        source = open_source(
            parameters.parameter(self, "source", TOPIC, "topic, or OpenFace's FILE or live:FILE")
        )
        self._frame = parameters.parameter(self, "frame", "camera_optical_frame", "That of OpenFace's camera")
        self._tail = source if isinstance(source, Tail) else None
        self._recording = deque(source if isinstance(source, list) else ())
        self._follower = Follower(self.robot, self._settings)
        self._history = JointHistory(self._settings.timeout)
        self._began: float | None = None
        self._ticked = -math.inf
        self._warning = (-math.inf, InputError())
        self._frames = listen_to_frames(self)
        self._joints = JointListener(self, self._history.add, polled=True)
        self._out = self.create_publisher(PoseStamped, "target_pose", 1)
        if source is None:
            self.listen(GazeRay, "gaze", self._on_ray, 4)
        self.on_time_reset(self._frames.clear)
        self.every(PERIOD, self._tick)

    def _on_ray(self, message: GazeRay) -> None:
        now, stamp = self.now(), convert.seconds(message.header.stamp)
        ray = Ray(
            np.array(convert.xyz(message.origin)),
            np.array(convert.xyz(message.direction)),
            message.confidence,
        )
        try:
            require_fresh("gaze", stamp or now, now, self._settings.timeout)
            self._observe(now, ray, self._world_from(message.header.frame_id, now))
        except InputError as error:
            self._warning = (now, error)

    def _positions(self, now: float) -> Array:
        self._joints.catch_up()
        newest = self._history.newest()
        limit = self.robot.settings.safety.stale_after
        require_fresh("joint_states", newest.stamp if newest else None, now, limit)
        assert newest is not None
        return newest.q

    def _world_from(self, frame: str, now: float) -> Array:
        return world_from_frame(self._frames, self.robot, frame, None, self._positions(now))

    def _observe(self, now: float, ray: Ray, world_from_frame: Array) -> None:
        with np.errstate(all="ignore"):
            self._follower.observe(now, ray.moved(world_from_frame))

    def _read_file(self, now: float) -> None:
        if self._tail and (ray := self._tail.newest()):
            self._observe(now, ray, self._world_from(self._frame, now))
        if self._recording:
            world_from_camera = self._world_from(self._frame, now)
            self._began = now if self._began is None else self._began
            while self._recording and (due := self._began + self._recording[0][0]) <= now:
                self._observe(due, self._recording.popleft()[1], world_from_camera)

    def _tick(self) -> None:
        now = self.now()
        dt, self._ticked = min(max(now - self._ticked, 0.0), 5 * PERIOD), now
        try:
            self._read_file(now)
            tool = self.robot.world_from_tool(self._positions(now))[:3, 3]
            if (target := self._follower.target(now, tool, dt)) is not None:
                header = convert.header(now, self.robot.world_frame)
                self._out.publish(PoseStamped(header=header, pose=convert.pose_to_msg(target)))
        except InputError as error:
            self._warning = (now, error)
        when, warning = self._warning
        if abs(now - when) < WARNING_TIME:
            self.report(DiagnosticStatus.WARN, str(warning), faults=faults_behind(warning))
        else:
            self.report(DiagnosticStatus.OK, self._follower.status.value)


def main() -> None:
    """Run the node."""
    run_node(GazeNode)


if __name__ == "__main__":
    main()
