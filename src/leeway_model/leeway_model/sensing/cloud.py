"""Point clouds as they lie in a message, read without copying where the layout allows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array

MAX_POINTS = 5_000_000
FLOAT_TYPES = {7: "f4", 8: "f8"}  # sensor_msgs/PointField's FLOAT32 and FLOAT64.


@dataclass(frozen=True, eq=False)
class Cloud:
    """A point cloud in the layout that it came in.

    `rows` is (n, k) contiguous float32, and `columns` says which of the k are x, y and z.
    """

    rows: Array
    columns: tuple[int, int, int] = (0, 1, 2)
    #: Above 1 for an organised cloud, which has a point for every pixel.
    height: int = 1

    @staticmethod
    def of(points: Array) -> "Cloud":
        """Make a cloud from (n, 3) or (height, width, 3) points."""
        with np.errstate(over="ignore", invalid="ignore"):
            rows = np.ascontiguousarray(points, np.float32).reshape(-1, 3)
        return Cloud(rows, height=len(points) if np.ndim(points) == 3 else 1)

    @property
    def points(self) -> Array:
        """A copy of the points as (n, 3), holes included."""
        return self.rows[:, list(self.columns)]


@dataclass(frozen=True)
class Layout:
    """How a PointCloud2 lays out its bytes. `fields` maps a name to its offset and datatype."""

    width: int
    height: int
    point_step: int
    row_step: int
    fields: Mapping[str, tuple[int, int]]
    big_endian: bool = False


def unpack(data: Any, layout: Layout) -> Cloud:
    """The cloud in a buffer of bytes, for any field order, padding, byte order and float width."""
    count, step = layout.width * layout.height, layout.point_step
    if count > MAX_POINTS:
        raise InputError(f"{count:,} points is over the limit of {MAX_POINTS:,}")
    if count == 0:
        if len(data):
            raise InputError(f"width x height is 0, but there are {len(data)} bytes of points")
        return Cloud.of(np.empty((0, 3)))
    offsets, kinds = zip(*(_field(layout, axis) for axis in "xyz"), strict=True)
    packed_row = layout.width * step
    # Many publishers leave row_step at 0.
    row_step = layout.row_step if layout.row_step and layout.height > 1 else packed_row
    if row_step < packed_row:
        raise InputError(f"row_step is {row_step}, but {layout.width} points take {packed_row} bytes")
    needed = row_step * (layout.height - 1) + packed_row
    if len(data) < needed:
        raise InputError(f"cut short: {count} points need {needed} bytes, found {len(data)}")

    aligned = all(value % 4 == 0 for value in (*offsets, step))
    if aligned and row_step == packed_row and all(kind == np.float32 for kind in kinds):
        rows = np.frombuffer(data, np.float32, needed // 4).reshape(count, -1)
        return Cloud(rows, (offsets[0] // 4, offsets[1] // 4, offsets[2] // 4), layout.height)
    shape, strides = (layout.height, layout.width), (row_step, step)
    axes = [
        np.ndarray(shape, kind, data, offset, strides) for kind, offset in zip(kinds, offsets, strict=True)
    ]
    return Cloud.of(np.stack(axes, axis=-1))


def _field(layout: Layout, name: str) -> tuple[int, np.dtype]:
    if name not in layout.fields:
        raise InputError(f"there is no field {name}; found {', '.join(layout.fields) or 'none'}")
    offset, datatype = layout.fields[name]
    if datatype not in FLOAT_TYPES:
        raise InputError(f"field {name} must be FLOAT32 or FLOAT64, in metres; its datatype is {datatype}")
    kind = np.dtype((">" if layout.big_endian else "<") + FLOAT_TYPES[datatype])
    if offset + kind.itemsize > layout.point_step:
        raise InputError(f"field {name} at offset {offset} does not fit in point_step {layout.point_step}")
    return offset, kind
