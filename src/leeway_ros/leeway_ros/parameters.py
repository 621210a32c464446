"""ROS parameters, including those that override a block of robot.yaml."""

import dataclasses
from collections.abc import Sequence
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from leeway_model.errors import InputError, unknown
from leeway_model.robot import Robot
from leeway_model.scene import load_scene
from leeway_model.scene.solids import Obstacle, Region
from leeway_model.settings import Settings, within

S = TypeVar("S", bound=Settings)
V = TypeVar("V", str, bool, int, float)


def _declare(node: Node, name: str, default: Any, description: str, live: bool = False) -> Any:
    if not node.has_parameter(name):
        descriptor = ParameterDescriptor(description=description, read_only=not live, dynamic_typing=True)
        node.declare_parameter(name, default, descriptor)
    value = node.get_parameter_or(name).value
    return default if value is None else value


def parameter(node: Node, name: str, default: V, description: str) -> V:
    """Declare a parameter that has its default's type, and return its value."""
    value = _declare(node, name, default, description)
    if type(value) is not type(default):
        raise InputError(f"parameter {name}: expected a value such as {default!r}, got {value!r}")
    return value


def names(node: Node, name: str, description: str) -> list[str]:
    """Declare a list of names, empty by default, and return it."""
    value = _declare(node, name, None, description) or []
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise InputError(f"parameter {name}: expected a list of names, got {value!r}")
    return list(dict.fromkeys(filter(None, value)))


def overridden(node: Node, block: str, settings: S) -> S:
    """Declare `block.NAME` for each plain setting, and return the settings with the user's values.

    The live ones can be set later if the node is `tunable`, and it must then heed them.
    """
    values = {}
    tunable = getattr(node, "tunable", False)
    for field in dataclasses.fields(settings):
        default = getattr(settings, field.name)
        if isinstance(default, bool | int | float | str):
            unit = f" ({field.metadata['unit']})" if field.metadata["unit"] else ""
            values[field.name] = _declare(
                node,
                f"{block}.{field.name}",
                default,
                field.metadata["doc"] + unit,
                tunable and field.metadata["live"],
            )
    # rclpy ignores a value for an undeclared name, and a misspelt margin must not pass unseen.
    for name, given in node._parameter_overrides.items():
        garbled = name == block and isinstance(given.value, str)
        if garbled or (name.startswith(f"{block}.") and not node.has_parameter(name)):
            raise unknown("parameter", name, (f"{block}.{key}" for key in values))
    with within(f"parameter {block}"):
        return dataclasses.replace(settings, **values)


def with_sources(node: Node, robot: Robot, topics: Sequence[str], *, all_there_are: bool = True) -> Robot:
    """Declare each `sources.TOPIC.NAME` that the user gave, and return the robot with those values.

    If the node's `topics` are `all_there_are`, a block for another one is a mistake.
    """
    blocks = {name.lstrip("/"): dataclasses.asdict(block) for name, block in robot.settings.sources.items()}
    read = [topic.lstrip("/") for topic in topics]
    if all_there_are and (unused := [name for name in blocks if name not in read]):
        node.get_logger().info(f"sources: this node reads {', '.join(read)}, and not {', '.join(unused)}")
    for name in [name for name in node._parameter_overrides if name.startswith("sources.")]:
        topic, _, key = name.removeprefix("sources.").lstrip("/").rpartition(".")
        if all_there_are and topic not in read:
            raise InputError(f"parameter {name}: {unknown('source', topic, read)}")
        blocks.setdefault(topic, {})[key] = _declare(node, name, None, f"A setting of {topic}")
    with within("parameter"):
        return robot.with_settings(sources=blocks) if blocks else robot


def scene(node: Node, robot: Robot) -> tuple[Sequence[Obstacle], Sequence[Region]]:
    """Declare `scene`, and return its known obstacles and its regions."""
    name = parameter(node, "scene", "", "A scene whose known obstacles and regions count")
    loaded = load_scene(name, robot) if name else None
    return (loaded.known, loaded.regions) if loaded else ((), ())
