"""Reads a toolpath from a table. What is ambiguous is refused, naming the option that settles it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from scipy.spatial.transform import Rotation

from leeway_model.errors import InputError, unknown
from leeway_model.files import headings, pose_columns, tables
from leeway_model.files.headings import Column, Table
from leeway_model.files.notes import note
from leeway_model.files.pose_columns import ANGLES, DIRECTION, NUMBERED, PARTS, POSITION, QUATERNION
from leeway_model.files.tables import Row
from leeway_model.files.units import METRES, RADIANS, is_unit, symbol
from leeway_model.geometry.poses import UNIT_QUATERNION_TOLERANCE, Array
from leeway_model.settings import Settings, setting, within
from leeway_toolpath.path import MAX_POSES, Toolpath, check_count

ORDERS = {"xyzw": QUATERNION, "wxyz": ("qw", "qx", "qy", "qz")}
ORIENTATIONS = (DIRECTION, QUATERNION, ANGLES)
SKIP = "_"
#: A spreadsheet's error, such as #DIV/0! or ####, is no comment.
_COMMENT = re.compile(r"#(?!([A-ZÀ-Ý/0¡¿]+[!?]|N/?[AVD]|#+)$)")
#: A path whose middling pose is farther out than this many metres, and four arm's lengths, is not in metres.
FAR = 10.0


@dataclass(frozen=True, kw_only=True)
class FileOptions(Settings):
    """How to read a toolpath's file, where the file leaves that unsaid."""

    units: Literal["m", "cm", "mm", "in"] | None = setting(None, "Of the positions")
    angle_units: Literal["rad", "deg"] | None = setting(None, "Of roll, pitch and yaw")
    columns: tuple[str, ...] = setting((), "What each column holds, in place of the header")
    quaternion_order: Literal["xyzw", "wxyz"] | None = setting(
        None, "For columns that do not name their part"
    )
    flip_normals: bool = setting(False, "The tool points against the direction given")
    sheet: str = setting("", "Of a workbook with several")


def read_path(file: Path, options: FileOptions, reach: float) -> Toolpath:
    """The path in a CSV, TSV or xlsx file, for an arm that spans `reach` metres."""
    rows = tables.read_table(file, MAX_POSES, options.sheet)
    with within(file):
        table = _divide(file, rows)
        rows = table.rows
        check_count(len(rows))
        mark = tables.decimal_mark(cell for row in rows for cell in row.cells)
        names = _names(table, mark, options)
        _check_widths(rows, max(len(names), len(table.columns)), names)
        (group,) = (group for group in ORIENTATIONS if group[0] in names)
        points, turns = (
            _values(rows, [names.index(n) for n in each], names, mark) for each in (POSITION, group)
        )
        columns = dict(zip(names, table.columns, strict=False))
        units = {name: column.with_group().unit for name, column in columns.items()}
        if group != ANGLES:
            pose_columns.check_no_angles([columns[name] for name in group if name in columns])

        length = _unit([units.get(name) for name in POSITION], options.units, METRES, "--units")
        middling = float(np.median(np.linalg.norm(points, axis=1)))
        if length is None and middling > max(FAR, 4 * reach):
            raise InputError(
                f"the poses are about {middling:.0f} from the origin, which looks like millimetres; "
                "say which with --units mm or --units m"
            )
        points, lines = points * (length or 1.0), [row.line for row in rows]
        if group == DIRECTION:
            return Toolpath.along(points, -turns if options.flip_normals else turns, lines)
        if group == ANGLES:
            angle = _unit([units.get(name) for name in ANGLES], options.angle_units, RADIANS, "--angle-units")
            if angle is None and np.abs(turns).max() > 6.3:
                raise InputError("the angles look like degrees; say which with --angle-units deg or rad")
            rotations = Rotation.from_euler("xyz", turns * (angle or 1.0))
        else:
            off = np.abs(np.linalg.norm(turns, axis=1) - 1) > UNIT_QUATERNION_TOLERANCE
            if off.any():
                raise InputError(f"line {lines[off.argmax()]}: the quaternion is not of unit length")
            rotations = Rotation.from_quat(turns)
        poses = np.tile(np.eye(4), (len(rows), 1, 1))
        poses[:, :3, :3], poses[:, :3, 3] = rotations.as_matrix(), points
        return Toolpath(poses * (1, -1, -1, 1) if options.flip_normals else poses, lines)


def _divide(file: Path, rows: list[Row]) -> Table:
    """The header and the poses, without comments. A header or its units may be written as a comment."""
    rows = [row for row in rows if not _COMMENT.match(row.cells[0]) or _describes_columns(row)]
    table = headings.under_heading(file, rows, _named)
    if table is None:
        table = headings.from_first_numbers(file, rows, 3)
        if not table.rows:
            raise InputError(
                "found no row of numbers; expected a position and a direction, such as x,y,z,i,j,k"
            )
        # Beside a name that is not known, brackets may hold anything.
        table = table._replace(columns=[c if is_unit(c.unit) else c._replace(unit="") for c in table.columns])
    poses = [row for row in table.rows if not _COMMENT.match(row.cells[0])]
    return table._replace(rows=poses)


def _describes_columns(row: Row) -> bool:
    if len(row.cells) < 3 or sum(map(tables.is_number, row.cells)) > len(row.cells) - 3:
        return False
    columns = headings.columns_of(row.cells)
    with_units = sum(is_unit(column.unit or symbol(column.text)) for column in columns)
    return with_units >= 3 or bool(_named(columns))


