"""Writes SDF elements."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping

import numpy as np

from leeway_model.geometry import poses


def add(parent: ET.Element, tag: str, content: object = None, /, **attributes: str) -> ET.Element:
    """Add a child element, and return it.

    As `content`, a mapping becomes its children, a (4, 4) array a pose, and a tuple its numbers.
    """
    element = ET.SubElement(parent, tag, attributes)
    if isinstance(content, np.ndarray) and content.shape == (4, 4):
        content = (*content[:3, 3], *poses.rpy_of(content))
    if isinstance(content, Mapping):
        for name, value in content.items():
            add(element, name, value)
    elif isinstance(content, tuple):
        element.text = " ".join(f"{number:.9g}" for number in content)
    elif content is not None:
        element.text = str(content).lower() if isinstance(content, bool) else str(content)
    return element


def add_sensor(parent: ET.Element, kind: str, frame: str, topic: str, rate: float, **more: object) -> None:
    """Add a sensor whose messages carry `frame`, which is also its name."""
    content = {"topic": topic, "gz_frame_id": frame, "update_rate": rate, "always_on": True, **more}
    add(parent, "sensor", content, name=frame, type=kind)
