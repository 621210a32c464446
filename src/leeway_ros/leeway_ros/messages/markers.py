"""Markers for RViz and the web view."""

import math
from pathlib import Path

import numpy as np
from geometry_msgs.msg import Quaternion, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.scene.solids import Obstacle
from leeway_ros.messages import convert

Colour = tuple[float, float, float, float]
SOLIDS = {
    "box": Marker.CUBE,
    "plane": Marker.CUBE,
    "cylinder": Marker.CYLINDER,
    "sphere": Marker.SPHERE,
    "mesh": Marker.MESH_RESOURCE,
}


def colour(rgba: Colour) -> ColorRGBA:
    """Red, green, blue and opacity, each from 0 to 1."""
    return ColorRGBA(r=rgba[0], g=rgba[1], b=rgba[2], a=rgba[3])


def lines(name: str, starts: Array, ends: Array, width: float, colours: Colour | Array) -> Marker:
    """Lines of one colour, or with a row of colour each. With no lines, it removes the marker."""
    marker = Marker(ns=name, type=Marker.LINE_LIST, scale=Vector3(x=width))
    marker.action = Marker.ADD if len(starts) else Marker.DELETE
    marker.points = convert.points(np.stack([starts, ends], axis=1).reshape(-1, 3))
    if isinstance(colours, tuple):
        marker.color = colour(colours)
    else:
        marker.color = colour((1.0, 1.0, 1.0, 1.0))
        marker.colors = [each for row in colours.tolist() for each in [colour(row)] * 2]
    return marker


def solid(obstacle: Obstacle, world_from_obstacle: Array, rgba: Colour, plane_size: float) -> Marker:
    """An obstacle under its own name. A plane is drawn as a square, and a mesh is named by its file."""
    scales = {"plane": (plane_size, plane_size, 0.002), "mesh": (obstacle.scale,) * 3}
    x, y, z = scales.get(obstacle.shape) or (2 * obstacle.half_extents).tolist()
    return Marker(
        ns=obstacle.name,
        type=SOLIDS[obstacle.shape],
        pose=convert.pose_to_msg(world_from_obstacle),
        scale=Vector3(x=x, y=y, z=z),
        color=colour(rgba),
        mesh_resource=Path(obstacle.file).absolute().as_uri() if obstacle.file else "",
    )


def capsules(name: str, segments: Array, radii: Array, rgba: Colour) -> list[Marker]:
    """Draw each capsule of (k, 2, 3) as a tube and two balls. Their ids count from 1."""
    drawn: list[Marker] = []

    def add(kind: int, centre: Array, width: float, length: float) -> Marker:
        drawn.append(Marker(ns=name, id=len(drawn) + 1, type=kind, color=colour(rgba)))
        drawn[-1].pose.position = convert.points(centre[None])[0]
        drawn[-1].scale = Vector3(x=width, y=width, z=length)
        return drawn[-1]

    turns = poses.turning_z_onto(segments[:, 1] - segments[:, 0]).tolist()
    for (a, b), width, (x, y, z, w) in zip(segments, (2 * radii).tolist(), turns, strict=True):
        tube = add(Marker.CYLINDER, (a + b) / 2, width, round(math.dist(a, b), 3))
        tube.pose.orientation = Quaternion(x=x, y=y, z=z, w=w)
        add(Marker.SPHERE, a, width, width)
        add(Marker.SPHERE, b, width, width)
    return drawn


def in_frame(frame: str, drawn: list[Marker]) -> list[Marker]:
    """Set the markers' frame, in place, and return them.

    Those that share a name and an id, as the boxes round a mesh do, get ids of their own.
    """
    taken = set[tuple[str, int]]()
    for marker in drawn:
        marker.header.frame_id = frame
        while (marker.ns, marker.id) in taken:
            marker.id += 1
        taken.add((marker.ns, marker.id))
    return drawn
