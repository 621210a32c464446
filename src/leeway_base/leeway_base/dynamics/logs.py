"""A log of a base's commands and poses."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError
from leeway_model.files import headings, tables
from leeway_model.geometry.poses import Array
from leeway_model.settings import within

MAX_ROWS, MAX_SECONDS, LEAST_POSES = 300_000, 1200.0, 50
#: Each column's names, once case, punctuation and a unit are gone. An earlier one wins.
COLUMNS = {
    "time": ("time", "t", "stamp", "timestamp"),
    "speed": ("speed", "v", "linear", "linearx"),
    "turn_speed": ("turnspeed", "omega", "w", "angular", "angularz"),
    "x": ("x",),
    "y": ("y",),
    "yaw": ("yaw", "theta", "heading"),
}
UNITS = dict(zip(COLUMNS, ("s", "m/s", "rad/s", "m", "m", "rad"), strict=True))


class Log(NamedTuple):
    """What a base was told to do, and where it went.

    Times are seconds from the first row. `commands` (c, 2) are speeds and turning speeds, and `poses` (p, 3)
    are x, y and yaw.
    """

    command_times: Array
    commands: Array
    pose_times: Array
    poses: Array


def read_log(path: Path, sheet: str = "") -> Log:
    """Read a base's log from a table.

    A row may leave out its command or its pose. The log must start with the base at rest.
    """
    rows = tables.read_table(path, MAX_ROWS, sheet)
    with within(path):
        rows, columns = _divide(path, rows)
        body = [(row.line, [row.cells[c] if c < len(row.cells) else "" for c in columns]) for row in rows]
        mark = tables.decimal_mark(cell for _, cells in body for cell in cells)
        values = np.array([_row(line, cells, mark) for line, cells in body]).reshape(-1, len(COLUMNS))
        if len(back := np.flatnonzero(np.diff(values[:, 0]) < 0)):
            line, _ = body[back[0] + 1]
            raise InputError(f"line {line}: the time goes back")
        commanded, placed = (values[np.isfinite(values[:, column])] for column in (1, 3))
        if not len(commanded) or len(placed) < LEAST_POSES:
            raise InputError(
                f"it has {len(commanded)} commands and {len(placed)} poses; it needs 1 and {LEAST_POSES}"
            )
        if (length := np.ptp(values[:, 0])) > MAX_SECONDS:
            raise InputError(f"{length:g} s is over the limit of {MAX_SECONDS:g} s; is the time in seconds?")
        if np.abs(commanded[:, 1:3]).max() > 20:
            raise InputError("a command is above 20; are the speeds in m/s and rad/s?")
    places = np.column_stack([placed[:, 3:5], np.unwrap(placed[:, 5])])
    return Log(commanded[:, 0] - values[0, 0], commanded[:, 1:3], placed[:, 0] - values[0, 0], places)


def _divide(path: Path, rows: list[tables.Row]) -> tuple[list[tables.Row], list[int]]:
    """The rows of numbers, and where each column is."""
    table = headings.under_heading(path, rows, lambda columns: not _missing(columns))
    if table is None:
        tried = (_missing(headings.columns_of(row.cells)) for row in rows[: tables.SPARE_ROWS])
        missing = min(tried, key=len, default=list(COLUMNS))
        raise InputError(f"expected a heading with {', '.join(COLUMNS)}; found no {', '.join(missing)}")
    found = table.find(COLUMNS)
    for key, place in found.items():
        if (unit := table.columns[place].unit) not in ("", UNITS[key]):
            raise InputError(f"{key} must be in {UNITS[key]}, not in {unit}")
    return table.rows, list(found.values())


def _missing(columns: list[headings.Column]) -> list[str]:
    found = headings.places(columns, COLUMNS)
    return [key for key in COLUMNS if key not in found]


def _row(line: int, cells: list[str], mark: str) -> list[float]:
    with within(f"line {line}"):
        values = [tables.number(cell, mark) if cell or not c else math.nan for c, cell in enumerate(cells)]
        for group in (values[1:3], values[3:]):
            if not (all(abs(value) < 1e6 for value in group) or all(map(math.isnan, group))):
                raise InputError("a command needs two finite numbers and a pose three, or none")
        if not math.isfinite(values[0]):
            raise InputError("the time is not finite")
    return values
