"""Tables of samples for a hand-eye calibration."""

import numpy as np
import pytest
from hypothesis import given, settings

from leeway_cell.markers.sample_file import read_samples
from leeway_model.errors import InputError
from leeway_model.geometry import poses
from support.saving import saved_tables, written

XYZ, RPY = np.random.default_rng(0).uniform(-1, 1, (2, 2, 4, 3))
POSES = np.array([list(map(poses.from_xyz_rpy, *each)) for each in zip(XYZ, RPY, strict=True)])
TOOL, MARKER = (np.array([(*pose[:3, 3], *poses.quaternion_of(pose)) for pose in each]) for each in POSES)
PARTS = ["x", "y", "z", "qx", "qy", "qz", "qw"]
W_FIRST = [0, 1, 2, 6, 3, 4, 5]
COUNT = np.arange(4)


def named(*patterns, parts=PARTS):
    return ",".join(pattern.format(part) for pattern in patterns for part in parts)


@pytest.fixture
def read(tmp_path):
    def read(head, *columns):
        np.savetxt(
            file := tmp_path / "poses.csv", np.column_stack(columns), "%.12g", ",", header=head, comments=""
        )
        return np.array(read_samples(file))

    return read


@settings(max_examples=60)
@given(
    saved_tables(
        {
            f"{owner}_{part}": (unit, size * column) if part in "xyz" else ("", column)
            for owner, unit, size, values in (("tool", "mm", 1000, TOOL), ("marker", "m", 1, MARKER))
            for part, column in zip(PARTS, values.T, strict=True)
        }
    )
)
def test_any_way_of_saving_gives_the_same_samples(tmp_path_factory, content):
    assert np.array(read_samples(written(tmp_path_factory, content))) == pytest.approx(POSES)


@pytest.mark.parametrize(
    ("head", "columns", "printed"),
    [
        ("", (TOOL, MARKER), ""),
        ("", (COUNT, TOOL, MARKER), ""),
        (named("{}_tag", "{}_tcp"), (MARKER, TOOL), ""),
        (named("tool {}", "marker {}"), (COUNT, TOOL, MARKER), ""),
        (named("tool {}", "marker {}"), (TOOL, MARKER, COUNT), ""),
        ("marker,,,,,,,tool", (MARKER, TOOL), "taken as"),
        ("marker,,,,,,,tool\n" + named("{}", "{}"), (MARKER, TOOL), ""),
        (
            named("{}", "{}.1", parts=np.take(PARTS, W_FIRST)),
            (TOOL[:, W_FIRST], MARKER[:, W_FIRST]),
            "the first",
        ),
        ("," + ",".join(map(str, range(14))), (COUNT, TOOL, MARKER), "numbers the columns"),
        (",".join(map(str, range(14))), (TOOL, MARKER), "numbers the columns"),
        (named("a{}", "b{}"), (TOOL, MARKER), "taken as 14 numbers"),
        (
            named("flange {}", "camera {}", parts=["x", "y", "z", "roll (deg)", "pitch (deg)", "yaw (deg)"]),
            (XYZ[0], np.degrees(RPY[0]), XYZ[1], np.degrees(RPY[1])),
            "",
        ),
    ],
    ids=range(12),
)
def test_other_headings(read, capsys, head, columns, printed):
    assert read(head, *columns) == pytest.approx(POSES)
    error = capsys.readouterr().err
    assert printed in error if printed else not error


@pytest.mark.parametrize(
    ("head", "columns", "words"),
    [
        ("", (TOOL, MARKER[:, :6]), "line 1: expected 14 numbers"),
        ("", (TOOL * 1000, MARKER), "beyond 50"),
        (named("tool {}", "marker {}") + "\nft,ft,ft", (TOOL, MARKER), "the unit is ft"),
        (named("a{}", "b{}", parts=np.take(PARTS, W_FIRST)), (TOOL, MARKER), "aqw is in qx's place"),
        (named("a {}", "b {}", "c {}"), (TOOL, MARKER, MARKER), "names 3 poses"),
    ],
    ids=range(5),
)
def test_a_bad_table_is_explained(read, head, columns, words):
    with pytest.raises(InputError, match=words):
        read(head, *columns)
