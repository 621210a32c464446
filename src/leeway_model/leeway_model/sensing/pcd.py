"""Reads the points of a PCD file: ascii, binary or binary_compressed."""

import codecs
import io
import struct
import warnings
from pathlib import Path

import lzf
import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.files.reading import decode, read_bytes
from leeway_model.geometry.poses import Array
from leeway_model.sensing.cloud import MAX_POINTS
from leeway_model.settings import within

MAX_BYTES = 1 << 30
MAX_HEADER_LINES = 200
TYPES = ("F4", "F8", "I1", "I2", "I4", "I8", "U1", "U2", "U4", "U8")


def read_pcd(path: Path) -> Array:
    """Read a PCD file's points.

    They are (n, 3) float32, holes included as NaN. VIEWPOINT is not applied, as in PCL.
    """
    data = read_bytes(path, MAX_BYTES)
    if data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)):
        data = decode(data, path).encode()
    with within(path):
        stream = io.BytesIO(data)
        header = _header(stream)
        fields = _fields(header)
        count = _count(header)
        body = stream.read()
        readers = {"ascii": _ascii, "binary": _binary, "binary_compressed": _compressed}
        kind = " ".join(header["DATA"]).lower()
        if kind not in readers:
            raise unknown("DATA", kind, readers)
        if count == 0:
            return np.empty((0, 3), np.float32)
        columns = readers[kind](body, fields, count)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.column_stack([columns[header["FIELDS"].index(axis)] for axis in "xyz"]).astype(
                np.float32
            )


def _header(stream: io.BytesIO) -> dict[str, list[str]]:
    header = {}
    for _ in range(MAX_HEADER_LINES):
        words = stream.readline(10_000).decode("ascii", "replace").split()
        if words:
            header[words[0].upper()] = words[1:]
        if "DATA" in header:
            return header
    raise InputError("not a PCD file: the header has no DATA line")


def _integers(header: dict[str, list[str]], key: str) -> list[int]:
    words = header.get(key)
    if not words or not all(word.isdecimal() and len(word) < 16 for word in words):
        raise InputError(f"the header needs a {key} line of whole numbers")
    return [int(word) for word in words]


def _fields(header: dict[str, list[str]]) -> list[tuple[np.dtype, int]]:
    names = header["FIELDS"] = [name.lower() for name in header.get("FIELDS", [])]
    if not set("xyz") <= set(names):
        raise InputError(f"FIELDS must include x, y and z; found {' '.join(names) or 'none'}")
    sizes, letters = _integers(header, "SIZE"), header.get("TYPE", [])
    counts = _integers(header, "COUNT") if "COUNT" in header else [1] * len(names)
    if not len(names) == len(sizes) == len(letters) == len(counts) or min(counts) < 1:
        raise InputError("FIELDS, SIZE, TYPE and COUNT must each have one entry per field")
    codes = [f"{letter.upper()}{size}" for letter, size in zip(letters, sizes, strict=True)]
    for code in codes:
        if code not in TYPES:
            raise unknown("TYPE and SIZE", code, TYPES)
    return [(np.dtype(f"<{code.lower()}"), count) for code, count in zip(codes, counts, strict=True)]


def _count(header: dict[str, list[str]]) -> int:
    if "POINTS" in header:
        count = _integers(header, "POINTS")[0]
    else:
        count = _integers(header, "WIDTH")[0] * _integers(header, "HEIGHT")[0]
    if count > MAX_POINTS:
        raise InputError(f"{count:,} points is over the limit of {MAX_POINTS:,}")
    return count


def _offsets(fields: list[tuple[np.dtype, int]]) -> list[int]:
    """Where each field starts in a point, in bytes, and lastly the point's size."""
    return [0, *np.cumsum([kind.itemsize * count for kind, count in fields]).tolist()]


def _ascii(body: bytes, fields: list[tuple[np.dtype, int]], count: int) -> list[Array]:
    starts = [0, *np.cumsum([width for _, width in fields]).tolist()]
    try:
        with warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(io.BytesIO(body), ndmin=2, encoding="latin-1")
    except ValueError as error:
        raise InputError(f"the points are not rows of numbers: {str(error).split(';')[0]}") from None
    if table.shape != (count, starts[-1]):
        raise InputError(
            f"expected {count} rows of {starts[-1]} numbers; found {len(table)} of {table.shape[1]}"
        )
    return [table[:, start] for start in starts[:-1]]


def _binary(body: bytes, fields: list[tuple[np.dtype, int]], count: int) -> list[Array]:
    *starts, step = _offsets(fields)
    if len(body) < count * step:
        raise InputError(f"cut short: {count} points need {count * step} bytes, found {len(body)}")
    return [
        np.ndarray(count, kind, body, start, step) for (kind, _), start in zip(fields, starts, strict=True)
    ]


def _compressed(body: bytes, fields: list[tuple[np.dtype, int]], count: int) -> list[Array]:
    *starts, step = _offsets(fields)
    packed, unpacked = struct.unpack("<II", body[:8].ljust(8, b"\xff"))
    if len(body) < 8 + packed:
        raise InputError("cut short: the compressed points end early")
    if unpacked != count * step or unpacked > MAX_BYTES:
        raise InputError(f"{count} points need {count * step} bytes, but the data unpack to {unpacked}")
    try:
        plain = lzf.decompress(body[8 : 8 + packed], unpacked)
    except ValueError:
        plain = None
    if plain is None or len(plain) != unpacked:
        raise InputError("the compressed points are damaged")
    return [  # Stored field by field.
        np.ndarray(count, kind, plain, start * count, kind.itemsize * width)
        for (kind, width), start in zip(fields, starts, strict=True)
    ]
