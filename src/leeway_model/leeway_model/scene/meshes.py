"""Mesh obstacles: their triangles, and the boxes that the robot is told of in their place."""

import functools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import coal
import numpy as np

from leeway_model.errors import InputError
from leeway_model.files.notes import note
from leeway_model.geometry import link_shapes, poses
from leeway_model.geometry.poses import Array
from leeway_model.scene.cover import Box, cover
from leeway_model.scene.solids import Obstacle

#: For each mesh. Every box costs time in each clearance and each tick.
MOST_BOXES = 64
MAX_TRIANGLES = 250_000
#: A mesh that is not between these across, in metres, is in other units.
SMALLEST, LARGEST = 0.002, 20.0
#: Farther than this from its origin, in metres, a mesh's single-precision corners are too coarse.
FARTHEST = 1000.0


def triangles(obstacle: Obstacle) -> Array:
    """A mesh obstacle's triangles (t, 3, 3) in its own frame. Raises `InputError` if they cannot be used."""
    return _read(Path(obstacle.file), obstacle.scale)


def as_primitives(obstacles: Iterable[Obstacle]) -> list[Obstacle]:
    """The obstacles, with each mesh replaced by boxes that enclose it and share its name."""
    found = []
    for obstacle in obstacles:
        if obstacle.shape != "mesh":
            found.append(obstacle)
            continue
        for box in _boxes(Path(obstacle.file), obstacle.scale, obstacle.tolerance):
            pose = obstacle.world_from_obstacle @ box.mesh_from_box
            xyz, rpy, size = tuple(pose[:3, 3]), poses.rpy_of(pose), tuple(box.size)
            found.append(
                Obstacle(name=obstacle.name, shape="box", xyz=xyz, rpy=rpy, size=size, known=obstacle.known)
            )
    return found


def collision_model(corners: Array) -> Any:
    """Triangles (t, 3, 3) as Coal takes them."""
    model = coal.BVHModelOBBRSS()
    model.beginModel(len(corners), 3 * len(corners))
    model.addVertices(corners.reshape(-1, 3))
    model.addTriangles(np.arange(3 * len(corners)).reshape(-1, 3))
    model.endModel()
    return model


def _read(file: Path, scale: float) -> Array:
    parts = link_shapes.load_mesh(file)
    if (count := sum(len(part.faces) for part in parts)) > MAX_TRIANGLES:
        raise InputError(f"{file}: its {count:,} triangles are over an obstacle's limit of {MAX_TRIANGLES:,}")
    if any(part.faces.min() < 0 or part.faces.max() >= len(part.vertices) for part in parts):
        raise InputError(f"{file}: a triangle names a corner that is not there")
    corners = scale * np.concatenate([part.triangles for part in parts])
    size = np.ptp(corners, axis=(0, 1)).max()
    if not SMALLEST <= size <= LARGEST:
        raise InputError(
            f"{file}: it is {size:.4g} m across, and must be from {SMALLEST:g} to {LARGEST:g} m; "
            "a mesh in millimetres needs scale: 0.001, and one in metres needs none"
        )
    if (away := np.abs(corners).max()) > FARTHEST:
        raise InputError(f"{file}: it lies {away:.4g} m from its origin, over the limit of {FARTHEST:g} m")
    if np.abs(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])).max() < 1e-12:
        raise InputError(f"{file}: its triangles have no area")
    return corners


@functools.lru_cache(64)
def _boxes(file: Path, scale: float, tolerance: float) -> list[Box]:
    boxes = cover(_read(file, scale), tolerance, MOST_BOXES)
    if (standoff := max(box.standoff for box in boxes)) > tolerance:
        note(
            file,
            f"its {len(boxes)} boxes stand off it by up to {1000 * standoff:.1f} mm, over the tolerance of "
            f"{1000 * tolerance:g} mm. The robot keeps that much farther away; for a closer fit, "
            "split the mesh into several obstacles",
        )
    return boxes
