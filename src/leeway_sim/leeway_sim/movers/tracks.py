"""Reads recordings of a person's joints: Vicon's export of objects, and a tracker's rows of both arms."""

import re
from pathlib import Path

import numpy as np

from leeway_model.errors import InputError
from leeway_model.files import tables
from leeway_model.files.tables import Row
from leeway_model.geometry.poses import Array
from leeway_model.sensing import skeleton
from leeway_model.settings import within
from leeway_sim.movers.bvh import Motion

#: Half an hour at Vicon's usual rate.
MAX_FRAMES = 180_000
ARM_JOINTS = [f"{side}_{joint}" for joint in ("wrist", "elbow", "shoulder") for side in skeleton.SIDES]
#: Rows of arms state no rate, so they are taken at a depth camera's usual one, in Hz.
ARMS_RATE = 30.0
#: Our joint for each name of a Vicon object, without case or punctuation.
OBJECTS = {name.replace("_", ""): name for name in ("head", "neck", "pelvis", *ARM_JOINTS)}
OBJECTS |= {"collar": "neck", "hip": "pelvis", "lefthand": "left_wrist", "righthand": "right_wrist"}
UNITS = {"mm": 0.001, "cm": 0.01, "m": 1.0}
#: The head's markers are on its crown, this far above its middle. In metres.
CROWN = 0.13
#: Shoulders are this far apart, in metres. Anything else is in other units, or not a person.
SHOULDERS_APART = (0.1, 1.0)


def read_tracks(path: Path) -> Motion:
    """Read a person's motion, with NaN wherever a joint was not recorded."""
    rows = tables.read_table(path, MAX_FRAMES, names=("frame", "subframe", "tx", "ty", "tz"))
    with within(path):
        headings = [at for at, row in enumerate(rows[: tables.SPARE_ROWS]) if "tx" in _names(row)]
        motion = _vicon(rows, headings[0]) if headings else _arms(rows)
        joints = dict(zip(skeleton.JOINTS, motion.positions.transpose(1, 0, 2), strict=True))
        if missing := [name for name in ARM_JOINTS if np.isnan(joints[name]).any(axis=1).all()]:
            raise InputError(f"it has no position for {', '.join(missing)}")
        widths = np.linalg.norm(joints["left_shoulder"] - joints["right_shoulder"], axis=1)
        width = np.median(widths[np.isfinite(widths)]) if np.isfinite(widths).any() else np.nan
        if not SHOULDERS_APART[0] < width < SHOULDERS_APART[1]:
            raise InputError(f"the shoulders are {width:.3g} m apart; check the units and the columns")
    return motion


def _names(row: Row) -> list[str]:
    return [tables.heading(cell)[0] for cell in row.cells]


def _numbers(rows: list[Row], width: int) -> Array:
    """The rows' first `width` cells, with NaN for one that is empty or not finite."""
    if not rows:
        raise InputError("it has no frames")
    mark = tables.decimal_mark(cell for row in rows for cell in row.cells)
    values = np.full((len(rows), width), np.nan)
    for numbers, row in zip(values, rows, strict=True):
        with within(f"line {row.line}"):
            if len(row.cells) > width:
                raise InputError(f"expected {width} columns, found {len(row.cells)}")
            numbers[: len(row.cells)] = [tables.number(cell, mark) if cell else np.nan for cell in row.cells]
    return np.where(np.abs(values) < 1e9, values, np.nan)


def _vicon(rows: list[Row], at: int) -> Motion:
    """Row `at` names the columns. The rate and the objects come before it, and the units after."""
    rates = [row.cells[0] for row in rows[:at] if len(row.cells) == 1 and tables.is_number(row.cells[0])]
    rate = tables.number(rates[-1], tables.decimal_mark(rates[-1:])) if rates else 0.0
    if not 1 <= rate <= 10_000 or len(rows) < at + 2:
        raise InputError("expected the frame rate and the objects' names above the headings, and units below")
    objects, columns, units = rows[at - 1].cells, _names(rows[at]), _names(rows[at + 1])
    values = _numbers(rows[at + 2 :], len(columns))
    frames = values[:, 0] - values[0, 0]
    if columns[0] != "frame" or not ((np.diff(frames) >= 1).all() and frames[-1] < MAX_FRAMES):
        raise InputError(f"the first column must be Frame, and count upwards to at most {MAX_FRAMES:,}")
    positions = np.full((int(frames[-1]) + 1, len(skeleton.JOINTS), 3), np.nan)
    for column in (c for c in range(len(columns)) if columns[c : c + 3] == ["tx", "ty", "tz"]):
        title = next(filter(None, objects[: column + 1][::-1]), "")
        if name := OBJECTS.get(re.sub(r"[\W_]", "", title.rpartition(":")[2].lower())):
            if (unit := "".join(units[column : column + 1])) not in UNITS:
                raise InputError(f"{title}: the unit is {unit!r}; expected one of {', '.join(UNITS)}")
            joint = skeleton.JOINTS.index(name)
            positions[frames.astype(int), joint] = UNITS[unit] * values[:, column : column + 3]
    positions[:, skeleton.HEAD, 2] -= CROWN
    return Motion(positions, 1.0 / rate)


def _arms(rows: list[Row]) -> Motion:
    width = 3 * len(ARM_JOINTS)
    first = next((at for at, row in enumerate(rows) if all(map(tables.is_number, row.cells))), 0)
    for row in rows[first:]:
        if len(row.cells) != width:
            raise InputError(
                f"line {row.line}: expected Vicon's export of objects, or {width} numbers in each row; "
                f"found {len(row.cells)} cells"
            )
    right, down, ahead = _numbers(rows[first:], width).reshape(-1, len(ARM_JOINTS), 3).transpose(2, 0, 1)
    arms = np.stack([ahead, -right, -down], axis=2)
    arms[ahead <= 0] = np.nan  # A camera's mark for no depth.
    positions = np.full((len(arms), len(skeleton.JOINTS), 3), np.nan)
    positions[:, [skeleton.JOINTS.index(name) for name in ARM_JOINTS]] = arms
    return Motion(positions, 1.0 / ARMS_RATE)
