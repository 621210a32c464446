"""Convex cells of space, each with its part of a mesh, and how a plane cuts them."""

import itertools
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array


class Cell(NamedTuple):
    """The points x with `normal @ x + offset >= 0` for each row of `planes` (p, 4).

    `corners` (t, 3, 3) are the mesh's triangles, clipped to it.
    """

    planes: Array
    corners: Array

    @classmethod
    def around(cls, corners: Array) -> "Cell":
        """A cell that holds all the triangles with room to spare."""
        offsets = np.append(-corners.min(axis=(0, 1)), corners.max(axis=(0, 1))) + 0.01
        return cls(np.column_stack([np.vstack([np.eye(3), -np.eye(3)]), offsets]), corners)

    def above(self, plane: Array) -> "Cell":
        """The part of it on a plane's positive side."""
        return Cell(np.vstack([self.planes, plane]), clipped(self.corners, plane))

    def vertices(self) -> Array:
        """Its own corners (n, 3)."""
        threes = self.planes[np.array(list(itertools.combinations(range(len(self.planes)), 3)))]
        threes = threes[np.abs(np.linalg.det(threes[:, :, :3])) > 1e-9]
        points = np.linalg.solve(threes[:, :, :3], -threes[:, :, 3:])[:, :, 0]
        return points[(points @ self.planes[:, :3].T + self.planes[:, 3] >= -1e-6).all(axis=1)]


def clipped(corners: Array, plane: Array) -> Array:
    """What lies on a plane's positive side of the triangles (t, 3, 3), as triangles."""
    heights = (corners.reshape(-1, 3) @ plane[:3] + plane[3]).reshape(-1, 3)
    kept = heights >= 0
    count = kept.sum(axis=1)
    cut = np.flatnonzero(count % 3)
    one = count[cut] == 1
    # Corner a is alone on its side.
    order = ((kept[cut] == one[:, None]).argmax(axis=1) + np.arange(3)[:, None]) % 3
    (a, b, c), (at_a, at_b, at_c) = corners[cut, order], heights[cut, order][:, :, None]
    ab, ac = a + (b - a) * at_a / (at_a - at_b), a + (c - a) * at_a / (at_a - at_c)
    tips, bases = np.stack([a, ab, ac], 1), [np.stack(each, 1) for each in ((ab, b, c), (ab, c, ac))]
    return np.concatenate([corners[count == 3], tips[one], *(each[~one] for each in bases)])
