"""Places a camera in the world from marker points that are known in both frames."""

import re
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from leeway_model.errors import InputError
from leeway_model.files import tables
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.settings import within

MAX_MARKERS = 10_000
#: The markers must spread at least this far from any line, and fit this well, in metres.
LEAST_SPREAD, WORST_FIT = 0.03, 0.05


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


def read_markers(file: Path) -> tuple[Array, Array]:
    """Read the markers' points as the camera sees them and in the world, (k, 3) each.

    They come from the columns so named, or else the last six.
    """
    rows = tables.read_table(file, MAX_MARKERS)
    first = next((n for n, row in enumerate(rows) if sum(map(tables.is_number, row.cells)) >= 3), len(rows))
    header, rows, values = rows[first - 1].cells if first else [], rows[first:], []
    with within(file):
        mark = tables.decimal_mark(cell for row in rows for cell in row.cells)
        named = _named_columns(header)
        for line, cells in rows:
            with within(f"line {line}"):
                if named and not max(named) < len(cells) <= len(header):
                    raise InputError(f"expected {len(header)} columns, as in the header; found {len(cells)}")
                if not named and (len(cells) not in (6, 7) or len(cells) != len(rows[0].cells)):
                    raise InputError(
                        f"expected six numbers, after a name or none; found {len(cells)} columns"
                    )
                if cells[0].lower().rstrip(":") in ("total", "sum", "mean", "average"):
                    raise InputError(f"{cells[0]!r} is no marker; remove the row")
                values.append([tables.number(cells[column], mark) for column in named or range(-6, 0)])
                if not np.abs(values[-1]).max() < 100:
                    raise InputError("expected finite numbers in metres, and no more than 100")
    table = np.array(values).reshape(-1, 6)
    return table[:, :3], table[:, 3:]


def _named_columns(header: list[str]) -> list[int]:
    """Where the camera's x, y, z and the world's are. Empty if the header leaves that to their order."""
    words = [set(re.findall(r"cam|world|[a-z]+", cell.lower().replace("camera", "cam"))) for cell in header]
    wanted = [{frame, axis} for frame in ("cam", "world") for axis in "xyz"]
    found = [[column for column, own in enumerate(words) if each <= own] for each in wanted]
    if all(len(columns) == 1 for columns in found):
        return [column for (column,) in found]
    if any("world" in own for own in words[-6:-3]) or any("cam" in own for own in words[-3:]):
        raise InputError("expected the columns camera x, camera y, camera z, world x, world y and world z")
    return []
