"""The robot's outer surface, as a camera sees it."""

import functools
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry import link_shapes, mesh_kernels, poses
from leeway_model.geometry.poses import Array
from leeway_model.robot.robot import Robot
from leeway_model.robot.settings import CapsuleSettings

#: The whole surface has about this many sample points.
SAMPLES = 12_000


class LinkMesh(NamedTuple):
    """One link's surface in its own frame: corners (v, 3) and faces (t, 3)."""

    corners: Array
    faces: Array

    @staticmethod
    def of(triangles: Array) -> "LinkMesh":
        """The mesh of (t, 3, 3) triangles."""
        corners, faces = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
        return LinkMesh(corners, faces.reshape(-1, 3))

    def areas(self) -> Array:
        """(t, 3): each face's normal, which may point either way, times its area."""
        a, b, c = self.corners[self.faces].transpose(1, 0, 2)
        return np.asarray(np.cross(b - a, c - a) / 2)


def seen_shapes(link: ET.Element) -> list[link_shapes.Shape]:
    """What a link looks like: its visual shapes if a mesh is among them, and otherwise its collision ones."""
    visual, collision = (link_shapes.shapes(link, tag) for tag in ("visual", "collision"))
    return visual if has_mesh(visual) or not collision else collision


def has_mesh(shapes: list[link_shapes.Shape]) -> bool:
    """Whether any of them is a mesh."""
    return any(shape.kind == "mesh" for shape in shapes)


class _Surface(NamedTuple):
    links: dict[str, LinkMesh]
    samples: dict[str, Array]
    #: The links that are drawn as their capsules, and whether any link has a mesh.
    stand_ins: tuple[str, ...]
    from_meshes: bool


class Shell:
    """The links' meshes, to draw and to sample. A link whose mesh cannot be read is drawn as its capsules.

    `fingers` is the position of a gripper's joint. With None, the fingers are left out.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        surface = _read(robot.urdf, robot.file.parent, robot.settings.capsules)
        self.links, self._samples, self.stand_ins, self.from_meshes = surface
        self._firsts = np.cumsum([0, *(len(mesh.faces) for mesh in self.links.values())])

    @property
    def rough(self) -> bool:
        """Whether simple shapes stand for some of the arm, which a real one may lie well inside."""
        return bool(self.stand_ins) or not self.from_meshes

    @functools.cached_property
    def face_links(self) -> Array:
        """For each face, as `draw` numbers them: the place of its link in `links`."""
        return np.repeat(np.arange(len(self.links)), np.diff(self._firsts))

    @functools.cached_property
    def face_normals(self) -> Array:
        """(faces, 3): their unit normals, in their links' frames."""
        areas = np.concatenate([np.empty((0, 3)), *(mesh.areas() for mesh in self.links.values())])
        return np.asarray(areas / np.maximum(np.linalg.norm(areas, axis=1, keepdims=True), 1e-30))

    def place(self, q: Array, fingers: float | None) -> Array:
        """`world_from_link` (links, 4, 4). It is NaN for a link whose place is not known."""
        robot = self._robot
        world_from_body, placed = robot.chain.forward(q)[0], np.full((len(self.links), 4, 4), np.nan)
        unknown = robot.fingers.palm_from_link if robot.fingers and fingers is None else ()
        for row, name in enumerate(self.links):
            if name not in unknown and name not in robot.unplaced_links:
                body, body_from_link = robot.link_mount(name, fingers)
                placed[row] = world_from_body[body] @ body_from_link
        return placed

    def points(self, frame_from_links: Array) -> Array:
        """Points (n, 3) all over the surface, with the links at those poses."""
        placed = zip(self._samples.values(), frame_from_links, strict=True)
        points = [poses.apply(pose, samples) for samples, pose in placed if np.isfinite(pose[0, 0])]
        return np.concatenate([np.empty((0, 3)), *points])

    def draw(self, shape: tuple[int, int], pinhole: Array, camera_from_links: Array) -> tuple[Array, Array]:
        """The depth and the face at each pixel, or Inf and -1. `pinhole` is fx, fy, cx and cy."""
        depths, shown = np.full(shape, np.inf, np.float32), np.full(shape, -1, np.int32)
        for mesh, pose, first in zip(self.links.values(), camera_from_links, self._firsts, strict=False):
            if np.isfinite(pose[0, 0]):
                mesh_kernels.draw(depths, shown, *mesh, pose, pinhole, int(first))
        return depths, shown


@functools.lru_cache(8)
def _read(urdf: str, folder: Path, capsules: tuple[CapsuleSettings, ...]) -> _Surface:
    links, stand_ins, from_meshes = {}, [], False
    for link in ET.fromstring(urdf).iterfind("link"):
        name = link.attrib["name"]
        try:
            shapes = seen_shapes(link)
            parts = [link_shapes.triangles(shape, folder, {}) for shape in shapes]
            from_meshes |= has_mesh(shapes)
        except InputError:
            parts = list(_capsule_triangles(name, capsules))
            stand_ins.append(name)
        if parts:
            links[name] = LinkMesh.of(np.concatenate(parts))
    sizes = {name: np.linalg.norm(mesh.areas(), axis=1) for name, mesh in links.items()}
    per_area, random = SAMPLES / max(sum(map(np.sum, sizes.values())), 1e-12), np.random.default_rng(0)
    samples = {name: _sampled(mesh, per_area * sizes[name], random) for name, mesh in links.items()}
    return _Surface(links, samples, tuple(stand_ins), from_meshes)


def _capsule_triangles(link: str, capsules: tuple[CapsuleSettings, ...]) -> Iterator[Array]:
    from trimesh import convex, creation  # Slow to import.

    for capsule in (each for each in capsules if each.link == link):
        ball = creation.icosphere(2, capsule.radius).vertices
        yield np.asarray(convex.convex_hull(np.concatenate([ball + capsule.a, ball + capsule.b])).triangles)


def _sampled(mesh: LinkMesh, shares: Array, random: np.random.Generator) -> Array:
    """Random points on a mesh, with about `shares` (t,) of them on each face."""
    ends = np.cumsum(shares)
    faces = np.searchsorted(ends, np.arange(0.5, ends[-1]))
    weights = random.dirichlet(np.ones(3), len(faces))
    return np.asarray(np.einsum("nk,nki->ni", weights, mesh.corners[mesh.faces[faces]]))
