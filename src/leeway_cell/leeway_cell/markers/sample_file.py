"""Reads a table of samples for a hand-eye calibration."""

from pathlib import Path

import numpy as np

from leeway_model.errors import InputError
from leeway_model.files import headings, pose_columns, tables, units
from leeway_model.files.headings import Column, Table
from leeway_model.files.notes import note
from leeway_model.files.pose_columns import ANGLES, NUMBERED, POSITION, QUATERNION, PoseColumns
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.settings import within

MAX_SAMPLES = 2000
#: The words by which a heading tells the two poses apart.
TOOL_WORDS = {"tool", "tcp", "ee", "eef", "effector", "flange", "gripper", "hand", "robot", "base", "world"}
MARKER_WORDS = {"marker", "tag", "aruco", "charuco", "board", "pattern", "target", "object", "cam", "camera"}
IN_ORDER = "14 numbers, two poses of x y z qx qy qz qw"


def read_samples(path: Path) -> tuple[Array, Array]:
    """Read a table of samples as `world_from_tool` and `camera_from_marker`, (n, 4, 4) each.

    Without names, a row has the tool's pose and then the marker's, each as x, y, z, qx, qy, qz, qw.
    """
    rows = tables.read_table(path, MAX_SAMPLES)
    with within(path):
        named = headings.under_heading(path, rows, _two_poses)
        table = pose_columns.with_index_headed(named or headings.from_first_numbers(path, rows, 7))
        if named:
            first, second = _two_poses(table.columns)
        else:
            places = pose_columns.last_columns(table, 2 * (POSITION + QUATERNION), IN_ORDER)
            first, second = PoseColumns(QUATERNION, places[:7]), PoseColumns(QUATERNION, places[7:])
        lead = _marker_likeness(table, first) - _marker_likeness(table, second)
        if named and not lead:
            note(path, "the heading does not say which pose is the tool's, so it is taken to be the first")
        tool, marker = (second, first) if lead > 0 else (first, second)
        places = tool.places + marker.places
        values = np.reshape(pose_columns.numbers_in(table, places), (-1, len(places)))
        of_tool, of_marker = np.hsplit(values, [len(tool.places)])
        return _poses(table, tool, of_tool), _poses(table, marker, of_marker)


def _two_poses(columns: list[Column]) -> list[PoseColumns]:
    """The two poses that a heading names, or none. A quaternion is preferred to angles."""
    found: dict[int, PoseColumns] = {}
    for pose in pose_columns.find_poses(columns, (QUATERNION, ANGLES, *NUMBERED)):
        found.setdefault(pose.places[0], pose)
    if len(found) > 2:
        raise InputError(f"the heading names {len(found)} poses; keep only the tool's and the marker's")
    return list(found.values()) if len(found) == 2 else []


def _marker_likeness(table: Table, pose: PoseColumns) -> int:
    """1 if the heading calls a pose the marker's, -1 if the tool's, and 0 if neither or both."""
    columns = [table.columns[place] for place in pose.places if place < len(table.columns)]
    words = {word for column in columns for word in column.with_group().words}
    return bool(words & MARKER_WORDS) - bool(words & TOOL_WORDS)


def _poses(table: Table, pose: PoseColumns, values: Array) -> Array:
    """The transforms (n, 4, 4) for the numbers in a pose's columns."""
    points, turns = values[:, :3] * table.unit_size(pose.places[:3], units.METRES), values[:, 3:]
    if pose.orientation == ANGLES:
        turns = turns * table.unit_size(pose.places[3:], units.RADIANS)
    else:
        pose_columns.check_no_angles([table.columns[c] for c in pose.places[3:] if c < len(table.columns)])
    if pose.orientation in NUMBERED:
        note(table.path, f"{', '.join(pose.orientation)} are taken as {', '.join(QUATERNION)}")
    found = []
    for row, point, turn in zip(table.rows, points, turns, strict=True):
        with within(f"line {row.line}"):
            if not np.abs(point).max() <= 50:
                raise InputError("a position is beyond 50; the unit must be the metre, or be in the heading")
            if pose.orientation != ANGLES:
                found.append(poses.from_xyz_quaternion(point, turn))
            elif np.abs(turn).max() <= 6.3:
                found.append(poses.from_xyz_rpy(point, turn))
            else:
                raise InputError("an angle is over one turn; for degrees, head its column as in roll (deg)")
    return np.reshape(found, (-1, 4, 4))
