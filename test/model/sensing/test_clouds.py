import struct

import lzf
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_model.errors import InputError
from leeway_model.sensing.cloud import Layout, unpack
from leeway_model.sensing.pcd import read_pcd
from support.arms import outside

POINTS = np.array([[1, 2, 3], [np.nan] * 3, [-0.5, 0.25, 8], [0, 0, 0], [4, 5, 6], [7, 8, 9]], np.float32)
XYZ = {"x": (0, 7), "y": (4, 7), "z": (8, 7)}


@given(
    order=st.permutations("xyz"),
    gaps=st.lists(st.sampled_from([0, 0, 1, 4]), min_size=4, max_size=4),
    size=st.sampled_from([4, 8]),
    big_endian=st.booleans(),
    height=st.sampled_from([1, 2, 3]),
    row_padding=st.sampled_from([0, 3, 16]),
)
def test_any_layout_gives_the_same_points(order, gaps, size, big_endian, height, row_padding):
    offsets = {name: sum(gaps[: i + 1]) + i * size for i, name in enumerate(order)}
    step, width = sum(gaps) + 3 * size, len(POINTS) // height
    data = bytearray(b"\xff" * height * (width * step + row_padding))
    for index, point in enumerate(POINTS):
        start = index * step + index // width * row_padding
        for name, value in zip("xyz", point, strict=True):
            struct.pack_into("<>"[big_endian] + "fd"[size == 8], data, start + offsets[name], value)
    fields = {name: (offset, 7 if size == 4 else 8) for name, offset in offsets.items()}
    cloud = unpack(bytes(data), Layout(width, height, step, width * step + row_padding, fields, big_endian))
    np.testing.assert_array_equal(cloud.points, POINTS)


@pytest.mark.parametrize(
    ("layout", "problem"),
    [
        (Layout(7, 1, 12, 84, XYZ), "cut short: 7 points need 84 bytes, found 72"),
        (Layout(5000, 1001, 12, 60000, XYZ), "5,005,000 points is over the limit of 5,000,000"),
        (Layout(6, 0, 12, 72, XYZ), "width x height is 0"),
        (Layout(3, 2, 12, 24, XYZ), "row_step is 24"),
        (Layout(6, 1, 8, 48, XYZ), "field z at offset 8 does not fit"),
        (Layout(6, 1, 12, 72, {"x": (0, 7), "y": (4, 7)}), "no field z; found x, y"),
        (Layout(6, 1, 12, 72, XYZ | {"x": (0, 4)}), "field x must be FLOAT32 or FLOAT64"),
    ],
)
def test_a_bad_cloud_is_refused_with_its_cause(layout, problem):
    with pytest.raises(InputError, match=problem):
        unpack(POINTS.tobytes(), layout)


def pcd(kind):
    """A file with a two-number field before z, x and y."""
    header = "# a note\nVERSION .7\nFIELDS mark z x y\nSIZE 2 8 4 4\nTYPE U F F F\nCOUNT 2 1 1 1\n"
    table = np.zeros(6, [("mark", "<u2", 2), ("z", "<f8"), ("x", "<f4"), ("y", "<f4")])
    table["x"], table["y"], table["z"] = POINTS.T
    by_field = b"".join(table[name].tobytes() for name in table.dtype.names)
    packed = lzf.compress(by_field, 1000)
    body = {
        "ascii": "".join(f"0 0 {z} {x} {y}\n" for x, y, z in POINTS).encode(),
        "binary": table.tobytes(),
        "binary_compressed": struct.pack("<II", len(packed), len(by_field)) + packed,
    }[kind]
    return f"{header}WIDTH 3\nHEIGHT 2\nPOINTS 6\nDATA {kind}\n".encode() + body


KINDS = ["ascii", "binary", "binary_compressed"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_pcd_is_read_whole_or_refused(tmp_path, kind):
    path = tmp_path / "cloud.pcd"
    path.write_bytes(pcd(kind))
    np.testing.assert_array_equal(read_pcd(path), POINTS)
    path.write_bytes(pcd(kind)[:-9])
    with pytest.raises(InputError, match=r"cloud\.pcd"):
        read_pcd(path)


def test_an_ascii_pcd_survives_notepad(tmp_path):
    (tmp_path / "cloud.pcd").write_bytes(pcd("ascii").decode().replace("\n", "\r\n").encode("utf-16"))
    np.testing.assert_array_equal(read_pcd(tmp_path / "cloud.pcd"), POINTS)


@given(st.sampled_from(KINDS), st.integers(0, 10**6), st.integers(0, 255))
def test_a_damaged_pcd_gives_points_or_an_input_error(tmp_path, kind, place, value):
    data = bytearray(pcd(kind))
    data[place % len(data)] = value
    (tmp_path / "cloud.pcd").write_bytes(data)
    try:
        assert read_pcd(tmp_path / "cloud.pcd").shape[1] == 3
    except InputError as error:
        assert "cloud.pcd" in str(error)


def test_the_recorded_person_has_its_stated_points():
    points = read_pcd(outside("pcl_person.pcd"))
    assert (len(points), np.isfinite(points).all(axis=1).sum()) == (640 * 480, 242_749)
