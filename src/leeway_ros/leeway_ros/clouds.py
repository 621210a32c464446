"""Between PointCloud2 and arrays."""

import array

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField

from leeway_model.cloud import Cloud, Layout, unpack
from leeway_model.poses import Array
from leeway_ros import convert


def read_cloud(message: PointCloud2) -> Cloud:
    """The message's points, without a copy where its layout allows. Raises `InputError` if it is unusable."""
    fields = {field.name: (field.offset, field.datatype) for field in message.fields}
    layout = Layout(
        message.width, message.height, message.point_step, message.row_step, fields, message.is_bigendian
    )
    return unpack(message.data, layout)


def make_cloud(rows: Array, time: float, frame: str) -> PointCloud2:
    """A message from (n, 3) or (height, width, 3) points. A fourth column is the intensity."""
    table = np.ascontiguousarray(rows if rows.ndim == 3 else rows[None], "<f4")
    height, width, columns = table.shape
    names = ("x", "y", "z", "intensity")[:columns]
    return PointCloud2(
        header=convert.header(time, frame),
        height=height,
        width=width,
        fields=[
            PointField(name=n, offset=4 * i, datatype=PointField.FLOAT32, count=1)
            for i, n in enumerate(names)
        ],
        point_step=4 * columns,
        row_step=4 * columns * width,
        data=array.array("B", table.tobytes()),
        is_dense=bool(np.isfinite(table).all()),
    )
