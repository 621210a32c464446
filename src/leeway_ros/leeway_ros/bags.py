"""Reads rosbag2 recordings, and gives the message types to write them, with the rosbags library."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from leeway_model.errors import InputError


def typestore() -> Typestore:
    """Jazzy's types, and Leeway's own."""
    from ament_index_python.packages import get_package_share_directory

    store = get_typestore(Stores.ROS2_JAZZY)
    for file in Path(get_package_share_directory("leeway_msgs"), "msg").glob("*.msg"):
        store.register(get_types_from_msg(file.read_text(), f"leeway_msgs/msg/{file.stem}"))
    return store


class Bag:
    """Reads a recording: a bag's folder, or one MCAP or SQLite file of it.

    `types` gives each topic's message type.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        if not path.exists():
            raise InputError(f"{path}: no such bag")
        try:
            self._reader = AnyReader([path], default_typestore=typestore())
            self._reader.open()
        except Exception as error:  # rosbags lets through whatever its storage libraries raise.
            raise InputError(f"{path}: not a readable rosbag2 recording: {error}") from None
        self.types = {each.topic: each.msgtype.rpartition("/")[2] for each in self._reader.connections}

    def topics(self, kind: str, namespace: str = "") -> list[str]:
        """The topics of a type, such as Imu, within a namespace."""
        prefix = f"/{namespace.strip('/')}".rstrip("/") + "/"
        return [topic for topic, found in self.types.items() if found == kind and topic.startswith(prefix)]

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, Any]]:
        """Topic and message, in the order recorded. The bag is closed at the end."""
        try:
            wanted = [each for each in self._reader.connections if each.topic in topics]
            for connection, _, data in self._reader.messages(wanted) if wanted else ():
                yield connection.topic, self._reader.deserialize(data, connection.msgtype)
        except Exception as error:
            raise InputError(f"{self._path}: damaged or cut short: {error}") from None
        finally:
            self._reader.close()
