"""Compiled drawing of triangles into a depth image."""

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

#: A triangle with a corner nearer than this, in metres, is left out. No depth camera sees so near.
NEAR = 0.01


@kernel
def draw(
    depths: Array, shown: Array, corners: Array, faces: Array, pose: Array, pinhole: Array, first: int
) -> None:
    """Lower each of (h, w) depths to the triangles over its pixel's centre.

    `shown` (h, w) gets the number of the face that is drawn there, counted from `first`. `pose` is
    `camera_from_mesh`, and `pinhole` is fx, fy, cx and cy.
    """
    height, width = depths.shape
    seen = np.empty((len(corners), 3))
    for i in range(len(corners)):
        x, y, z = corners[i, 0], corners[i, 1], corners[i, 2]
        depth = pose[2, 0] * x + pose[2, 1] * y + pose[2, 2] * z + pose[2, 3]
        seen[i, 2] = nearness = 1.0 / depth if depth > NEAR else 0.0
        for axis in range(2):
            aside = pose[axis, 0] * x + pose[axis, 1] * y + pose[axis, 2] * z + pose[axis, 3]
            seen[i, axis] = pinhole[axis] * aside * nearness + pinhole[2 + axis]
    for face in range(len(faces)):
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        ax, ay, bx, by, cx, cy = seen[a, 0], seen[a, 1], seen[b, 0], seen[b, 1], seen[c, 0], seen[c, 1]
        area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay)
        if area == 0.0 or min(seen[a, 2], seen[b, 2], seen[c, 2]) == 0.0:
            continue
        left, right = max(int(np.ceil(min(ax, bx, cx))), 0), min(int(np.floor(max(ax, bx, cx))), width - 1)
        top, bottom = max(int(np.ceil(min(ay, by, cy))), 0), min(int(np.floor(max(ay, by, cy))), height - 1)
        for row in range(top, bottom + 1):
            for column in range(left, right + 1):
                of_b = ((column - ax) * (cy - ay) - (cx - ax) * (row - ay)) / area
                of_c = ((bx - ax) * (row - ay) - (column - ax) * (by - ay)) / area
                if of_b >= 0.0 and of_c >= 0.0 and of_b + of_c <= 1.0:
                    nearness = (1.0 - of_b - of_c) * seen[a, 2] + of_b * seen[b, 2] + of_c * seen[c, 2]
                    if 1.0 / nearness < depths[row, column]:
                        depths[row, column], shown[row, column] = 1.0 / nearness, first + face
