"""Matches a wrist camera's frames with each other: at the right pose, the still scene stays where it is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from leeway_check.fit.rig import MOMENT, Guess, Rig, Shot
from leeway_check.fit.solve import Rows
from leeway_check.fit.to_arm import GRAZING
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.geometry.poses import Array

#: A normal is taken over this angle to each side, in radians.
SPAN = 0.05
#: A surface is flat there if it bends by less than this share of its width, beyond the noise.
FLAT = 0.05
#: In metres: nothing this near to the arm is used, or this far from the camera.
NEAR_ARM, FARTHEST = 0.08, 2.5
#: Each frame offers this many points, to up to this many others. It must share this much of them with each.
POINTS, PARTNERS, OVERLAP = 500, 5, 0.15
#: Two normals of one surface agree to this cosine.
ALIKE = 0.8
#: An image has this many patches each way.
TILES = 3


class _Flats(NamedTuple):
    """A frame's flat parts: (h, w, 3) smoothed points and normals, NaN elsewhere, and some of the pixels."""

    points: Array
    normals: Array
    chosen: tuple[Array, Array]


class SceneMatcher:
    """Pairs each frame with others that see the same things from the most different directions."""

    def __init__(self, rig: Rig, shots: Sequence[Shot], start: Guess) -> None:
        self._rig, self._shots = rig, shots
        self._flats = [_flats(rig, shot, start) for shot in shots]
        self._pose_numbers = rig.pose_numbers(shots)
        placed = [rig.world_from_sensor(shot, start) for shot in shots]
        self._pairs = [(i, j) for i in range(len(shots)) for j in self._partners(i, placed)]

    def match(self, guess: Guess) -> Rows:
        """Pair each chosen point with the plane that a partner sees there. A patch is a tile in one pose."""
        rig = self._rig
        now = [rig.world_from_sensor(shot, guess) for shot in self._shots]
        soon = [rig.world_from_sensor(shot, guess, MOMENT) for shot in self._shots]
        return Rows.joined(
            [
                self._match_pair(i, j, poses.inverse(now[j]) @ now[i], poses.inverse(soon[j]) @ soon[i])
                for i, j in self._pairs
            ]
        )

    def _partners(self, i: int, placed: Sequence[Array]) -> list[int]:
        own, turns = self._flats[i].points[self._flats[i].chosen], {}
        for j, shot in enumerate(self._shots):
            j_from_i = poses.inverse(placed[j]) @ placed[i]
            shared = shot.view.pixels(poses.apply(j_from_i, own))[2].sum() / POINTS
            if self._pose_numbers[j] != self._pose_numbers[i] and shared > OVERLAP:
                turns[j] = np.linalg.norm(poses.rotation_vector(j_from_i[:3, :3]))
        ranked = sorted(turns, key=lambda j: -turns[j])
        return ranked[:: max(len(ranked) // (2 * PARTNERS), 1)][:PARTNERS]

    def _match_pair(self, i: int, j: int, j_from_i: Array, soon: Array) -> Rows:
        first, second, turn = self._flats[i], self._flats[j], j_from_i[:3, :3]
        points = first.points[first.chosen]
        moved = poses.apply(j_from_i, points)
        rows, columns, within = self._shots[j].view.pixels(moved)
        theirs, ours = second.normals[rows, columns], first.normals[first.chosen] @ turn.T
        cosines = (theirs * moved).sum(axis=1) / np.linalg.norm(moved, axis=1)
        velocities = (poses.apply(soon, points) - moved) / MOMENT

        def slopes(normals: Array) -> Array:
            in_first = normals @ turn
            turning = np.cross(points, in_first) - np.cross(moved, normals)
            return np.column_stack([in_first - normals, turning, (normals * velocities).sum(axis=1)])

        # A residual shares the noise of the second frame's normal, so the first's says which way it pulls.
        residuals = (theirs * (moved - second.points[rows, columns])).sum(axis=1)
        height, width = self._shots[j].view.shape
        patches = (self._pose_numbers[j] * TILES + rows * TILES // height) * TILES + columns * TILES // width
        found = Rows(residuals, cosines, slopes(ours), slopes(theirs), patches, np.ones(len(points)))
        kept = within & (cosines > GRAZING) & ((theirs * ours).sum(axis=1) > ALIKE)
        return Rows(*(column[kept] for column in found))


def _flats(rig: Rig, shot: Shot, guess: Guess) -> _Flats:
    view, points = shot.view, shot.view.points.astype(float)
    valid = np.linalg.norm(points, axis=2) < FARTHEST
    segments = poses.apply(
        poses.inverse(rig.world_from_sensor(shot, guess)), rig.robot.segments(rig.joints(shot, guess))
    )
    valid[valid] = capsule_kernels.least_point_gaps(segments, rig.robot.body.radii, points[valid]) > NEAR_ARM
    span = max(round(SPAN * view.pinhole[0]), 2)
    size = span | 1
    share = ndimage.uniform_filter(valid.astype(float), size)
    with np.errstate(all="ignore"):
        smooth = (
            ndimage.uniform_filter(np.where(valid[..., None], points, 0.0), (size, size, 1))
            / share[..., None]
        )
    smooth[~valid | (share < 0.7)] = np.nan
    padded = np.pad(smooth, ((span, span), (span, span), (0, 0)), constant_values=np.nan)
    middle = slice(span, -span)
    sides = [
        (padded[middle, 2 * span :], padded[middle, : -2 * span]),
        (padded[2 * span :, middle], padded[: -2 * span, middle]),
    ]
    across, down = (after - before for after, before in sides)
    normals = np.cross(across, down)
    normals /= np.maximum(np.linalg.norm(normals, axis=2, keepdims=True), 1e-12)
    ranges = np.linalg.norm(smooth, axis=2)
    flat = (normals * smooth).sum(axis=2) > GRAZING * ranges
    for after, before in sides:
        bend = np.abs((normals * ((after + before) / 2 - smooth)).sum(axis=2))
        flat &= bend < FLAT * 2 * SPAN * ranges + rig.settings.noise * ranges**2
    smooth[~flat] = normals[~flat] = np.nan
    rows, columns = np.nonzero(flat)
    picked = np.random.default_rng(0).permutation(len(rows))[:POINTS]
    return _Flats(smooth.astype(np.float32), normals.astype(np.float32), (rows[picked], columns[picked]))
