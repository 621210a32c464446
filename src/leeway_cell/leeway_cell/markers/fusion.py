"""One pose of the workpiece from all the markers in view."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from leeway_cell.markers.layout import CORNERS, Layout
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array

#: Only this many of the largest markers are used.
MOST_MARKERS = 12
#: A corner is taken to be at least this uncertain, in pixels.
LEAST_NOISE = 0.1
#: A pose that is turned this far from the best (rad) must be worse by this many standard deviations.
FLIP_ANGLE, FLIP_MARGIN = 0.05, 4.0


class Located(NamedTuple):
    """The workpiece's pose in one image, with the ids of the markers that were used and left out.

    `error` is the corners' root mean square, in pixels. `uncertainty` is as in `Layout`.
    """

    camera_from_work: Array
    used: tuple[int, ...]
    left_out: tuple[int, ...]
    error: float
    uncertainty: float


class _Fit(NamedTuple):
    """One candidate pose, with the reprojection error of each corner."""

    camera_from_work: Array
    #: (markers, 4, 2), in pixels.
    errors: Array

    @property
    def cost(self) -> float:
        return float((self.errors**2).sum())


def locate(layout: Layout, seen: Sequence[tuple[int, Array]], focal_length: float) -> Located:
    """Fit one pose of the workpiece to the markers in view, leaving out those that do not fit.

    `seen` is what `Detector.detect` gives. Raises `InputError` if no pose can be trusted.
    """
    counts = Counter(id_ for id_, _ in seen)
    by_id = {marker.id: marker for marker in layout.markers}
    single = sorted((each for each in seen if counts[each[0]] == 1), key=lambda each: -_area(each[1]))
    views = dict(single[:MOST_MARKERS])
    if not views:
        raise InputError(f"marker {seen[0][0]} is seen twice" if seen else "no marker is in view")
    # A square has two poses that look alike. Each of each marker's is a start for the fit to all of them.
    starts = {
        id_: [
            _pose(turn, shift) @ poses.inverse(by_id[id_].work_from_marker)
            for turn, shift in zip(*_square_poses(by_id[id_].size, corners), strict=True)
        ]
        for id_, corners in views.items()
    }

    def fits(ids: Sequence[int], most_starts: int) -> list[_Fit]:
        model, image = np.vstack([by_id[i].corners for i in ids]), np.vstack([views[i] for i in ids])
        tried = [_fit(start, model, image, focal_length) for i in ids[:most_starts] for start in starts[i]]
        return sorted(filter(None, tried), key=lambda fit: fit.cost) or [
            _Fit(np.eye(4), np.full((1, 4, 2), 1e6))
        ]

    used = list(views)
    while (
        np.sqrt(((found := fits(used, 3))[0].errors ** 2).sum(axis=2).mean(axis=1)).max() > layout.tolerance
    ):
        if 2 * (len(used) - 1) <= len(views):
            raise InputError(
                f"the markers {sorted(views)} do not fit the layout; check it, and the camera_info"
            )
        used = min(([i for i in used if i != out] for out in used), key=lambda ids: fits(ids, 1)[0].cost)
    best, *others = found
    noise = max(math.sqrt(best.cost / max(best.errors.size - 6, 1)), LEAST_NOISE)
    for other in others:
        turn = poses.rotation_vector(best.camera_from_work[:3, :3].T @ other.camera_from_work[:3, :3])
        if np.linalg.norm(turn) > FLIP_ANGLE and other.cost - best.cost < (FLIP_MARGIN * noise) ** 2:
            raise InputError(
                f"the pose from the markers {sorted(used)} may be flipped; come nearer, or show more"
            )
    model, everywhere = (np.vstack([by_id[i].corners for i in ids]) for ids in (used, by_id))
    uncertainty = noise / focal_length * _sensitivity(best.camera_from_work, model, everywhere)
    if not uncertainty <= layout.uncertainty:
        raise InputError(f"the markers {sorted(used)} give the pose only to {1000 * uncertainty:.1f} mm")
    left_out = tuple(sorted({*views, *(i for i in counts if counts[i] > 1)} - {*used}))
    return Located(
        best.camera_from_work, tuple(sorted(used)), left_out, math.sqrt(best.cost / len(model)), uncertainty
    )


def _area(corners: Array) -> float:
    return cv2.contourArea(corners.astype(np.float32))


def _pose(turn: Array, shift: Array) -> Array:
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = cv2.Rodrigues(turn)[0], shift.ravel()
    return pose


def _square_poses(size: float, corners: Array) -> tuple[Sequence[Array], Sequence[Array]]:
    return cv2.solvePnPGeneric(
        size * CORNERS, corners, np.eye(3), np.zeros(4), flags=cv2.SOLVEPNP_IPPE_SQUARE
    )[1:3]


def _fit(start: Array, model: Array, image: Array, focal_length: float) -> _Fit | None:
    if not np.isfinite(start).all():
        return None
    matrix = np.diag([focal_length, focal_length, 1.0])
    turn = cv2.Rodrigues(start[:3, :3])[0]
    pixels, shift = image * focal_length, start[:3, 3:].copy()
    pose = _pose(*cv2.solvePnPRefineLM(model, pixels, matrix, np.zeros(4), turn, shift))
    points = poses.apply(pose, model)
    errors = (points[:, :2] / points[:, 2:] * focal_length - pixels).reshape(-1, 4, 2)
    return _Fit(pose, errors) if (points[:, 2] > 0).all() else None


def _sensitivity(camera_from_work: Array, model: Array, points: Array) -> float:
    """The greatest standard deviation of `points`, for unit noise on the rays to `model`'s."""

    def motions(at: Array) -> Array:  # (n, 3, 6): of each point, by the pose's shift and turn.
        return np.concatenate(
            [np.broadcast_to(np.eye(3), (len(at), 3, 3)), np.cross(at[:, None], np.eye(3))], 2
        )

    seen = poses.apply(camera_from_work, model)
    projections = (np.eye(3)[:2] - seen[:, :2, None] / seen[:, 2:, None] * np.eye(3)[2]) / seen[:, 2:, None]
    rows = (projections @ motions(seen)).reshape(-1, 6)
    moved = motions(poses.apply(camera_from_work, points))
    return math.sqrt(np.einsum("nij,jk,nik->n", moved, np.linalg.pinv(rows.T @ rows, 1e-14), moved).max())
