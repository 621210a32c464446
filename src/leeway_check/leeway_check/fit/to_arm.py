"""Matches a fixed camera's frames with the arm's own surface."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import ndimage

from leeway_check.fit.rig import MOMENT, Guess, Rig, Shot
from leeway_check.fit.solve import Rows
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.sensing import silhouette
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.range_image import RangeImage, Samples, range_image
from leeway_model.sensing.silhouette import Silhouette

#: Pixels this near to an edge of the model, in radians, are left out: a camera widens and smears edges.
EDGE = 0.005
#: So are those at which the cosine between the ray and the normal is less than this.
GRAZING = 0.3
#: Of one frame, at most this many pixels are used.
MOST_PIXELS = 2000
#: The arm is looked for within this many metres and radians of tf's word, and this many places are kept.
SEARCH_SHIFT, SEARCH_TURN, PLACES = 0.13, 0.11, 3


def match(rig: Rig, shots: Sequence[Shot], pose_numbers: Array, guess: Guess) -> Rows:
    """Pair each pixel well inside the model's outline with the face that is drawn there.

    A patch is one link in one pose. The frames of a pose that is held long count for less each.
    """
    counts, parts = np.bincount(pose_numbers), []
    for shot, number in zip(shots, pose_numbers, strict=True):
        rows = _match_frame(rig, shot, guess)
        patches = rows.patches + number * len(rig.shell.links)
        parts.append(rows._replace(patches=patches, weights=rows.weights / math.sqrt(counts[number])))
    return Rows.joined(parts)


def starts(rig: Rig, shots: Sequence[Shot], guess: Guess) -> list[Guess]:
    """The guess, shifted to the places where the model's silhouettes fit those frames best."""
    if not (seen := list(_silhouettes(rig, shots, guess))):
        return []
    usual = sorted((arm for _, arm in seen), key=lambda arm: arm.range)[len(seen) // 2]
    across = min(math.ceil((SEARCH_SHIFT + SEARCH_TURN * usual.range) / usual.step), 30)
    along = min(math.ceil(1.3 * SEARCH_SHIFT / usual.depth_step), 30)
    table = np.zeros(1)
    for image, arm in seen:
        arm = arm._replace(axes=usual.axes, depth_step=usual.depth_step)
        table = table + silhouette.scores(image, arm, across, along)
    peaks = np.argwhere((table == ndimage.maximum_filter(table, 5)) & (table > max(table.max() / 2, 0.0)))
    best = peaks[np.argsort(-table[tuple(peaks.T)])[:PLACES]]
    shifts = [silhouette.shift_at(usual, table, place) @ usual.axes for place in best]
    return [guess._replace(correction=guess.correction @ poses.from_xyz_rpy(-shift)) for shift in shifts]


def outlined(rig: Rig, shots: Sequence[Shot], guess: Guess) -> float:
    """The silhouettes' score where the guess has them, as a share. A model sunk into a wall has none."""
    score = measured = 0.0
    for image, arm in _silhouettes(rig, shots, guess):
        score += silhouette.scores(image, arm, 0, 0).item()
        measured += np.isfinite(silhouette.beyond(image, arm.inside)).sum()
    return score / max(measured, 1.0)


def _silhouettes(rig: Rig, shots: Sequence[Shot], guess: Guess) -> Iterator[tuple[RangeImage, Silhouette]]:
    for shot in shots:
        surface, noise = rig.shell.points(rig.sensor_from_links(shot, guess)), rig.settings.noise
        if arm := silhouette.silhouette(surface, rig.robot.size, noise):
            yield range_image(Samples.of(Cloud.of(shot.view.points)), noise, False), arm


def _match_frame(rig: Rig, shot: Shot, guess: Guess) -> Rows:
    view, placed = shot.view, rig.sensor_from_links(shot, guess)
    depths, faces = rig.draw(shot, placed)
    rows, columns = np.nonzero(_away_from_edges(depths, view.pinhole[0]) & np.isfinite(view.points[..., 0]))
    stride = len(rows) // MOST_PIXELS + 1
    rows, columns = rows[::stride], columns[::stride]
    faces = faces[rows, columns]
    links = rig.shell.face_links[faces]
    on_model = view.rays(rows, columns) * depths[rows, columns, None]
    normals = np.einsum("nij,nj->ni", placed[links, :3, :3], rig.shell.face_normals[faces])
    cosines = (normals * on_model).sum(axis=1) / np.linalg.norm(on_model, axis=1)
    normals *= np.sign(cosines)[:, None]  # Away from the camera, so that a residual is positive behind.
    undone = np.array([poses.inverse(pose) for pose in placed]).reshape(-1, 4, 4)
    twists = ((rig.sensor_from_links(shot, guess, MOMENT) - placed) @ undone / MOMENT)[links]
    velocities = np.einsum("nij,nj->ni", twists[:, :3, :3], on_model) + twists[:, :3, 3]
    slopes = np.column_stack([normals, np.cross(on_model, normals), -(normals * velocities).sum(axis=1)])
    residuals = (normals * (view.points[rows, columns] - on_model)).sum(axis=1)
    found = Rows(residuals, np.abs(cosines), slopes, slopes, links, np.full(len(links), float(stride)))
    return Rows(*(column[np.abs(cosines) > GRAZING] for column in found))


def _away_from_edges(depths: Array, focal: float) -> Array:
    """Which pixels show the model, with no step in depth near them."""
    inside = np.zeros(depths.shape, bool)
    radius, drawn = int(EDGE * focal), np.isfinite(depths)
    if drawn.any():
        box = tuple(
            slice(max(used[0] - radius, 0), used[-1] + radius + 1)
            for used in (np.flatnonzero(drawn.any(axis=1)), np.flatnonzero(drawn.any(axis=0)))
        )
        part, size = np.minimum(depths[box], 1e6), 2 * radius + 1
        nearest = ndimage.minimum_filter(part, size)
        steepest = 2 * radius / focal / GRAZING  # The share of its depth that a slope may cover.
        inside[box] = drawn[box] & (ndimage.maximum_filter(part, size) - nearest < 0.01 + steepest * nearest)
    return inside
