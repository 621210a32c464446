"""Reads gaze rays from OpenFace's CSV, recorded or while it is being written.

Rays are in the camera's optical frame.
"""

import math
import os
import re
from pathlib import Path

import numpy as np

from leeway_cell.gaze.follower import Ray
from leeway_model.errors import InputError
from leeway_model.files import headings, tables, units
from leeway_model.files.reading import decode_any, read_bytes
from leeway_model.settings import within

MAX_BYTES, MAX_LINE = 512 << 20, 1 << 17
#: Of a workbook.
MAX_ROWS, MAX_COLUMNS = 100_000, 2000
#: The heading is among this many first lines.
TOP_LINES = 20
TOPIC, LIVE = "topic", "live:"


class Columns:
    """Turns rows into rays, by the columns that a heading names.

    A ray's origin is the eyes' landmarks, or else the head.
    """

    def __init__(self, table: headings.Table) -> None:
        # The flat landmarks differ from the spatial ones only by case. Where that is lost, they come first.
        by_case = sorted(enumerate(table.columns), key=lambda each: not each[1].text.islower())
        at = {column.name: index for index, column in by_case}
        #: How many cells a row has.
        self.width = len(table.columns)
        if "gaze2z" in at:  # Early versions misname it.
            at.setdefault("gaze1z", at["gaze2z"])

        def all_of(*wanted: str) -> list[int]:
            return [at[name] for name in wanted] if at.keys() >= {*wanted} else []

        self._eyes = all_of(*(f"gaze{eye}{axis}" for eye in "01" for axis in "xyz"))
        self._angles = all_of("gazeanglex", "gazeangley")
        count = sum(re.fullmatch(r"eyelmkz\d+", name) is not None for name in at)
        self._origin = all_of(*(f"eyelmk{axis}{k}" for k in range(count) for axis in "xyz"))
        self._origin = self._origin or all_of("posetx", "posety", "posetz")
        self._facts, self._success = all_of("timestamp", "confidence"), all_of("success")
        self._face, self._first_face = all_of("faceid"), list[str]()
        for found, what in (
            (self._facts, "timestamp and confidence; it must be of a video"),
            (self._eyes or self._angles, "gaze_0_x or gaze_angle_x; run OpenFace with -gaze"),
            (self._origin, "eye_lmk_Z_0 or pose_Tx; run OpenFace with -pose"),
        ):
            if not found:
                raise InputError(f"the heading has no {what}")
        has_unit = any(units.is_unit(table.columns[c].unit) for c in self._origin)
        self._length = table.unit_size(self._origin, units.METRES) if has_unit else units.METRES["mm"]
        self._angle = table.unit_size(self._angles, units.RADIANS)
        self._time = table.unit_size(self._facts[:1], units.SECONDS)

    def read(self, cells: list[str]) -> tuple[float, Ray] | None:
        """A row's time and ray. None for any face but the first that was seen."""
        if len(cells) != self.width:
            raise InputError(f"it has {len(cells)} columns, and the heading {self.width}")
        self._first_face = self._first_face or [cells[c] for c in self._face]
        if [cells[c] for c in self._face] != self._first_face:
            return None

        def numbers(columns: list[int]) -> np.ndarray:
            return np.array([_number(cells[c]) for c in columns])

        if self._eyes:
            direction = numbers(self._eyes).reshape(2, 3).mean(axis=0)
        else:
            direction = np.append(np.tan((self._angle * numbers(self._angles)).clip(-1.57, 1.57)), -1.0)
        time, confidence = numbers(self._facts)
        if not math.isfinite(time):
            raise InputError("its timestamp is not a number")
        origin = self._length * numbers(self._origin).reshape(-1, 3).mean(axis=0)
        return self._time * time, Ray(origin, direction, confidence * numbers(self._success).prod())


def _split(line: str, width: int = 0) -> list[str]:
    if len(line) > MAX_LINE:
        raise InputError(f"a line is over the limit of {MAX_LINE} characters")
    return tables.split_line(line, width)