def _named(columns: list[Column]) -> list[str]:
    """What each column holds, if the header names x, y and z, or else one whole pose in longer names."""
    names = [PARTS.get(column.name, column.name) for column in columns]
    has_position = set(POSITION) <= set(names)
    is_plain = has_position and any(set(group) <= set(names) for group in (*ORIENTATIONS, *NUMBERED))
    if not is_plain and len(found := pose_columns.find_poses(columns, (*ORIENTATIONS, *NUMBERED))) == 1:
        parts = dict(zip(found[0].places, POSITION + found[0].orientation, strict=True))
        return [parts.get(place, SKIP) for place in range(len(columns))]
    return names if has_position else []


def _names(table: Table, mark: str, options: FileOptions) -> list[str]:
    """What each column holds."""
    rows = table.rows
    if options.columns:
        names = [PARTS.get(name.strip().lower(), name.strip()) for name in options.columns]
        known = (*POSITION, *DIRECTION, *QUATERNION, *ANGLES, SKIP)
        if wrong := [name for name in names if name not in known]:
            raise InputError(f"--columns: {unknown('column', wrong[0], known)}")
        if len(names) != len(rows[0].cells):
            raise InputError(
                f"--columns names {len(names)} columns, and line {rows[0].line} has {len(rows[0].cells)}"
            )
    else:
        names = _named(table.columns) or _guess(table, mark)
    numbered = sorted(name for name in names if re.fullmatch(r"q[0-4]", name))
    if len(numbered) == 4 and "qx" not in names:
        if options.quaternion_order is None:
            raise InputError("the quaternion's order is not stated; give --quaternion-order xyzw or wxyz")
        parts = dict(zip(numbered, ORDERS[options.quaternion_order], strict=True))
        names = [parts.get(name, name) for name in names]
    groups = [group for group in ORIENTATIONS if set(group) <= set(names)]
    if len(groups) != 1 or any(names.count(name) != 1 for name in POSITION + groups[0]):
        raise InputError(
            "expected x,y,z once, with one of i,j,k or qx,qy,qz,qw or roll,pitch,yaw; "
            f"found {','.join(names)[:200]}. Name the columns with --columns, using {SKIP} for one to skip"
        )
    return [name if name in POSITION + groups[0] else SKIP for name in names]


def _guess(table: Table, mark: str) -> list[str]:
    """Guess the columns of a file whose header does not name them.

    They must be a position and a unit vector or quaternion, after any index and time.
    """
    width = len(table.rows[0].cells)
    values = np.array(
        [
            [tables.number(cell, mark) if tables.is_number(cell) else np.nan for cell in row.cells]
            for row in table.rows[:1000]
            if len(row.cells) == width
        ]
    )
    found = []
    for group in (DIRECTION, ("q1", "q2", "q3", "q4")):
        leading = values[:, : max(width - 3 - len(group), 0)]
        miss = np.median(np.nan_to_num(np.abs(np.linalg.norm(values[:, -len(group) :], axis=1) - 1), nan=1.0))
        counting = (np.diff(leading, axis=0) > 0).all(axis=0) | np.isnan(leading).all(axis=0)
        if 0 <= width - 3 - len(group) <= 2 and miss < 0.01 and counting.all():
            found.append((miss, [*[SKIP] * leading.shape[1], *POSITION, *group]))
    fits = [names for miss, names in found if miss < 100 * min(found)[0] + 1e-4]
    if len(fits) == 2 and len(values) > 2 and (np.diff(values[:, width - 7]) == 1).all():
        fits.pop()  # A column that counts in ones is an index, and not x.
    is_headed = any(column.name for column in table.columns)
    if len(fits) != 1:
        cause = f"line {table.line} does not name one pose" if is_headed else "there is no header"
        raise InputError(
            f"{cause}, and the {width} columns are not plain from their values; name them "
            f"with --columns, such as --columns {SKIP},x,y,z,roll,pitch,yaw, where {SKIP} is one to skip"
        )
    if is_headed:
        note(
            table.path,
            f"line {table.line} has no known names, so the columns are taken as {','.join(fits[0])}",
        )
    return fits[0]


def _check_widths(rows: list[Row], most: int, names: list[str]) -> None:
    least = max(index for index, name in enumerate(names) if name != SKIP) + 1
    for line, cells in rows:
        if not least <= len(cells) <= most:
            hint = "; decimal commas need semicolons between the columns" if len(cells) > most else ""
            raise InputError(f"line {line}: expected {len(names)} columns, found {len(cells)}{hint}")


def _values(rows: list[Row], columns: list[int], names: list[str], mark: str) -> Array:
    values = np.empty((len(rows), len(columns)))
    for index, (line, cells) in enumerate(rows):
        for place, column in enumerate(columns):
            try:
                values[index, place] = value = tables.number(cells[column], mark)
                if not abs(value) < 1e9:
                    raise InputError(f"{cells[column]} is not a usable number")
            except InputError as error:
                raise InputError(f"line {line} (pose {index}), {names[column]}: {error}") from None
    return values


def _unit(stated: list[str | None], chosen: str | None, sizes: dict[str, float], option: str) -> float | None:
    """The size of the unit that the header states or the user chose. None if neither does."""
    found = {unit for unit in stated if unit}
    if chosen and not found & (sizes.keys() - {chosen}):
        return sizes[chosen]
    if chosen or len(found) > 1 or not found <= sizes.keys():
        clash = f", and {option} says {chosen}" if chosen else f"; {option} takes one of {', '.join(sizes)}"
        raise InputError(f"the header's unit is {' and '.join(sorted(found))}{clash}")
    return sizes[found.pop()] if found else None
