"""A node that records a robot's inputs and outputs to a rosbag2 folder with one MCAP file."""

import shutil
from pathlib import Path
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer

from leeway_model.errors import InputError
from leeway_model.files.writing import check_new_folder
from leeway_ros import parameters
from leeway_ros.bags import typestore
from leeway_ros.messages import convert
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node

#: Recording ends, with a sound bag, when less than this many bytes are free.
LEAST_FREE = 500 << 20


class Recorder(RobotNode):
    """Writes the chosen topics to a bag.

    It subscribes to each topic once that has a publisher. The bag is complete when the node has ended.
    """

    def __init__(self) -> None:
        super().__init__("recorder")
        self._folder = Path(parameters.parameter(self, "folder", "leeway-bag", "A new folder"))
        self._waiting = {
            self.resolve_topic_name(name) for name in parameters.names(self, "topics", "What to record")
        }
        check_new_folder(self._folder)
        self._types = typestore()
        try:
            if self._folder.is_dir():
                self._folder.rmdir()
            self._writer: Writer | None = Writer(self._folder, version=9, storage_plugin=StoragePlugin.MCAP)
            self._writer.open()
        except OSError as error:
            raise InputError(f"cannot write {self._folder}: {error.strerror}") from None
        self.every(0.2, self._look)

    def wind_down(self) -> bool:
        """Finish the bag."""
        if self._writer:
            self._writer.close()
            self._writer = None
        return True

    def _look(self) -> None:
        if self._writer and shutil.disk_usage(self._folder).free < LEAST_FREE:
            self.get_logger().error(f"the disk is nearly full, so {self._folder} ends here")
            self.wind_down()
        for topic in sorted(self._waiting):
            if self._writer and (publishers := self.get_publishers_info_by_topic(topic)):
                self._waiting.remove(topic)
                self._record(self._writer, topic, publishers)

    def _record(self, writer: Writer, topic: str, publishers: list[Any]) -> None:
        kind, offers = publishers[0].topic_type, [each.qos_profile for each in publishers]
        qos = QoSProfile(depth=100, reliability=ReliabilityPolicy(max(offer.reliability for offer in offers)))
        qos.durability = DurabilityPolicy(max(offer.durability for offer in offers))
        never = interfaces.QosTime(0, 0)
        stored = interfaces.Qos(
            interfaces.QosHistory.KEEP_LAST,
            qos.depth,
            interfaces.QosReliability(qos.reliability.value),
            interfaces.QosDurability(qos.durability.value),
            never,
            never,
            interfaces.QosLiveliness.AUTOMATIC,
            never,
            False,
        )
        connection = writer.add_connection(topic, kind, typestore=self._types, offered_qos_profiles=[stored])

        def write(data: bytes) -> None:
            if self._writer:
                self._writer.write(connection, round(1e9 * self.now()), data)

        self.create_subscription(convert.message_class(kind), topic, write, qos, raw=True)


if __name__ == "__main__":
    run_node(Recorder)
