"""Obstacles and regions."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.geometry import poses, shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot.mount import Surface
from leeway_model.settings import MAX_MAGNITUDE, REQUIRED, ZERO, Settings, Vector, setting, within

SIZES = {"box": ("size",), "cylinder": ("radius", "length"), "sphere": ("radius",), "plane": (), "mesh": ()}
MAX_NAME = 100
#: An outline has at most this many points along an edge.
MOST_ALONG = 20


@dataclass(frozen=True, kw_only=True)
class Obstacle(Settings):
    """A solid in a scene, for the robot to keep clear of.

    A cylinder's axis is its z axis, and a plane is solid on its -z side.
    """

    name: str = setting(REQUIRED, "Shown in results and markers")
    shape: Literal["box", "cylinder", "sphere", "plane", "mesh"] = setting(
        REQUIRED, "box, cylinder, sphere, plane or mesh"
    )
    xyz: Vector = setting(REQUIRED, "Its centre, or a mesh's origin", "m")
    rpy: Vector = setting(ZERO, "Its orientation", "rad")
    size: Vector | None = setting(None, "Edges of a box", "m", above=0)
    radius: float | None = setting(None, "Of a cylinder or sphere", "m", above=0)
    length: float | None = setting(None, "Of a cylinder", "m", above=0)
    file: str = setting("", "Of a mesh: an STL, OBJ or DAE file, relative to the scene")
    scale: float = setting(1.0, "Of a mesh: 0.001 for a file in millimetres", above=0)
    tolerance: float = setting(
        0.005, "How far the boxes that enclose a known mesh may stand off it", "m", least=0.001, most=1
    )
    known: bool = setting(False, "Whether the robot is told of it, and need not sense it")
    path: tuple[Vector, ...] = setting((), "Places that it visits in turn before it returns and repeats", "m")
    speed: float = setting(0.2, "Its speed along the path", "m/s", above=0, most=20)

    def check(self) -> None:
        given = tuple(key for key in ("size", "radius", "length") if getattr(self, key) is not None)
        if given != SIZES[self.shape]:
            needed = " and ".join(SIZES[self.shape]) or "no size"
            raise InputError(f"a {self.shape} takes {needed}; got {', '.join(given) or 'none'}")
        if self.shape == "mesh" and not self.file:
            raise InputError("a mesh takes a file")
        if self.shape != "mesh" and (self.file or self.scale != 1 or self.tolerance != Obstacle.tolerance):
            raise InputError(f"file, scale and tolerance are for a mesh, and not for a {self.shape}")
        if self.known and self.path:
            raise InputError("a known obstacle cannot have a path")

    @property
    def world_from_obstacle(self) -> Array:
        """Its pose at the start."""
        return poses.from_xyz_rpy(self.xyz, self.rpy)

    @property
    def half_extents(self) -> Array:
        """Half the edges of its bounding box, in its own frame. Zero for a plane or a mesh."""
        if self.size is not None:
            return np.array(self.size) / 2
        radius = self.radius or 0.0
        return np.array([radius, radius, radius if self.length is None else self.length / 2])

    def reach_along(self, direction: Array) -> float:
        """How far a box, a cylinder or a sphere extends from its centre along a unit vector."""
        half, (x, y, z) = self.half_extents, np.abs(direction @ self.world_from_obstacle[:3, :3])
        if self.shape == "box":
            return float(half @ (x, y, z))
        return float(half[0] if self.shape == "sphere" else half[0] * np.hypot(x, y) + half[2] * z)

    def outline(self, spacing: float) -> Array:
        """Points (n, 3) on a box, a cylinder or a sphere, about `spacing` apart if there are not too many."""
        half = self.half_extents
        counts = np.clip(np.ceil(2 * half / spacing).astype(int) + 1, 3, MOST_ALONG)
        cube = np.stack(np.meshgrid(*(np.linspace(-1, 1, count) for count in counts)), axis=-1).reshape(-1, 3)
        cube = cube[np.abs(cube).max(axis=1) == 1]
        rounded = cube[:, : {"box": 0, "cylinder": 2, "sphere": 3}[self.shape]]
        rounded /= np.maximum(np.linalg.norm(rounded, axis=1, keepdims=True), 1.0)
        return poses.apply(self.world_from_obstacle, cube * half)


def known_solid(name: str, shape: str, size: Sequence[float], pose: Array) -> Obstacle:
    """A known box, cylinder, sphere or plane at `pose`, by the edges of its bounding box."""
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"name: expected 1 to {MAX_NAME} characters")
    with within(name):
        if shape not in shape_kernels.KINDS:
            raise unknown("shape", shape, shape_kernels.KINDS)
        if shape != "plane" and not (len(size) == 3 and all(0 < edge < MAX_MAGNITUDE for edge in size)):
            raise InputError(f"size: expected three edges above 0, got {list(size)}")
        sizes: dict[str, Any] = {}
        if shape == "box":
            sizes = {"size": tuple(size)}
        elif shape == "cylinder":
            sizes = {"radius": max(size[:2]) / 2, "length": size[2]}
        elif shape == "sphere":
            sizes = {"radius": max(size) / 2}
        xyz, rpy = tuple(pose[:3, 3].tolist()), poses.rpy_of(pose)
        return Obstacle(name=name, shape=shape, xyz=xyz, rpy=rpy, known=True, **sizes)  # type: ignore[arg-type]


def shape_arrays(obstacles: Sequence[Obstacle]) -> shape_kernels.Shapes:
    """The obstacles as the kernels take them. Meshes must have been through `meshes.as_primitives`."""
    return shape_kernels.Shapes(
        np.array([shape_kernels.KINDS.index(obstacle.shape) for obstacle in obstacles], np.int64),
        np.array([obstacle.world_from_obstacle for obstacle in obstacles]).reshape(-1, 4, 4),
        np.array([obstacle.half_extents for obstacle in obstacles]).reshape(-1, 3),
    )


@dataclass(frozen=True, kw_only=True)
class Region(Settings):
    """A box in which the tool may approach whatever is sensed or known, except a tracked person."""

    name: str = setting(REQUIRED, "Shown in markers")
    xyz: Vector = setting(REQUIRED, "Its centre", "m")
    rpy: Vector = setting(ZERO, "Its orientation", "rad")
    size: Vector = setting(REQUIRED, "Its edges", "m", above=0)

    @functools.cached_property
    def box(self) -> Obstacle:
        """The region as a box-shaped solid."""
        return Obstacle(name=f"region {self.name}", shape="box", xyz=self.xyz, rpy=self.rpy, size=self.size)


def inside_any(regions: Sequence[Region], points: Array) -> Array | None:
    """Which of (n, 3) points lie in a region. None if there are no regions."""
    local = [
        (poses.apply(poses.inverse(r.box.world_from_obstacle), points), r.box.half_extents) for r in regions
    ]
    return np.any([(np.abs(at) <= half).all(axis=1) for at, half in local], axis=0) if regions else None


Placed = TypeVar("Placed", Obstacle, Region)


def planes_of(surfaces: Iterable[Surface]) -> list[Obstacle]:
    """The floor and the mounting surface as solids."""
    return [
        Obstacle(name=name, shape="plane", xyz=tuple(pose[:3, 3].tolist()), rpy=poses.rpy_of(pose))
        for name, pose in surfaces
    ]


def moved(solids: Sequence[Placed], new_from_old: Array) -> list[Placed]:
    """Express obstacles or regions in another frame."""
    places = [new_from_old @ poses.from_xyz_rpy(each.xyz, each.rpy) for each in solids]
    return [
        replace(each, xyz=tuple(pose[:3, 3].tolist()), rpy=poses.rpy_of(pose))
        for each, pose in zip(solids, places, strict=True)
    ]
