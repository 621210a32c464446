"""Reads recordings of a person's joints: Vicon's export of objects, and a tracker's rows of both arms."""

import re
from pathlib import Path

import numpy as np

from leeway_model.errors import InputError
from leeway_model.files import headings, tables
from leeway_model.files.headings import Column, Table
from leeway_model.files.notes import note
from leeway_model.files.tables import Row
from leeway_model.files.units import METRES
from leeway_model.geometry.poses import Array
from leeway_model.sensing import skeleton
from leeway_model.settings import within
from leeway_sim.movers.body import Motion
from leeway_sim.movers.joint_names import find_joints

#: Half an hour at Vicon's usual rate.
MAX_FRAMES = 180_000
ARM_JOINTS = [f"{side}_{joint}" for joint in ("wrist", "elbow", "shoulder") for side in skeleton.SIDES]
UPPER_BODY = ("head", "neck", "pelvis", *ARM_JOINTS)
#: Rows of arms state no rate, so they are taken at a depth camera's usual one, in Hz.
ARMS_RATE = 30.0
#: Our joint for each name of a Vicon object, without case or punctuation.
OBJECTS = {name.replace("_", ""): name for name in UPPER_BODY}
OBJECTS |= {"collar": "neck", "hip": "pelvis", "lefthand": "left_wrist", "righthand": "right_wrist"}
VICON_COLUMNS = ("frame", "subframe", "rx", "ry", "rz", "tx", "ty", "tz")
UNITS = ("mm", "cm", "m")
#: The head's markers are on its crown, this far above its middle. In metres.
CROWN = 0.13
#: Shoulders are this far apart, in metres. Anything else is in other units, or not a person.
SHOULDERS_APART = (0.1, 1.0)


def read_tracks(path: Path) -> Motion:
    """Read a person's motion, with NaN wherever a joint was not recorded."""
    rows = tables.read_table(path, MAX_FRAMES, names=VICON_COLUMNS)
    with within(path):
        vicon = headings.under_heading(path, rows, lambda columns: any(c.name == "tx" for c in columns))
        motion = _vicon(vicon) if vicon else _arms(path, rows)
        joints = dict(zip(skeleton.JOINTS, motion.positions.transpose(1, 0, 2), strict=True))
        missing = [name for name in ARM_JOINTS if np.isnan(joints[name]).any(axis=1).all()]
        if any(name.endswith("shoulder") for name in missing):
            raise InputError(f"it has no position for {', '.join(missing)}")
        widths = np.linalg.norm(joints["left_shoulder"] - joints["right_shoulder"], axis=1)
        width = np.median(widths[np.isfinite(widths)]) if np.isfinite(widths).any() else np.nan
        if not SHOULDERS_APART[0] < width < SHOULDERS_APART[1]:
            raise InputError(f"the shoulders are {width:.3g} m apart; check the units and the columns")
    if missing:
        note(
            path,
            f"it has no position for {', '.join(missing)}; assumed from the joints nearby, as for an adult",
        )
    return motion


def _numbers(table: Table, among: list[int]) -> Array:
    """Some columns' numbers, with NaN for a cell that is empty or not finite."""
    if not table.rows:
        raise InputError("it has no frames")
    width = max(len(table.columns), max(among) + 1)
    mark = tables.decimal_mark(cell for row in table.rows for cell in row.cells)
    values = np.empty((len(table.rows), len(among)))
    for numbers, (line, cells) in zip(values, table.rows, strict=True):
        with within(f"line {line}"):
            if len(cells) > width:
                raise InputError(f"expected {width} columns, found {len(cells)}")
            cells = cells + [""] * (width - len(cells))
            numbers[:] = [tables.number(cells[c], mark) if cells[c] else np.nan for c in among]
    return np.where(np.abs(values) < 1e9, values, np.nan)


def _joints(path: Path, axes: dict[str, dict[str, int]]) -> dict[str, list[int]]:
    """The x, y and z columns of our joints, from those of each thing that a file names."""
    titles = [title for title, places in axes.items() if len(places) == 3]
    plain = [re.sub(r"[\W_]", "", title.rpartition(":")[2].lower()) for title in titles]
    usual = {OBJECTS[name]: index for index, name in enumerate(plain) if name in OBJECTS}
    others = {
        ours: at for ours, at in find_joints(titles).items() if ours in UPPER_BODY and ours not in usual
    }
    if others:
        note(
            path,
            "by their names, took " + ", ".join(f"{titles[at]} for {ours}" for ours, at in others.items()),
        )
    return {ours: [axes[titles[at]][axis] for axis in "xyz"] for ours, at in (usual | others).items()}


