"""Compiled queries on a mesh: which points are inside it, and how far off it the others are.

A point is outside if a ray from it meets no triangle. So nothing in a closed mesh is ever outside, however
its triangles are wound, and an open one keeps its hollows.
"""

from typing import NamedTuple

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array

Triple = tuple[float, float, float]
LEAF = 4
#: A ray that misses a triangle by this share of it, or a box by this many metres, counts as meeting it.
GRAZE = 1e-7


class Tree(NamedTuple):
    """A bounding volume hierarchy. Node 1 is the root, and node n has the children 2n and 2n + 1."""

    #: (t, 3, 3): `LEAF` triangles for each node of the last half.
    corners: Array
    #: (n, 3): the corners of each node's bounding box.
    lows: Array
    highs: Array


def tree_of(corners: Array) -> Tree:
    """The hierarchy of triangles (t, 3, 3). Some are repeated, to fill it."""
    levels = ((len(corners) - 1) // LEAF).bit_length()
    centres = corners.mean(axis=1).T
    order: Array = np.arange(LEAF << levels) % len(corners)
    for level in range(levels):
        order = order.reshape(1 << level, -1)
        places = centres[:, order]
        along = places[np.ptp(places, axis=2).argmax(axis=0), np.arange(len(order))]
        order = np.take_along_axis(order, along.argsort(axis=1, kind="stable"), axis=1)
    corners = corners[order.ravel()]
    leaves = corners.reshape(1 << levels, -1, 3)
    lows, highs = [leaves.min(axis=1)], [leaves.max(axis=1)]
    for _ in range(levels):
        lows.insert(0, np.minimum(lows[0][::2], lows[0][1::2]))
        highs.insert(0, np.maximum(highs[0][::2], highs[0][1::2]))
    return Tree(corners, np.vstack([lows[0], *lows]) - GRAZE, np.vstack([highs[0], *highs]) + GRAZE)


@inlined
def _minus(a: Triple, b: Triple) -> Triple:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


@inlined
def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _cross(a: Triple, b: Triple) -> Triple:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


@inlined
def _row(rows: Array, i: int) -> Triple:
    return (rows[i, 0], rows[i, 1], rows[i, 2])


@inlined
def _corner(corners: Array, t: int, i: int, origin: Triple) -> Triple:
    return _minus((corners[t, i, 0], corners[t, i, 1], corners[t, i, 2]), origin)


@inlined
def _after(node: int) -> int:
    """The next node of a depth-first walk that skips this one's children, or 0 at the end."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0


@kernel
def _blocked(tree: Tree, point: Triple, way: Triple) -> bool:
    """Whether a ray meets any triangle."""
    corners, lows, highs = tree
    node, first_leaf = 1, len(lows) // 2
    while node:
        enter, leave = 0.0, np.inf
        for i in range(3):
            step = way[i] if way[i] else 1e-30
            low, high = (lows[node, i] - point[i]) / step, (highs[node, i] - point[i]) / step
            enter, leave = max(enter, min(low, high)), min(leave, max(low, high))
        if enter <= leave and node < first_leaf:
            node *= 2
            continue
        if enter <= leave:
            for t in range(LEAF * (node - first_leaf), LEAF * (node - first_leaf + 1)):
                a, b, c = (
                    _corner(corners, t, 0, point),
                    _corner(corners, t, 1, point),
                    _corner(corners, t, 2, point),
                )
                u, v, w = _dot(way, _cross(b, c)), _dot(way, _cross(c, a)), _dot(way, _cross(a, b))
                total = u + v + w
                through = total != 0.0 and min(u / total, v / total, w / total) >= -GRAZE
                if through and _dot(a, _cross(b, c)) / total >= -GRAZE:
                    return True
        node = _after(node)
    return False


@kernel
def _is_inside(tree: Tree, point: Triple, ways: Array) -> bool:
    way = 0
    while way < len(ways) and _blocked(tree, point, _row(ways, way)):
        way += 1
    return way == len(ways)


@kernel
def inside(tree: Tree, points: Array, ways: Array) -> Array:
    """Which of the points (n, 3) have a triangle in each of the directions `ways` (k, 3)."""
    found = np.empty(len(points), np.bool_)
    for i in range(len(points)):
        found[i] = _is_inside(tree, _row(points, i), ways)
    return found


@inlined
def _square_to_edge(a: Triple, b: Triple) -> float:
    edge = _minus(b, a)
    share = min(max(-_dot(a, edge) / max(_dot(edge, edge), 1e-30), 0.0), 1.0)
    nearest = (a[0] + share * edge[0], a[1] + share * edge[1], a[2] + share * edge[2])
    return _dot(nearest, nearest)


@kernel
def _square_to(corners: Array, t: int, point: Triple) -> float:
    """The square of the distance to a triangle."""
    a, b, c = _corner(corners, t, 0, point), _corner(corners, t, 1, point), _corner(corners, t, 2, point)
    normal = _cross(_minus(b, a), _minus(c, a))
    if min(_dot(normal, _cross(a, b)), _dot(normal, _cross(b, c)), _dot(normal, _cross(c, a))) > 0.0:
        return _dot(a, normal) ** 2 / _dot(normal, normal)
    return min(_square_to_edge(a, b), _square_to_edge(b, c), _square_to_edge(c, a))


@kernel
def _nearest(tree: Tree, point: Triple, guess: int, enough: float) -> tuple[float, int]:
    """The distance to the nearest triangle, or to any within `enough`, and that triangle."""
    corners, lows, highs = tree
    node, first_leaf, best = 1, len(lows) // 2, _square_to(corners, guess, point)
    nearest = guess
    while node and best > enough * enough:
        square = 0.0
        for i in range(3):
            square += max(lows[node, i] - point[i], point[i] - highs[node, i], 0.0) ** 2
        if square < best and node < first_leaf:
            node *= 2
            continue
        if square < best:
            for t in range(LEAF * (node - first_leaf), LEAF * (node - first_leaf + 1)):
                trial = _square_to(corners, t, point)
                if trial < best:
                    best, nearest = trial, t
        node = _after(node)
    return np.sqrt(best), nearest


@kernel
def farthest_outside(tree: Tree, points: Array, ways: Array, least: float) -> float:
    """The greatest distance from the mesh of the points that are not `inside`, or `least` if that is more.

    It is quickest if each point is near the one before.
    """
    triangle, buried, depth = len(tree.corners) - 1, (0.0, 0.0, 0.0), 0.0
    for i in range(len(points)):
        point = _row(points, i)
        if _dot(_minus(point, buried), _minus(point, buried)) < depth * depth:
            continue  # No triangle parts it from a point that is inside.
        distance, triangle = _nearest(tree, point, triangle, least)
        if distance > least:
            if _is_inside(tree, point, ways):
                buried, depth = point, distance
            else:
                least = distance
    return least
