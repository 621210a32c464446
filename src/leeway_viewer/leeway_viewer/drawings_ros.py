"""Converts markers and point clouds to drawings."""

import functools
from pathlib import Path

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from leeway_model.errors import InputError
from leeway_model.geometry import link_shapes, poses
from leeway_model.geometry.poses import Array
from leeway_ros.messages import convert
from leeway_ros.messages.clouds import read_cloud
from leeway_viewer.picture import Colour, Drawing, Label, Lines, Mesh, Points, Shape, Solid, subsample

SHAPES: dict[int, Shape] = {Marker.CUBE: "box", Marker.CYLINDER: "cylinder", Marker.SPHERE: "sphere"}


def from_marker(marker: Marker, world_from_frame: Array) -> Drawing | None:
    """Convert a marker to a drawing, or to None if there is nothing to draw.

    Raises `InputError` for a marker that cannot be drawn.
    """
    rotation = marker.pose.orientation
    xyzw = (rotation.x, rotation.y, rotation.z, rotation.w)
    # As in RViz, a quaternion of zeros means no rotation.
    frame_from_marker = poses.from_xyz_quaternion(
        convert.xyz(marker.pose.position), xyzw if any(xyzw) else (0, 0, 0, 1)
    )
    pose, size, colour = world_from_frame @ frame_from_marker, convert.xyz(marker.scale), _rgba(marker.color)
    if not np.isfinite([*size, *colour]).all():
        raise InputError(f"marker {marker.ns!r} has a scale or colour that is not finite")

    if marker.type in SHAPES:
        return Solid(pose, SHAPES[marker.type], size, colour) if min(size) > 0 else None
    if marker.type == Marker.MESH_RESOURCE:
        return Mesh(pose, *_mesh(marker.mesh_resource, size), colour)
    if marker.type == Marker.TEXT_VIEW_FACING:
        return Label(pose, marker.text) if marker.text else None
    if marker.type == Marker.LINE_LIST:
        return _lines(marker, pose)
    raise InputError(
        f"marker {marker.ns!r} has type {marker.type}; "
        "valid choices: CUBE, CYLINDER, SPHERE, MESH_RESOURCE, LINE_LIST, TEXT_VIEW_FACING"
    )


def from_cloud(message: PointCloud2, world_from_frame: Array) -> Points | None:
    """Convert a cloud to a subsampled drawing, or to None if no point is finite.

    Raises `InputError` for an unusable layout.
    """
    points = read_cloud(message).points
    kept = subsample(points)
    return Points(world_from_frame, points[kept], _intensities(message, kept)) if len(kept) else None


def _rgba(colour: ColorRGBA) -> Colour:
    return (colour.r, colour.g, colour.b, colour.a)


@functools.lru_cache(64)
def _mesh(resource: str, scale: tuple[float, float, float]) -> tuple[Array, Array]:
    """A file's vertices and faces. They are the same objects each time, so the page is sent them once."""
    parts = link_shapes.load_mesh(link_shapes.find_mesh(resource, Path(), {}))
    firsts = np.cumsum([0, *(len(part.vertices) for part in parts[:-1])])
    faces = [part.faces + first for part, first in zip(parts, firsts, strict=True)]
    return np.vstack([part.vertices for part in parts]) * scale, np.vstack(faces)


def _lines(marker: Marker, pose: Array) -> Lines | None:
    count = len(marker.points)
    if count % 2:
        raise InputError(f"marker {marker.ns!r} is a LINE_LIST with an odd number of points, {count}")
    segments = np.array([convert.xyz(point) for point in marker.points]).reshape(-1, 2, 3)
    if len(marker.colors) == count:
        rgba = [_rgba(colour) for colour in marker.colors]
    else:
        rgba = [_rgba(marker.color)] * count
    colours = np.array(rgba).reshape(-1, 2, 4)
    finite = np.isfinite(segments).all(axis=(1, 2)) & np.isfinite(colours).all(axis=(1, 2))
    return Lines(pose, segments[finite], colours[finite], marker.scale.x) if finite.any() else None


def _intensities(message: PointCloud2, indices: Array) -> Array:
    """Read the intensities of the points at `indices`, from 0 to 1.

    Without an intensity field of the skin's kind, they are all 1.
    """
    step = message.point_step
    packed = len(message.data) == message.width * message.height * step and not message.is_bigendian
    for field in message.fields:
        if (
            packed
            and field.name == "intensity"
            and field.datatype == PointField.FLOAT32
            and field.offset + 4 <= step
        ):
            values: Array = np.ndarray(len(message.data) // step, "<f4", message.data, field.offset, step)
            return np.clip(np.nan_to_num(values[indices], nan=1.0), 0, 1)
    return np.ones(len(indices))
