"""Encloses a mesh in a few oriented boxes, and leaves its hollows free.

Space is cut into convex cells, and each cell's part of the solid gets a box. An extreme point of that part
is a corner of a clipped triangle, or else a corner of the cell that is inside the mesh. So a box round those
points holds all of it. The box that stands off most is the next to be cut.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.scene import triangle_kernels
from leeway_model.scene.cells import Cell, clipped

#: Boxes are grown by this against rounding, and a cut along a face passes twice as far from it. In metres.
PADDING = 1e-4
#: A box's faces are probed at this many points along each edge: at first, and at most.
FEW_PROBES, MOST_PROBES = 9, 200
#: Cuts are compared on about this many triangles. Those along this many of the largest faces are tried.
SAMPLE, FACES = 400, 8
#: A box may have this many times the least volume, if it then stands off less.
SPARE_VOLUME = 1.3
_WAYS = np.array(sorted(itertools.product((0.0, 1.0, -1.0), repeat=3), key=np.count_nonzero)[1:])


class Box(NamedTuple):
    """A box in the mesh's frame, and the farthest that a probe on it is from the mesh, in metres.

    A `standoff` below the tolerance is given as the tolerance.
    """

    mesh_from_box: Array
    size: Array
    standoff: float


class _Piece(NamedTuple):
    """A cell, those of its corners that are inside the mesh, and its box."""

    cell: Cell
    buried: Array
    box: Box


class _Faces(NamedTuple):
    """The largest sets of coplanar triangles: a point on each, its unit normal and its area."""

    points: Array
    normals: Array
    areas: Array


def cover(corners: Array, tolerance: float, most: int) -> list[Box]:
    """Up to `most` boxes that hold the triangles (t, 3, 3), and whatever they close in.

    Cutting ends when no box stands off by more than `tolerance`.
    """
    mesh = _Mesh(corners, tolerance)
    pieces = mesh.pieces([Cell.around(corners)], np.eye(3))
    for _ in range(2 * most):  # A cut may leave one side empty.
        worst = int(np.argmax([piece.box.standoff for piece in pieces]))
        if len(pieces) >= most or pieces[worst].box.standoff <= tolerance:
            break
        piece = pieces.pop(worst)
        plane = mesh.best_cut(piece)
        pieces += mesh.pieces(
            [piece.cell.above(plane), piece.cell.above(-plane)], piece.box.mesh_from_box[:3, :3]
        )
    return [piece.box for piece in pieces]


class _Mesh:
    """Fits boxes to the parts of one mesh, and chooses where to cut those."""

    def __init__(self, corners: Array, tolerance: float) -> None:
        self._tree, self._tolerance = triangle_kernels.tree_of(corners), tolerance

    def pieces(self, cells: list[Cell], axes: Array) -> list[_Piece]:
        """Those of the cells that hold anything, with their boxes. `axes` are those of the box before."""
        found = []
        for cell in cells:
            vertices = cell.vertices()
            buried = vertices[triangle_kernels.inside(self._tree, vertices, _ways(axes))]
            if len(points := np.vstack([cell.corners.reshape(-1, 3), buried])):
                found.append(_Piece(cell, buried, self._box(points, [axes, *_axes_of(cell.corners)])))
        return found

    def _box(self, points: Array, choices: list[Array]) -> Box:
        boxes = [_box_along(axes, points) for axes in choices]
        boxes.sort(key=lambda box: self._volume(box.size))
        small = [box for box in boxes if self._volume(box.size) <= SPARE_VOLUME * self._volume(boxes[0].size)]
        box = min((self._probed(box, FEW_PROBES) for box in small), key=lambda box: box.standoff)
        return box if box.standoff > self._tolerance else self._probed(box, MOST_PROBES)

    def _volume(self, size: Array) -> float:
        """The volume with the tolerance round it, so that flat boxes differ too."""
        return float(np.prod(size + self._tolerance))

    def _probed(self, box: Box, most: int) -> Box:
        """The box with its standoff, from a grid on each face: as fine as the tolerance, up to `most`."""
        axes, centre = box.mesh_from_box[:3, :3], box.mesh_from_box[:3, 3]
        steps = [
            np.linspace(-edge / 2, edge / 2, min(int(edge / self._tolerance) + 2, most)) for edge in box.size
        ]
        grids = [np.meshgrid(*steps[:n], steps[n][[0, -1]], *steps[n + 1 :], indexing="ij") for n in range(3)]
        local = np.vstack([np.moveaxis(np.stack(g, -1), n, 0).reshape(-1, 3) for n, g in enumerate(grids)])
        points = local @ axes.T + centre
        return box._replace(
            standoff=triangle_kernels.farthest_outside(self._tree, points, _ways(axes), self._tolerance)
        )

    def best_cut(self, piece: _Piece) -> Array:
        """The plane that leaves the least volume in two boxes, or that lays most of a face bare.

        No one cut saves any of a bin's volume, but those along its inner faces lead to its five walls.
        """
        corners, axes = piece.cell.corners, piece.box.mesh_from_box[:3, :3]
        sample = corners
        if len(corners) > SAMPLE:
            largest = np.argsort(np.linalg.norm(_normals(corners), axis=1), kind="stable")[-SAMPLE // 2 :]
            sample = np.vstack([corners[largest], corners[:: 2 * len(corners) // SAMPLE]])
        best, least = np.zeros(4), np.inf
        for plane, bared in self._cuts(piece):
            cost = -bared * piece.box.standoff / 2
            for side in (plane, -plane):
                buried = piece.buried[piece.buried @ side[:3] + side[3] >= 0]
                if len(points := np.vstack([clipped(sample, side).reshape(-1, 3), buried])):
                    cost += np.prod(np.ptp(axes.T @ points.T, axis=1) + PADDING)
            if cost < least:
                best, least = plane, cost
        return best

    def _cuts(self, piece: _Piece) -> Iterator[tuple[Array, float]]:
        """Planes to try, each with the area of the face that it runs along."""
        axes, centre, size = piece.box.mesh_from_box[:3, :3], piece.box.mesh_from_box[:3, 3], piece.box.size
        for axis, edge in zip(axes.T, size, strict=True):
            for share in (0.0, -0.25, 0.25) if edge > min(piece.box.standoff, size.max() / 2) else ():
                yield np.append(axis, -axis @ centre - share * edge), 0.0
        points = piece.cell.corners.reshape(-1, 3)
        for point, normal, area in zip(*_faces(piece.cell.corners), strict=True):
            for way in (normal, -normal):
                beside = point + 2 * PADDING * way
                if (points @ way).max() < way @ beside + PADDING:
                    continue
                if not triangle_kernels.inside(self._tree, beside[None], _ways(axes))[0]:
                    yield np.append(way, -way @ beside), area


def _ways(axes: Array) -> Array:
    """The directions in which to look for a way out of the mesh."""
    return np.vstack([_WAYS @ axes.T, _WAYS[:6]])


def _box_along(axes: Array, points: Array) -> Box:
    local = axes.T @ points.T
    low, high = local.min(axis=1), local.max(axis=1)
    mesh_from_box = np.eye(4)
    mesh_from_box[:3, :3], mesh_from_box[:3, 3] = axes, axes @ (low + high) / 2
    return Box(mesh_from_box, high - low + 2 * PADDING, np.inf)


def _normals(corners: Array) -> Array:
    """The triangles' normals, as long as their areas."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def _faces(corners: Array) -> _Faces:
    normals = _normals(corners)
    areas = np.linalg.norm(normals, axis=1)
    order = np.argsort(-areas, kind="stable")[: np.count_nonzero(areas > 1e-14)]
    areas, normals, points = areas[order], normals[order] / areas[order, None], corners[order].mean(axis=1)
    normals *= np.where(normals @ (1.0, np.e, np.pi) < 0, -1, 1)[:, None]  # However they are wound.
    planes = np.column_stack([normals * 100, (normals * points).sum(axis=1) * 2000]).round()
    _, first, face = np.unique(planes @ 256.0 ** np.arange(4), return_index=True, return_inverse=True)
    areas = np.bincount(face, areas)
    largest = np.argsort(-areas, kind="stable")[:FACES]
    return _Faces(points[first[largest]], normals[first[largest]], areas[largest])


def _axes_of(corners: Array) -> Iterator[Array]:
    """Rotations for a box to try: square to the largest faces, and along the triangles' principal axes."""
    normals = _faces(corners).normals
    if not len(normals):
        return
    principal = np.linalg.eigh(np.cov(corners.reshape(-1, 3).T))[1].T
    longest = corners[np.linalg.norm(_normals(corners), axis=1).argmax()]
    others = [*normals[np.abs(normals @ normals[0]) < 0.9][:1], *(longest - np.roll(longest, 1, axis=0))]
    for first, second in [*((normals[0], each) for each in others), (principal[0], principal[1])]:
        third = np.cross(first, second)
        if (length := np.linalg.norm(third)) > 1e-6:
            yield np.column_stack([first, np.cross(third, first) / length, third / length])