def _vicon(table: Table) -> Motion:
    """The rate and the objects' names come before the heading, and the units after."""
    rates = [cells[0] for _, cells in table.titles if len(cells) == 1 and tables.is_number(cells[0])]
    rate = tables.number(rates[-1], tables.decimal_mark(rates[-1:])) if rates else 0.0
    if not 1 <= rate <= 10_000:
        raise InputError("expected the frame rate and the objects' names above the headings, and units below")
    names = [column.name for column in table.columns]
    among = [place for place, name in enumerate(names) if name in VICON_COLUMNS]
    values = dict(zip(among, _numbers(table, among).T, strict=True))
    if "frame" not in names:
        raise InputError(f"line {table.line}: expected a column named Frame")
    frames = values[names.index("frame")] - values[names.index("frame")][0]
    if not ((np.diff(frames) >= 1).all() and frames[-1] < MAX_FRAMES):
        raise InputError(f"the column Frame must count upwards to at most {MAX_FRAMES:,}")
    # Only its first column has an object's name, so columns in another order could be any object's.
    starts = [place for place in among if names[place : place + 3] == ["tx", "ty", "tz"]]
    axes = {table.columns[place].group: {"x": place, "y": place + 1, "z": place + 2} for place in starts}
    positions = np.full((int(frames[-1]) + 1, len(skeleton.JOINTS), 3), np.nan)
    for name, places in _joints(table.path, axes).items():
        if (first := table.columns[places[0]]).unit not in UNITS:
            raise InputError(f"{first.group}: the unit is {first.unit!r}; expected one of {', '.join(UNITS)}")
        size = table.unit_size(places, METRES)
        positions[frames.astype(int), skeleton.JOINTS.index(name)] = size * np.column_stack(
            [values[place] for place in places]
        )
    positions[:, skeleton.HEAD, 2] -= CROWN
    return Motion(positions, 1.0 / rate)


def _axes(columns: list[Column]) -> dict[str, dict[str, int]]:
    """The columns of each thing that a heading names with an axis, as in left_wrist_x."""
    axes: dict[str, dict[str, int]] = {}
    for place, column in enumerate(columns):
        words = [word for word in column.with_group().words if word not in ("pos", "position")]
        if len(named := [word for word in words if word in ("x", "y", "z")]) == 1:
            axes.setdefault("_".join(word for word in words if word not in named), {})[named[0]] = place
    return axes


def _arms(path: Path, rows: list[Row]) -> Motion:
    """A tracker's rows, in a level camera's optical frame."""
    table = headings.under_heading(path, rows, lambda columns: len(find_joints(list(_axes(columns)))) > 1)
    if table:
        if not (joints := _joints(path, _axes(table.columns))):
            raise InputError(f"line {table.line}: the heading has no x, y and z of a joint of the upper body")
        if any(column.name in ("t", "time", "timestamp") for column in table.columns):
            note(path, f"its times are not used; the rows are played at {ARMS_RATE:g} Hz")
    else:
        table = headings.from_first_numbers(path, rows, len(ARM_JOINTS))
        joints = _in_order(table)
    values = _numbers(table, [place for places in joints.values() for place in places])
    positions = np.full((len(table.rows), len(skeleton.JOINTS), 3), np.nan)
    for (name, places), own in zip(joints.items(), np.hsplit(values, len(joints)), strict=True):
        right, down, ahead = table.unit_size(places, METRES) * own.T
        joint = np.column_stack([ahead, -right, -down])
        joint[ahead <= 0] = np.nan  # A camera's mark for no depth.
        positions[:, skeleton.JOINTS.index(name)] = joint
    return Motion(positions, 1.0 / ARMS_RATE)


def _in_order(table: Table) -> dict[str, list[int]]:
    """The columns of each joint where the heading does not name them, after any index."""
    width = 3 * len(ARM_JOINTS)
    rows = table.rows or table.titles
    start = int(all(len(cells) == width + 1 and cells[0].isdecimal() for _, cells in rows))
    for line, cells in rows:
        if len(cells) != start + width:
            raise InputError(
                f"line {line}: expected Vicon's export of objects, or {width} numbers in each row; "
                f"found {len(cells)} cells"
            )
    if any(column.name for column in table.columns):
        note(
            table.path,
            f"line {table.line} has no known names, so the columns are taken as {', '.join(ARM_JOINTS)}",
        )
    return {name: [start + 3 * index + axis for axis in range(3)] for index, name in enumerate(ARM_JOINTS)}
