"""Writes SDF elements."""

import re
import xml.etree.ElementTree as ET
from collections.abc import Mapping

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array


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


def add_system(parent: ET.Element, name: str, content: Mapping[str, object] | None = None) -> ET.Element:
    """Add one of Gazebo's own systems by its class, such as DiffDrive."""
    file = "-".join(re.findall("[A-Z][a-z]*", name)).lower()
    return add(parent, "plugin", content, filename=f"gz-sim-{file}-system", name=f"gz::sim::systems::{name}")


def inertial(mass: float, moments: tuple[float, ...]) -> dict[str, object]:
    """The content of an <inertial>, from the moments about the link's own axes."""
    return {"mass": mass, "inertia": dict(zip(("ixx", "iyy", "izz"), moments, strict=True))}


def friction(coefficient: float) -> dict[str, object]:
    """The content of a collision's <surface>. Of two that touch, the lower coefficient counts."""
    return {"friction": {"ode": {"mu": coefficient, "mu2": coefficient}}}


def add_sensor(parent: ET.Element, kind: str, frame: str, topic: str, rate: float, **more: object) -> None:
    """Add a sensor whose messages carry `frame`, which is also its name."""
    content = {"topic": topic, "gz_frame_id": frame, "update_rate": rate, "always_on": True, **more}
    add(parent, "sensor", content, name=frame, type=kind)


def add_actor(world: ET.Element, name: str, times: Array, places: Array) -> ET.Element:
    """Add an actor that is at each of (n, 6) places, as x y z roll pitch yaw, at those seconds.

    It then starts again. Gazebo Harmonic's renderer hangs on a script that does not loop.
    """
    actor = add(world, "actor", name=name)
    script = add(actor, "script", {"loop": True, "auto_start": True})
    # At full tension, the spline through the places runs straight from each to the next.
    trajectory = add(script, "trajectory", id="0", type="path", tension="1")
    for time, place in zip(times.tolist(), places.tolist(), strict=True):
        add(trajectory, "waypoint", {"time": round(time, 6), "pose": tuple(place)})
    return actor


def add_visual(holder: ET.Element, geometry: Mapping[str, object], colour: tuple[float, ...]) -> ET.Element:
    """Give a model or an actor one link that is seen, and return the link."""
    visual = {"geometry": geometry, "material": {"ambient": colour, "diffuse": colour}}
    link = add(holder, "link", name="link")
    add(link, "visual", visual, name="visual")
    return link
