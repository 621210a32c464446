"""Reads gaze rays from OpenFace's CSV, recorded or while it is being written.

Rays are in the camera's optical frame.
"""

import csv
import math
import os
import re
from pathlib import Path

import numpy as np

from leeway_cell.gaze.follower import Ray
from leeway_model.errors import InputError
from leeway_model.files import tables
from leeway_model.files.reading import decode_any, read_bytes
from leeway_model.settings import within

MAX_BYTES, MAX_LINE = 512 << 20, 1 << 17
MILLIMETRE = 0.001
TOPIC, LIVE = "topic", "live:"


class Columns:
    """Turns rows into rays, by the columns that a heading names.

    A ray's origin is the eyes' landmarks, or else the head.
    """

    def __init__(self, heading: str) -> None:
        # In some locales OpenFace writes decimal commas, and only the space tells its delimiter from those.
        self._delimiter = max(("\t", ";", ", ", ","), key=heading.count)
        names = [name.lower() for name in self._split(heading)]
        at = {name: index for index, name in enumerate(names)}
        self._count = len(names)
        if "gaze_2_z" in at:  # Early versions misname it.
            at.setdefault("gaze_1_z", at["gaze_2_z"])

        def all_of(*wanted: str) -> list[int]:
            return [at[name] for name in wanted] if at.keys() >= {*wanted} else []

        self._eyes = all_of(*(f"gaze_{eye}_{axis}" for eye in "01" for axis in "xyz"))
        self._angles = all_of("gaze_angle_x", "gaze_angle_y")
        # The flat landmarks differ from the spatial ones only by case, and come first.
        count = sum(re.fullmatch(r"eye_lmk_z_\d+", name) is not None for name in at)
        self._origin = all_of(*(f"eye_lmk_{axis}_{k}" for k in range(count) for axis in "xyz"))
        self._origin = self._origin or all_of("pose_tx", "pose_ty", "pose_tz")
        self._facts, self._success = all_of("timestamp", "confidence"), all_of("success")
        self._face, self._first_face = all_of("face_id"), list[str]()
        for found, what in (
            (self._facts, "timestamp and confidence; it must be of a video"),
            (self._eyes or self._angles, "gaze_0_x or gaze_angle_x; run OpenFace with -gaze"),
            (self._origin, "eye_lmk_Z_0 or pose_Tx; run OpenFace with -pose"),
        ):
            if not found:
                raise InputError(f"the heading has no {what}")

    def read(self, line: str) -> tuple[float, Ray] | None:
        """A row's time and ray. None for any face but the first that was seen."""
        if len(cells := self._split(line)) != self._count:
            raise InputError(f"it has {len(cells)} columns, and the heading {self._count}")
        self._first_face = self._first_face or [cells[c] for c in self._face]
        if [cells[c] for c in self._face] != self._first_face:
            return None

        def numbers(columns: list[int]) -> np.ndarray:
            return np.array([_number(cells[c]) for c in columns])

        if self._eyes:
            direction = numbers(self._eyes).reshape(2, 3).mean(axis=0)
        else:
            direction = np.append(np.tan(numbers(self._angles).clip(-1.57, 1.57)), -1.0)
        time, confidence = numbers(self._facts)
        if not math.isfinite(time):
            raise InputError("its timestamp is not a number")
        origin = MILLIMETRE * numbers(self._origin).reshape(-1, 3).mean(axis=0)
        return time, Ray(origin, direction, confidence * numbers(self._success).prod())

    def _split(self, line: str) -> list[str]:
        if len(line) > MAX_LINE:
            raise InputError(f"a line is over the limit of {MAX_LINE} characters")
        line = line.strip("\ufeff\r\n").rstrip(" \t;,")
        if '"' in line:
            cells = next(csv.reader([line], delimiter=self._delimiter[0], skipinitialspace=True))
        else:
            cells = line.split(self._delimiter)
        return [cell.strip() for cell in cells]


def _number(cell: str) -> float:
    if "nan" in cell.lower() or "#" in cell:  # As C libraries print it: -nan(ind), or -1.#IND.
        return math.nan
    return tables.number(cell, tables.decimal_mark([cell]))


def read_recording(path: Path) -> list[tuple[float, Ray]]:
    """Every ray, with its time from the first. A last line that was cut short is left out."""
    text = decode_any(read_bytes(path, MAX_BYTES), path)
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip(" \t;,\x1a")]
    start = next((k for k, (_, line) in enumerate(lines[:20]) if "confidence" in line.lower()), 0)
    with within(path):
        columns = Columns(lines[start][1] if lines else "")
        rays = list[tuple[float, Ray]]()
        for number, line in lines[start + 1 :]:
            try:
                rays += filter(None, [columns.read(line)])
                if len(rays) > 1 and rays[-1][0] < rays[-2][0]:
                    raise InputError("its timestamp goes back")
            except InputError as error:
                if number != lines[-1][0] or text.endswith("\n"):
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
                    self._columns = Columns(decode_any(heading, self._path))
                    self._place = status.st_size
                # A line counts once its end is written, so start from the end of the one before.
                start = file.seek(max(self._place - MAX_LINE, status.st_size - 4 * MAX_LINE, 0))
                data, seen = file.read(5 * MAX_LINE), max(self._place - start, 0)
                self._place = start + len(data)
                lines = data[data.rfind(b"\n", 0, max(seen, data.find(b"\n") + 1)) + 1 :].split(b"\n")[:-1]
                found = [
                    self._columns.read(line.decode("ascii", "replace")) for line in lines if line.strip()
                ]
        except OSError as error:
            raise InputError(f"{self._path}: {error.strerror}") from None
        return next((each[1] for each in reversed(found) if each), None)


def open_source(source: str) -> Tail | list[tuple[float, Ray]] | None:
    """Open a source of gaze: a `Tail` for live:FILE, the rays of a FILE, or None for the word topic."""
    if source.startswith(LIVE):
        return Tail(Path(source.removeprefix(LIVE)).expanduser())
    return None if source == TOPIC else read_recording(Path(source).expanduser())
