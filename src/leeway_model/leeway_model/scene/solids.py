"""Obstacles and regions."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import poses, shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot.mount import Surface
from leeway_model.settings import REQUIRED, ZERO, Settings, Vector, setting

SIZES = {"box": ("size",), "cylinder": ("radius", "length"), "sphere": ("radius",), "plane": (), "mesh": ()}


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
