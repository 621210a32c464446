"""The skin's node: RangeArray, Range and LaserScan topics in, skin/points out."""

from collections.abc import Callable
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from leeway_msgs.msg import RangeArray
from sensor_msgs.msg import LaserScan, PointCloud2, Range
from visualization_msgs.msg import Marker

from leeway_model.errors import InputError
from leeway_model.faults import (
    describe,
)
from leeway_model.timing import Pacer
from leeway_ros import parameters
from leeway_ros.listeners.held import listen_to_held
from leeway_ros.listeners.joints import JointListener
from leeway_ros.listeners.odometry import listen_to_odometry
from leeway_ros.listeners.scene import listen_to_scene
from leeway_ros.messages import clouds, markers
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node
from leeway_skin.beams import Readings
from leeway_skin.readings_ros import from_array, from_range, from_scan
from leeway_skin.skin import RANGES_TOPIC, Skin

CLEAR_COLOUR = (0.35, 0.65, 0.95, 0.35)
HIT_COLOUR = (0.15, 0.5, 0.95, 0.9)
#: A clear beam is drawn as a stub, this share of the robot's reach long.
STUB = 0.04


class SkinNode(RobotNode):
    """Publishes what the range sensors hit, as the cloud skin/points.

    It publishes no cloud while an input is at fault, so that `distance` reports it and the robot brakes.
    """

    def __init__(self) -> None:
        super().__init__("skin", "skin", "safety")
        arrays = parameters.names(
            self, "range_arrays", f"RangeArray topics. With no topic of any kind, {RANGES_TOPIC}"
        )
        ranges = parameters.names(self, "ranges", "Range topics")
        scans = parameters.names(self, "scans", "LaserScan topics")
        if not (arrays or ranges or scans):
            arrays = [RANGES_TOPIC]
        kinds = [(RangeArray, from_array, arrays), (Range, from_range, ranges), (LaserScan, from_scan, scans)]
        read = [*arrays, *ranges, *scans]
        self.robot = parameters.with_sources(self, self.robot, read, all_there_are=False)
        self._skin = Skin(self.robot, read, arrays=arrays, known=parameters.scene(self, self.robot)[0])
        self._skin.compile()
        self._pacer = Pacer(self.robot.settings.skin.rate)
        self._points = self.create_publisher(PointCloud2, "skin/points", 2)
        self._joints = JointListener(self, self._skin.joints.add, polled=True)
        for kind, reader, topics in kinds:
            for topic in topics:
                self._listen(kind, topic, reader)
        listen_to_odometry(self, self._skin.odometry)
        listen_to_held(self, self._skin.hold)
        listen_to_scene(self, self._skin.rearrange)
        self.on_time_reset(self._skin.reset)
        self.every(self._pacer.period / 2, lambda: self._update(self._pacer.on_timer))
        self.draw("skin/markers", self._markers)

    def _listen(self, kind: type, topic: str, read: Callable[[Any], Readings]) -> None:
        def take(message: Any) -> None:
            try:
                self._skin.observe(topic, read(message))
            except InputError as error:
                self._skin.refuse(topic, str(error))
            self._update(self._pacer.on_data)

        self.listen(kind, topic, take)

    def _update(self, due: Callable[[float], bool]) -> None:
        self._joints.catch_up()
        now, skin = self.now(), self._skin
        if not due(now):
            return
        skin.update(now)
        if faults := skin.faults(now):
            self.report(DiagnosticStatus.ERROR, describe(faults[:3]), faults=faults[:3])
            return
        stamp, points, strength = skin.cloud()
        self._points.publish(
            clouds.make_cloud(np.column_stack([points, strength]), stamp, self.robot.world_frame)
        )
        blind = skin.blind(now)
        level = DiagnosticStatus.WARN if blind else DiagnosticStatus.OK
        message = f"no valid reading from {', '.join(blind[:5])}" if blind else "sensing"
        self.report(level, message, lambda: {"points": str(len(points)), "blind sensors": str(len(blind))})

    def _markers(self) -> list[Marker]:
        beams, reach = self._skin.beams(), self.robot.size
        if not beams:
            return []
        origins, directions, lengths, hits = (
            np.concatenate([getattr(each, name) for each in beams])
            for name in ("origins", "directions", "lengths", "hits")
        )
        ends = origins + directions * np.where(hits, lengths, np.minimum(lengths, STUB * reach))[:, None]
        clear = ~hits & np.isfinite(lengths)
        return [
            markers.lines("beams", origins[clear], ends[clear], 0.0015 * reach, CLEAR_COLOUR),
            markers.lines("hits", origins[hits], ends[hits], 0.0015 * reach, HIT_COLOUR),
        ]


def main() -> None:
    """Run the node."""
    run_node(SkinNode)


if __name__ == "__main__":
    main()
