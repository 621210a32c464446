"""Reads rosbag2 recordings, and gives the message types to write them, with the rosbags library."""

from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.interfaces import Qos
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from leeway_model.errors import InputError

LITTLE_ENDIAN = b"\x00\x01"
RECOVERY = "If its recorder was cut off, try `ros2 bag reindex`, or `mcap recover` for an MCAP file"


def typestore() -> Typestore:
    """Jazzy's types, and Leeway's own."""
    from ament_index_python.packages import get_package_share_directory

    store = get_typestore(Stores.ROS2_JAZZY)
    for file in Path(get_package_share_directory("leeway_msgs"), "msg").glob("*.msg"):
        store.register(get_types_from_msg(file.read_text(), f"leeway_msgs/msg/{file.stem}"))
    return store


def decode(types: Typestore, data: bytes, kind: str) -> Any:
    """The message of a type such as sensor_msgs/msg/Image in those CDR bytes.

    Fast DDS's serialiser leaves spare bytes after a message with empty lists, which rosbags would refuse.
    """
    if bytes(data[:2]) != LITTLE_ENDIAN:
        return types.deserialize_cdr(data, kind)
    definition = types.get_msgdef(kind)
    return definition.deserialize_cdr_le(memoryview(data)[4:], 0, definition.cls, types)[0]


class Bag:
    """Reads a recording: a bag's folder, or one MCAP or SQLite file of it.

    `types` gives each topic's message type, and `offers` its publishers' QoS where that was recorded.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        if not path.exists():
            raise InputError(f"{path}: no such bag")
        try:
            self._reader = AnyReader([path], default_typestore=typestore())
            self._reader.open()
        except Exception as error:  # rosbags lets through whatever its storage libraries raise.
            raise InputError(f"{path}: not a readable rosbag2 recording: {error}. {RECOVERY}") from None
        self.types = {each.topic: each.msgtype.rpartition("/")[2] for each in self._reader.connections}
        self.offers: dict[str, list[Qos]] = {
            each.topic: getattr(each.ext, "offered_qos_profiles", []) for each in self._reader.connections
        }

    def count(self, topics: Collection[str]) -> int:
        """How many messages those topics have."""
        return sum(each.msgcount for each in self._reader.connections if each.topic in topics)

    def topics(self, kind: str, namespace: str = "") -> list[str]:
        """The topics of a type, such as Imu, within a namespace."""
        prefix = f"/{namespace.strip('/')}".rstrip("/") + "/"
        return [topic for topic, found in self.types.items() if found == kind and topic.startswith(prefix)]

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, Any]]:
        """Topic and message, in the order recorded. The bag is closed at the end."""
        return ((topic, message) for topic, _, message in self.records(topics, lambda _: True))

    def records(
        self, topics: Collection[str], wants: Callable[[str], bool]
    ) -> Iterator[tuple[str, float, Any]]:
        """As `messages`, with the seconds at which each was recorded. It is None unless `wants(topic)`."""
        try:
            wanted = [each for each in self._reader.connections if each.topic in topics]
            for connection, time, data in self._reader.messages(wanted) if wanted else ():
                message = self._decode(data, connection.msgtype) if wants(connection.topic) else None
                yield connection.topic, 1e-9 * time, message
        except Exception as error:
            raise InputError(f"{self._path}: damaged or cut short: {error}") from None
        finally:
            self._reader.close()

    def _decode(self, data: bytes, kind: str) -> Any:
        reader = self._reader
        return decode(reader.typestore, data, kind) if reader.is2 else reader.deserialize(data, kind)