def _divide(path: Path, rows: list[tables.Row]) -> headings.Table:
    """The table in a file's first rows. If none is OpenFace's heading, `Columns` says what is missing."""
    table = headings.under_heading(path, rows, lambda columns: any(c.name == "confidence" for c in columns))
    return table or headings.Table(path, [], 0, [], [])


def _number(cell: str) -> float:
    if not cell or "nan" in cell.lower() or "#" in cell:  # As pandas and C print it: -nan(ind), or -1.#IND.
        return math.nan
    return tables.number(cell, tables.decimal_mark([cell]))


def read_recording(path: Path) -> list[tuple[float, Ray]]:
    """Every ray, with its time from the first. A last line that was cut short is left out."""
    data = read_bytes(path, MAX_BYTES)
    if tables.is_workbook(data):
        rows = tables.read_table(path, MAX_ROWS, max_columns=MAX_COLUMNS)
        width = max((len(row.cells) for row in rows), default=0)
        text = "".join("\t".join(cells + [""] * (width - len(cells))) + "\n" for _, cells in rows)
    else:
        text = decode_any(data, path)
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip(" \t;,\x1a")]
    with within(path):
        table = _divide(path, [tables.Row(number, _split(line)) for number, line in lines[:TOP_LINES]])
        columns = Columns(table)
        rays = list[tuple[float, Ray]]()
        for number, line in lines[min(len(lines), TOP_LINES) - len(table.rows) :]:
            may_be_cut = number == lines[-1][0] and not text.endswith("\n")
            try:
                cells = _split(line, columns.width)
                if may_be_cut and not all(cells[-1:]):
                    break
                rays += filter(None, [columns.read(cells)])
                if len(rays) > 1 and rays[-1][0] < rays[-2][0]:
                    raise InputError("its timestamp goes back")
            except InputError as error:
                if not may_be_cut:
                    raise InputError(f"line {number}: {error}") from None
        if not rays:
            raise InputError("it has no rows")
    return [(time - rays[0][0], ray) for time, ray in rays]


class Tail:
    """Follows a file while OpenFace writes it.

    The file may not exist yet, or be begun afresh. What it holds when first seen is old.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._columns: Columns | None = None
        self._place, self._identity = 0, (0, 0)

    def newest(self) -> Ray | None:
        """The last ray written since the call before. Raises `InputError` for a missing or bad file."""
        try:
            with within(self._path), self._path.open("rb") as file:
                status = os.fstat(file.fileno())
                if self._identity != (status.st_dev, status.st_ino) or status.st_size < self._place:
                    self._columns, self._identity = None, (status.st_dev, status.st_ino)
                if self._columns is None:
                    if (
                        not (heading := file.readline(MAX_LINE + 1)).endswith(b"\n")
                        and len(heading) <= MAX_LINE
                    ):
                        return None
                    cells = _split(decode_any(heading, self._path))
                    self._columns = Columns(_divide(self._path, [tables.Row(1, cells)]))
                    self._place = status.st_size
                # A line counts once its end is written, so start from the end of the one before.
                start = file.seek(max(self._place - MAX_LINE, status.st_size - 4 * MAX_LINE, 0))
                data, seen = file.read(5 * MAX_LINE), max(self._place - start, 0)
                self._place = start + len(data)
                lines = data[data.rfind(b"\n", 0, max(seen, data.find(b"\n") + 1)) + 1 :].split(b"\n")[:-1]
                texts = [line.decode("ascii", "replace") for line in lines if line.strip()]
                found = [self._columns.read(_split(text, self._columns.width)) for text in texts]
        except OSError as error:
            raise InputError(f"{self._path}: {error.strerror}") from None
        return next((each[1] for each in reversed(found) if each), None)


def open_source(source: str) -> Tail | list[tuple[float, Ray]] | None:
    """Open a source of gaze: a `Tail` for live:FILE, the rays of a FILE, or None for the word topic."""
    if source.startswith(LIVE):
        return Tail(Path(source.removeprefix(LIVE)).expanduser())
    return None if source == TOPIC else read_recording(Path(source).expanduser())
