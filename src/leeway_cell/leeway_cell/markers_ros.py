"""The markers node: Image and CameraInfo in, the workpiece's frame out on tf."""

import math
from collections import deque
from pathlib import Path

import cv2
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import CameraInfo, Image

from leeway_cell.camera_ros import Finder
from leeway_cell.markers.fusion import Located
from leeway_cell.markers.layout import load_layout
from leeway_model.errors import InputError
from leeway_model.faults import NOTHING_YET, Fault, FaultKind, faults_behind
from leeway_model.geometry.poses import Array
from leeway_model.sensing.depth import info_topic
from leeway_ros import parameters
from leeway_ros.listeners.frames import listen_to_frames
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node
from tf2_msgs.msg import TFMessage

PERIOD = 0.05
#: An image waits this long for the camera's pose at its stamp, and a longer silence is reported (s).
TF_TIMEOUT, SILENCE = 0.5, 2.0


class MarkersNode(RobotNode):
    """Locates the workpiece in each image, and publishes its frame.

    The frame hangs from the robot's fixed one, so that it stays right while the markers are hidden.
    """

    def __init__(self) -> None:
        super().__init__("markers")
        cv2.setNumThreads(1)  # Its workers would crowd out the controller.
        self._layout = load_layout(Path(parameters.parameter(self, "layout", "", "The markers' layout file")))
        self._topic = parameters.parameter(
            self, "image", "camera/image", "An Image topic, beside its camera_info"
        )
        self._finder, self._frames = Finder(self._layout), listen_to_frames(self)
        self._waiting: deque[tuple[float, str, Located]] = deque(maxlen=30)
        self._held: tuple[float, Array] | None = None
        self._heard, self._published_at = -math.inf, -math.inf
        self._tf = self.create_publisher(TFMessage, "/tf", 10)
        self._seen = self.create_publisher(PoseStamped, "markers/pose", 1)
        self.listen(CameraInfo, info_topic(self._topic), lambda info: setattr(self._finder, "info", info))
        self.listen_to_large(Image, self._topic, self._on_image)
        self.on_time_reset(self._reset)
        self.every(PERIOD, self._publish)

    def _reset(self) -> None:
        self._frames.clear()
        self._waiting.clear()
        self._held, self._published_at = None, -math.inf

    def _on_image(self, image: Image) -> None:
        self._heard, stamp = self.now(), convert.seconds(image.header.stamp)
        try:
            self._waiting.append((stamp, image.header.frame_id.lstrip("/"), self._finder.find(image)))
        except InputError as error:
            self.report(DiagnosticStatus.WARN, f"{self._topic}: {error}", faults=faults_behind(error))
        self._publish()

    def _publish(self) -> None:
        now, fixed = self.now(), self.robot.fixed_frame
        while self._waiting and self._place(*self._waiting[0], now):
            self._waiting.popleft()
        if (
            self._held
            and now - self._held[0] <= max(self._layout.hold, TF_TIMEOUT)
            and now > self._published_at
        ):
            transform = convert.transform_to_msg(self._held[1], now, fixed, self._layout.frame.strip("/"))
            self._tf.publish(TFMessage(transforms=[transform]))
            self._published_at = now
        if abs(now - self._heard) > SILENCE:
            fault = Fault(FaultKind.STALE, self._topic, f"no image for {SILENCE:g} s")
            if math.isinf(self._heard):
                fault = Fault(FaultKind.MISSING, self._topic, NOTHING_YET)
            self.report(DiagnosticStatus.WARN, str(fault), faults=[fault])

    def _place(self, stamp: float, frame: str, found: Located, now: float) -> bool:
        """Use or give up a detection, and say whether that is done."""
        try:
            pose = self._frames.lookup(self.robot.fixed_frame, frame, stamp) @ found.camera_from_work
        except InputError as error:
            if given_up := abs(now - stamp) > TF_TIMEOUT:
                self.report(DiagnosticStatus.WARN, f"{self._topic}: {error}", faults=faults_behind(error))
            return given_up
        self._held = (stamp, pose)
        header = convert.header(stamp, self.robot.fixed_frame)
        self._seen.publish(PoseStamped(header=header, pose=convert.pose_to_msg(pose)))
        values = {"error (px)": f"{found.error:.2f}", "uncertainty (m)": f"{found.uncertainty:.4f}"}
        odd = f"; left out {list(found.left_out)}, which do not fit" if found.left_out else ""
        level = DiagnosticStatus.WARN if odd else DiagnosticStatus.OK
        self.report(level, f"located by the markers {list(found.used)}{odd}", lambda: values)
        return True


def main() -> None:
    """Run the node."""
    run_node(MarkersNode)


if __name__ == "__main__":
    main()
