"""Finds the columns of a table that hold poses: by their names, or else by their order."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from leeway_model.errors import InputError
from leeway_model.files import tables, units
from leeway_model.files.headings import Column, Table
from leeway_model.files.notes import note

POSITION, DIRECTION = ("x", "y", "z"), ("i", "j", "k")
QUATERNION, ANGLES = ("qx", "qy", "qz", "qw"), ("roll", "pitch", "yaw")
#: Quaternions whose order is not stated.
NUMBERED = ("q0", "q1", "q2", "q3"), ("q1", "q2", "q3", "q4")


def _spellings(parts: Sequence[str], prefixes: Sequence[str]) -> dict[str, str]:
    return {prefix + axis: part for prefix in prefixes for axis, part in zip("xyzw", parts, strict=False)}


#: The part of a pose that each name stands for, once case and punctuation are gone.
PARTS = {name: name for name in DIRECTION + ANGLES} | {"w": "qw"}
PARTS |= _spellings(POSITION, ("", "p", "t", "pos", "position", "point", "poseposition"))
PARTS |= _spellings(DIRECTION, ("n", "normal", "dir", "direction", "axis"))
PARTS |= _spellings(QUATERNION, ("q", "quat", "quaternion", "orientation", "poseorientation"))
#: These count only in a whole set: without a rot_w, rot_x is some vendor's angle.
_IN_A_SET = PARTS | {name: name for names in NUMBERED for name in names}
_IN_A_SET |= _spellings(POSITION, ("trans", "translation", "loc", "location"))
_IN_A_SET |= _spellings(QUATERNION, ("r", "rot", "rotation", "o", "ori", "orient", "rotq", "rotationq"))


class PoseColumns(NamedTuple):
    """Where a pose is in a row. `places` are those of x, y and z, and then of the `orientation`'s parts."""

    orientation: tuple[str, ...]
    places: list[int]


def find_poses(columns: Sequence[Column], orientations: Sequence[tuple[str, ...]]) -> list[PoseColumns]:
    """Every pose that a heading names in full, with one of the `orientations`, from left to right.

    The other words in a name, or in the title above it, say whose pose it is: `target-POS_X`, `x_marker`.
    """
    grouped = [column.with_group() for column in columns]
    return max(_find(grouped, orientations), _find(columns, orientations), key=len)


def _find(columns: Sequence[Column], orientations: Sequence[tuple[str, ...]]) -> list[PoseColumns]:
    sets: dict[tuple[tuple[str, ...], int], dict[str, int]] = {}
    for place, column in enumerate(columns):
        if named := _part(column.words):
            part, owner = named
            repeats = sum(part in parts for (other, _), parts in sets.items() if other == owner)
            sets.setdefault((owner, repeats), {})[part] = place
    positions = {key: parts for key, parts in sets.items() if parts.keys() >= {*POSITION}}
    turns = [(key, kind) for key, parts in sets.items() for kind in orientations if parts.keys() >= {*kind}]
    pairs = [(key, key, kind) for key, kind in turns if key in positions]
    if len(positions) == len(turns) == 1:  # As in tcp_x, tcp_y, tcp_z, qx, qy, qz, qw.
        pairs = [(next(iter(positions)), *turns[0])]
    found = [
        PoseColumns(kind, [sets[placed][part] for part in POSITION] + [sets[turned][part] for part in kind])
        for placed, turned, kind in pairs
    ]
    return sorted(found, key=lambda pose: min(pose.places))


def _part(words: tuple[str, ...]) -> tuple[str, tuple[str, ...]] | None:
    """The part of a pose that the longest run of the words names, and the other words."""
    for length in (3, 2, 1):
        for start in range(len(words) - length, -1, -1):
            if part := _IN_A_SET.get("".join(words[start : start + length])):
                return part, tuple(word for word in words[:start] + words[start + length :] if word != "pose")
    return None


def with_index_headed(table: Table) -> Table:
    """The table with a blank heading for its index or its rows' names, if that is left out, as R does."""
    if not table.rows or any(len(row.cells) != len(table.columns) + 1 for row in table.rows):
        return table
    firsts, lasts = ([row.cells[end] for row in table.rows] for end in (0, -1))
    if _is_index(firsts) or not any(map(tables.is_number, firsts)):
        return table._replace(columns=[Column(), *table.columns])
    return table._replace(columns=[*table.columns, Column()]) if _is_index(lasts) else table


def _is_index(cells: list[str]) -> bool:
    """Whether a column counts upwards, or holds times that do."""
    if not all(re.fullmatch(r"\d+([.,]\d*)?([eE][-+]?\d+)?", cell) for cell in cells):
        return False
    values = [float(cell.replace(",", ".")) for cell in cells]
    return values == sorted(set(values))


def last_columns(table: Table, parts: Sequence[str], meaning: str) -> list[int]:
    """Where `parts` are in a table that does not name them: at the end, after any index and one name.

    Raises `InputError` if a row has another width, or the heading names another axis than a part's own.
    """
    width = len(table.rows[0].cells) if table.rows else len(parts)
    has_index = bool(table.columns) and not table.columns[0].name
    most = len(parts) + (2 if has_index else 1)
    for line, cells in table.rows:
        if len(cells) != width or not len(parts) <= width <= most:
            raise InputError(
                f"line {line}: expected {meaning}, after a name or none; found {len(cells)} columns"
            )
    among = list(range(width - len(parts), width))
    for column, part in zip(table.columns[among[0] :], parts, strict=False):
        word = next((word for word in reversed(column.words) if word.isalpha()), "")
        if re.fullmatch(r".{0,2}[xyzw]", word) and part[-1] not in column.name:
            raise InputError(f"line {table.line}: expected {meaning}, but {column.text} is in {part}'s place")
    if any(column.name for column in table.columns):
        note(table.path, f"line {table.line} has no known names, so the columns are taken as {meaning}")
    return among


def check_no_angles(columns: Sequence[Column]) -> None:
    """Raise `InputError` if the columns of a quaternion or a direction are said to hold angles."""
    for column in columns:
        if column.unit in units.RADIANS:
            raise InputError(
                f"{column.text or 'a column'} is in {column.unit}, which no quaternion or direction is; "
                "name angles roll, pitch and yaw"
            )


def numbers_in(table: Table, among: Sequence[int]) -> list[list[float]]:
    """Each row's numbers in some columns. Raises `InputError` for a row that does not fit the heading."""
    width = max(len(table.columns), max(among) + 1)
    for line, cells in table.rows:
        if not max(among) < len(cells) <= width:
            raise InputError(f"line {line}: expected {width} columns, as in the header; found {len(cells)}")
    mark = tables.decimal_mark(row.cells[place] for row in table.rows for place in among)
    values = []
    for line, cells in table.rows:
        try:
            values.append([tables.number(cells[place], mark) for place in among])
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    return values
