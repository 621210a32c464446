"""The shapes of a URDF's links, and the mesh files that they name."""

import functools
import io
import logging
import os
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np

from leeway_model.errors import InputError
from leeway_model.files.reading import decode_any, decode_xml, read_bytes
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array

MESH_KINDS = ("stl", "dae", "obj")
MAX_MESH_BYTES = 100 << 20
MAX_TRIANGLES = 2_000_000

logging.getLogger("trimesh").setLevel(logging.CRITICAL)


class Shape(NamedTuple):
    """A <visual> or <collision>. `size` is a primitive's bounding box, or a mesh's scale."""

    kind: str
    link_from_shape: Array
    size: Array
    filename: str
    element: ET.Element


def numbers(element: ET.Element | None, attribute: str, default: str = "") -> list[float]:
    """The numbers in an attribute."""
    text = default if element is None else element.get(attribute, default)
    try:
        if np.isfinite(values := [float(word) for word in text.split()]).all():
            return values
    except ValueError:
        pass
    raise InputError(f"{attribute}={text!r} is not a list of finite numbers")


def origin(element: ET.Element) -> Array:
    """The pose in an element's <origin>."""
    xyz, rpy = (numbers(element.find("origin"), name, "0 0 0") for name in ("xyz", "rpy"))
    if len(xyz) != 3 or len(rpy) != 3:
        raise InputError("an origin needs three numbers in xyz and in rpy")
    return poses.from_xyz_rpy(xyz, rpy)


def shapes(link: ET.Element, tag: str) -> list[Shape]:
    """A link's shapes under `tag`, visual or collision."""
    found = []
    for element in link.iterfind(tag):
        solid = element.find("geometry/*")
        kind = "none" if solid is None else solid.tag
        size = []
        if kind in ("box", "mesh"):
            size = numbers(solid, "size") if kind == "box" else numbers(solid, "scale", "1 1 1")
        elif kind in ("cylinder", "sphere"):
            widths = [2 * radius for radius in numbers(solid, "radius")]
            size = 2 * widths + (widths if kind == "sphere" else numbers(solid, "length"))
        if solid is None or len(size) != 3:
            raise InputError(f"a <{tag}> needs a box, cylinder, sphere or mesh with its sizes; found {kind}")
        found.append(Shape(kind, origin(element), np.array(size), solid.get("filename", ""), element))
    return found


def find_package(name: str, near: Path, packages: Mapping[str, Path]) -> Path | None:
    """Find a ROS package's folder, or None.

    It looks among those given, then the folders from `near` upwards, then the sourced ROS packages.
    """
    if name in packages:
        return packages[name]
    for folder in (near.absolute(), *near.absolute().parents):
        manifest = folder / "package.xml"
        if folder.name == name or (manifest.is_file() and f"<name>{name}<".encode() in manifest.read_bytes()):
            return folder
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    return next(filter(os.path.isdir, (Path(prefix, "share", name) for prefix in prefixes)), None)


def find_mesh(filename: str, folder: Path, packages: Mapping[str, Path]) -> Path:
    """The file that a description in `folder` means. Raises `InputError` if it is not there."""
    scheme, _, rest = filename.replace("\\", "/").rpartition("://")
    if scheme in ("package", "model"):
        name, _, rest = rest.partition("/")
        if (package := find_package(name, folder, packages)) is None:
            raise InputError(f"cannot find the package of {filename}; give --package {name}=PATH")
        folder, rest = package, rest.lstrip("/")
    elif scheme not in ("", "file"):
        raise InputError(f"{filename}: only package://, file:// and plain paths are read")
    for path in (folder / rest, folder / unquote(rest)):
        if os.path.isfile(path):
            return path.absolute()
    raise InputError(f"the mesh {filename} is missing: there is no file {folder / rest}")


@functools.lru_cache(64)
def load_mesh(path: Path) -> tuple[Any, ...]:
    """A file's parts as trimesh meshes, in a DAE file's stated units. As in ROS, its up axis is ignored."""
    import trimesh  # Slow to import, and the shipped robots have no meshes.

    kind = path.suffix.lower().lstrip(".")
    if kind not in MESH_KINDS:
        raise InputError(f"{path}: meshes must be STL, DAE or OBJ")
    data = read_bytes(path, MAX_MESH_BYTES)
    if kind == "dae":
        data = decode_xml(data, path).encode()
    elif kind == "obj" or len(data) != 84 + 50 * int.from_bytes(data[80:84], "little"):  # No binary STL.
        data = decode_any(data, path).replace("\r\n", "\n").replace("\r", "\n").encode()
    try:
        scene: Any = trimesh.load_scene(io.BytesIO(data), kind, process=False)
        parts = [part for part in scene.dump() if isinstance(part, trimesh.Trimesh) and len(part.faces)]
        for part in parts if kind == "dae" else ():
            stated = str(part.metadata.get("units", ""))
            part.apply_scale(float(stated.partition("*")[0]) if "*" in stated else 1.0)
    except Exception as error:  # trimesh lets through whatever its parsers raise.
        raise InputError(f"{path}: not a valid {kind.upper()} file: {error}") from None
    if not parts or not all(np.isfinite(part.vertices).all() for part in parts):
        raise InputError(f"{path}: it has no triangles, or a corner that is not finite")
    if sum(len(part.faces) for part in parts) > MAX_TRIANGLES:
        raise InputError(f"{path}: more than the limit of {MAX_TRIANGLES:,} triangles")
    return tuple(parts)


def triangles(shape: Shape, folder: Path, packages: Mapping[str, Path]) -> Array:
    """A shape's surface as triangles (t, 3, 3) in the link's frame.

    Those of a cylinder or sphere enclose it.
    """
    from trimesh import creation

    if shape.kind == "mesh":
        parts = load_mesh(find_mesh(shape.filename, folder, packages))
        corners = np.concatenate([part.triangles for part in parts])
    elif shape.kind == "box":
        corners = creation.box().triangles
    elif shape.kind == "cylinder":
        corners = creation.cylinder(0.5 / np.cos(np.pi / 48), 1.0, sections=48).triangles
    else:
        ball = creation.icosphere(3)
        corners = ball.triangles * 0.5 / (ball.face_normals * ball.triangles[:, 0]).sum(axis=1).min()
    return poses.apply(shape.link_from_shape, np.asarray(corners) * shape.size)
