"""Places a camera in the world from marker points that are known in both frames."""

import re
import shlex
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from leeway_model.errors import InputError
from leeway_model.files import headings, pose_columns, tables, units
from leeway_model.files.headings import Column
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.settings import within

MAX_MARKERS = 10_000
#: The markers must spread at least this far from any line, and fit this well, in metres.
LEAST_SPREAD, WORST_FIT = 0.03, 0.05
FRAMES = {"cam", "world"}
IN_ORDER = "camera x, camera y, camera z, world x, world y and world z"
TOTALS = ("total", "sum", "mean", "average")


def register(seen: Array, known: Array) -> tuple[Array, Array]:
    """`world_from_camera` for (k, 3) points in the camera's frame and in the world, and each one's error."""
    if len(seen) < 3:
        raise InputError(f"at least three markers are needed; got {len(seen)}")
    here, there = seen - seen.mean(axis=0), known - known.mean(axis=0)
    if min(np.linalg.svd(points, compute_uv=False)[1] for points in (here, there)) < LEAST_SPREAD:
        raise InputError("the markers lie nearly on one line, which leaves the turn about it unknown")
    pose = np.eye(4)
    pose[:3, :3] = Rotation.align_vectors(there, here)[0].as_matrix()
    pose[:3, 3] = known.mean(axis=0) - pose[:3, :3] @ seen.mean(axis=0)
    errors = np.linalg.norm(poses.apply(pose, seen) - known, axis=1)
    if errors.max() > WORST_FIT:
        raise InputError(
            f"marker {errors.argmax() + 1} is {errors.max():.3g} off the best fit; "
            "check the order of the markers, and that all are in metres"
        )
    return pose, errors


def static_publisher(parent_from_child: Array, parent: str, child: str) -> str:
    """The shell command that puts a pose on tf."""
    numbers = (*parent_from_child[:3, 3], *poses.rpy_of(parent_from_child))
    values = zip(("x", "y", "z", "roll", "pitch", "yaw"), numbers, strict=True)
    flags = " ".join(f"--{name} {round(value, 5) + 0.0:.5f}" for name, value in values)
    names = shlex.join(["--frame-id", parent, "--child-frame-id", child])
    return f"ros2 run tf2_ros static_transform_publisher {flags} {names}"


def read_markers(file: Path) -> tuple[Array, Array]:
    """Read the markers' points as the camera sees them and in the world, (k, 3) each.

    They come from the columns so named, or else the last six.
    """
    rows = tables.read_table(file, MAX_MARKERS)
    with within(file):
        named = headings.under_heading(file, rows, _named_columns)
        table = pose_columns.with_index_headed(named or headings.from_first_numbers(file, rows, 3))
        if named:
            places = _named_columns(table.columns)
        else:
            frames = [_words(column) for column in table.columns]
            if any("world" in own for own in frames[-6:-3]) or any("cam" in own for own in frames[-3:]):
                raise InputError(f"expected the columns {IN_ORDER}")
            places = pose_columns.last_columns(table, "xyzxyz", f"six numbers, {IN_ORDER}")
        for line, cells in table.rows:
            if totals := [cell for cell in cells[:2] if cell.lower().rstrip(":") in TOTALS]:
                raise InputError(f"line {line}: {totals[0]!r} is no marker; remove the row")
        sizes = [table.unit_size(frame, units.METRES) for frame in (places[:3], places[3:])]
        points = np.reshape(pose_columns.numbers_in(table, places), (-1, 6)) * np.repeat(sizes, 3)
        for row, both in zip(table.rows, points, strict=True):
            if not np.abs(both).max() < 100:
                raise InputError(f"line {row.line}: expected finite numbers in metres, and no more than 100")
    return points[:, :3], points[:, 3:]


def _words(column: Column) -> set[str]:
    """The words of a column's name, with those of the title above it if only that names a frame."""
    own, grouped = (
        set(re.findall(r"cam|world|[a-z]+", " ".join(each.words).replace("camera", "cam")))
        for each in (column, column.with_group())
    )
    return own if own & FRAMES else grouped


def _named_columns(columns: list[Column]) -> list[int]:
    """Where the camera's x, y, z and the world's are. Empty if the heading does not name each once."""
    words = [_words(column) for column in columns]
    wanted = [{frame, axis} for frame in ("cam", "world") for axis in "xyz"]
    found = [[place for place, own in enumerate(words) if each <= own] for each in wanted]
    return [place for (place,) in found] if all(len(places) == 1 for places in found) else []
