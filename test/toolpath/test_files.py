"""Toolpath files as people save them."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leeway_model.errors import InputError
from leeway_model.files import tables
from leeway_model.geometry import poses
from leeway_toolpath.path import Toolpath
from leeway_toolpath.path_file import FileOptions, read_path
from support.arms import outside

POINTS = np.array([(0.5, -0.25, 0.125), (0.75, 0.0, 0.125), (0.625, 0.25, 0.5)])
AXES = np.array([(0.0, 0.6, -0.8), (0.0, 0.0, -1.0), (0.6, 0.0, -0.8)])
RPY = np.array([(3.0, 0.1, 0.2), (2.9, -0.2, 1.0), (-2.8, 0.3, -2.0)])
POSES = np.array(list(map(poses.from_xyz_rpy, POINTS, RPY)))
XYZW = np.array(list(map(poses.quaternion_of, POSES)))


def table(*columns, head="", between=","):
    return head + "".join(between.join(map(repr, row)) + "\n" for row in np.column_stack(columns).tolist())


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (file := tmp_path / "path.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_path(file, FileOptions(**options), 1.0)

    return read


@settings(max_examples=150)
@given(
    between=st.sampled_from([",", ";", "\t", " ", ", ", "|"]),
    header=st.sampled_from(
        ["", "x y z i j k", "X Y Z NX NY NZ", "pos_x pos_y pos_z normal.x normal.y normal.z"]
    ),
    title=st.sampled_from(["", "Stück 7\n\n", "# made on 3.4.2025\n", "sep=;\n"]),
    leading=st.sampled_from([0, 1, 2]),
    commas=st.booleans(),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
)
def test_any_way_of_saving_gives_the_same_path(
    tmp_path_factory, between, header, title, leading, commas, ending, encoding
):
    counts = np.array([(1, 0.0), (2, 0.25), (3, 0.5)])[:, :leading]
    rows = table(counts, POINTS, AXES, between=between)
    rows = rows.replace(".", ",") if commas and "," not in between else rows
    names = between.join(["index", "time"][:leading] + header.split()) + "\n" if header else ""
    file = tmp_path_factory.getbasetemp() / "saved.txt"
    file.write_bytes((title + names + rows + "\n").replace("\n", ending).encode(encoding))
    path = read_path(file, FileOptions(), 1.0)
    assert path.points == pytest.approx(POINTS) and path.poses[:, :3, 2] == pytest.approx(AXES)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (table(POINTS, XYZW, head="x,y,z,qx,qy,qz,qw\n"), {}),
        (table(XYZW[:, ::-1], POINTS, head="qw,qz,qy,qx,x,y,z\n"), {}),
        (table(POINTS, np.roll(XYZW, 1, 1)), {"quaternion_order": "wxyz"}),
        (table(POINTS, XYZW, head="x,y,z,q1,q2,q3,q4\n"), {"quaternion_order": "xyzw"}),
        (table(POINTS, RPY, head="x,y,z,roll,pitch,yaw\n"), {}),
        (table(POINTS, XYZW, head="POS_X,POS_Y,POS_Z,ROT_X,ROT_Y,ROT_Z,ROT_W\n"), {}),
        (table(XYZW[:, ::-1], POINTS, head="ee-ROT_W,ee-ROT_Z,ee-ROT_Y,ee-ROT_X,ee-X,ee-Y,ee-Z\n"), {}),
        (table(RPY, POINTS, XYZW, head="f1,f2,f3,tcpX,tcpY,tcpZ,qx,qy,qz,qw\n"), {}),
        (table(POINTS, XYZW, RPY, head="x,y,z,qx,qy,qz,qw,rot_x,rot_y,rot_z\n"), {}),
        (table(POINTS * 100, XYZW, head="Position (cm),,,Orientation\nx,y,z,x,y,z,w\n"), {}),
        (table(POINTS, np.roll(XYZW, 1, 1), head="# x,y,z,qw,qx,qy,qz\n", between=" "), {}),
        (table(POINTS * 100, RPY, head="# x (cm) y (cm) z (cm) roll pitch yaw\n", between=" "), {}),
        (table(POINTS * 100, XYZW, head="# x,y,z,qx,qy,qz,qw\n# cm,cm,cm,1,1,1,1\n"), {}),
        (table(POINTS * 100, XYZW, head="a,b,c,d,e,f,g\n[cm],[cm],[cm]\n"), {"quaternion_order": "xyzw"}),
        (table(POINTS * 100, XYZW, head="cm,cm,cm,1,1,1,1\n"), {"quaternion_order": "xyzw"}),
        (table(POINTS * 1000, np.degrees(RPY), head="x (mm),y [mm],z_mm,roll deg,pitch (°),yaw_deg\n"), {}),
        (table(POINTS * 1000, RPY, head="x,y,z,roll,pitch,yaw\nmm,mm,mm,rad,rad,rad\n"), {}),
        (
            table(POINTS / 0.0254, np.degrees(RPY[:, ::-1]), head="X,Y,Z,A,B,C\n"),
            {"units": "in", "angle_units": "deg", "columns": ("x", "y", "z", "yaw", "pitch", "roll")},
        ),
    ],
)
def test_orientations_and_units(read, content, options):
    assert read(content, **options).poses == pytest.approx(POSES)
    flipped = read(content, **options, flip_normals=True).poses
    assert flipped[:, :3, 2] == pytest.approx(-POSES[:, :3, 2]) and np.linalg.det(flipped) == pytest.approx(1)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (table(POINTS * 1000, AXES, head="x,y,z,i,j,k\n"), {}, "looks like millimetres.*--units"),
        (
            table(POINTS, AXES, head="x_mm,y_mm,z_mm,i,j,k\n"),
            {"units": "m"},
            "unit is mm, and --units says m",
        ),
        (table(POINTS, AXES, head="x (ft),y (ft),z (ft),i,j,k\n"), {}, "unit is ft; --units"),
        (table(POINTS, AXES, head="x,y,z,i,j,k\nfeet,feet,feet\n"), {}, "unit is ft; --units"),
        (table(POINTS, AXES, head="x_mm,y,z,i,j,k\nm,m,m\n"), {}, "line 2: the unit of x_mm cannot be m too"),
        (table(POINTS, AXES, head="x,y,z,i,j,k\nm,m,m,deg,deg,deg\n"), {}, "i is in deg"),
        (
            table(POINTS, AXES, head="0,1,2,4,5,6\n"),
            {},
            "line 1 could be a heading of column numbers, or data",
        ),
        (table(POINTS, RPY, head="POS_X,POS_Y,POS_Z,ROT_X,ROT_Y,ROT_Z\n"), {}, "--columns"),
        (table(POINTS, XYZW), {}, "--quaternion-order"),
        (table(POINTS, RPY), {}, "--columns"),
        (table(POINTS, RPY, head="x,y,z,rx,ry,rz\n"), {}, "--columns"),
        (table(POINTS, RPY * 57, head="x,y,z,roll,pitch,yaw\n"), {}, "--angle-units"),
        (table(POINTS, 2 * XYZW, head="x,y,z,qx,qy,qz,qw\n"), {}, "line 2: the quaternion"),
        (table(POINTS, AXES * [[1], [0], [1]]), {}, r"pose 1 \(line 2\) has a direction of zero"),
        (table(POINTS, AXES) + "1,nan,1,0,0,1\n", {}, r"line 4 \(pose 3\), y: nan"),
        ("x,y,z,i,j,k\n1,,1,0,0,1\n", {}, "line 2 .* y: the cell is empty"),
        ("0.5,oops,0.1,0,0,1\n" + table(POINTS, AXES), {}, "line 1"),
        (table(POINTS, AXES) + "1,1,1,0\n", {}, "line 4: expected 6 columns, found 4"),
        ("x,y,z,i,j,k\n0,5,0,25,1,0,0,1\n", {}, "decimal commas need semicolons"),
        ("1,5;2.5;1;0;0;1\n", {}, "decimal point and 1,5 a decimal comma"),
        (table(POINTS, AXES) + "#REF!,1,1,0,0,1\n", {}, "line 4 .* '#REF!' is not a number"),
        ("x,y,z,i,j,k\n", {}, "this has 0"),
        ("", {}, "no row of numbers"),
        (b"PK\x03\x04 cut short", {}, "not a valid xlsx"),
        (bytes(range(256)), {}, "not a CSV"),
        ("1,0,1,0,0,1\n" * 100_001, {}, "100,000"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_wrong_or_ambiguous_is_named(read, content, options, words):
    with pytest.raises(InputError, match=words):
        read(content, **options)


@pytest.mark.parametrize(
    ("head", "index"),
    [
        ("0,1,2,3,4,5", 0),
        ("1,2,3,4,5,6", 0),
        ("0.0,1.0,2.0,3.0,4.0,5.0", 0),
        ("0e+00,1e+00,2e+00,3e+00,4e+00,5e+00", 0),
        (",0,1,2,3,4,5", 1),
        ("Unnamed: 0,0,1,2,3,4,5", 1),
    ],
)
@pytest.mark.parametrize("is_named", [False, True])
def test_a_heading_of_column_numbers_is_no_pose(read, capsys, head, index, is_named):
    content = table(np.arange(3)[:, None][:, :index], POINTS, AXES, head=head + "\n")
    path = read(content, columns=tuple("_" * index + "xyzijk") if is_named else ())
    assert path.points == pytest.approx(POINTS)
    assert "line 1 numbers the columns" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "printed"),
    [
        (table(POINTS, AXES), ""),
        (table(POINTS, AXES, head="x,y,z,i,j,k\n"), ""),
        (table(POINTS, AXES, head="x,y,z,i,j,k\n# x runs along the first seam\n"), ""),
        (
            table(POINTS, AXES, head="a,b,c,d,e,f\n"),
            "line 1 has no known names, so the columns are taken as x,y,z,i,j,k",
        ),
        (
            table(POINTS, AXES, head="1,1,1,0,0,1\nx,y,z,i,j,k\n"),
            "line 1 is above the heading, so its numbers are left out",
        ),
    ],
    ids=range(5),
)
def test_what_was_assumed_is_printed(read, capsys, content, printed):
    assert read(content).points == pytest.approx(POINTS)
    assert capsys.readouterr().err.partition(": ")[2].strip() == printed


def test_workbooks(tmp_path):
    book, file = openpyxl.Workbook(), tmp_path / "path.xlsx"
    for row in [
        ["Seam 4"],
        [],
        [None, *"xyzijk"],
        *([None, *row] for row in np.hstack([POINTS, AXES]).tolist()),
    ]:
        book.active.append(row)
    book.create_sheet("empty")
    book.save(file)
    path = read_path(file, FileOptions(), 1.0)
    assert path.points == pytest.approx(POINTS) and list(path.lines) == [4, 5, 6]
    book.create_sheet("notes").append(["hello"])
    book.save(file)
    with pytest.raises(InputError, match="save the sheet by itself; it has Sheet, notes"):
        tables.read_table(file, 10)  # For a command with no such option.
    with pytest.raises(InputError, match="--sheet; it has Sheet, notes"):
        read_path(file, FileOptions(), 1.0)
    assert read_path(file, FileOptions(sheet="Sheet"), 1.0).points == pytest.approx(POINTS)


def test_the_bent_sheet_loads_as_it_is_but_never_as_metres():
    path = read_path(outside("puzzle_bent.csv"), FileOptions(units="mm"), 2.5)
    assert len(path.poses) == 437 and path.points[0] == pytest.approx([0.0789071, 0, 0.0237139])
    with pytest.raises(InputError, match="--units mm"):
        read_path(outside("puzzle_bent.csv"), FileOptions(), 2.5)


@given(st.integers(0, 10**6))
def test_frames_from_directions_are_rotations_that_do_not_twist(seed):
    axes = np.random.default_rng(seed).normal(size=(6, 3))
    axes[3] = -axes[2]
    frames = Toolpath.along(0 * axes, axes).poses[:, :3, :3]
    assert frames @ frames.transpose(0, 2, 1) == pytest.approx(np.tile(np.eye(3), (6, 1, 1)))
    steps = frames[:-1].transpose(0, 2, 1) @ frames[1:]
    assert steps[:, 0, 1] == pytest.approx(steps[:, 1, 0], abs=1e-6) and np.linalg.det(
        frames
    ) == pytest.approx(1)
