"""Between PointCloud2, depth images and arrays."""

import array
from typing import Any

import numpy as np
from sensor_msgs.msg import CameraInfo, Image, PointCloud2, PointField

from leeway_model.geometry.poses import Array
from leeway_model.sensing.cloud import Cloud, Layout, unpack
from leeway_model.sensing.depth import Calibration, RawImage
from leeway_ros.messages import convert


def read_cloud(message: PointCloud2) -> Cloud:
    """The message's points, without a copy where its layout allows. Raises `InputError` if it is unusable."""
    fields = {field.name: (field.offset, field.datatype) for field in message.fields}
    layout = Layout(
        message.width, message.height, message.point_step, message.row_step, fields, message.is_bigendian
    )
    return unpack(message.data, layout)


def read_memory(message: PointCloud2) -> Array:
    """The remembered points and their ages (n, 4) that `distance` has sent."""
    cloud = read_cloud(message)
    return cloud.rows if cloud.rows.shape[1] == 4 else np.empty((0, 4))


def read_frame(message: Any) -> Cloud | RawImage:
    """A PointCloud2's points, or an Image's bytes."""
    return read_image(message) if hasattr(message, "encoding") else read_cloud(message)


def read_image(message: Image) -> RawImage:
    """An Image's bytes, and their layout."""
    size = (message.width, message.height, message.step)
    return RawImage(message.data, *size, message.encoding, bool(message.is_bigendian))


def read_calibration(info: CameraInfo) -> Calibration:
    """The fields of a CameraInfo that say where the camera's pixels look."""
    k, d, p = (tuple(map(float, each)) for each in (info.k, info.d, info.p))
    roi = (info.roi.x_offset, info.roi.y_offset, info.roi.width, info.roi.height)
    return Calibration(
        info.width, info.height, k, info.distortion_model, d, p, (info.binning_x, info.binning_y), roi
    )


def make_image(raw: RawImage, calibration: Calibration, time: float, frame: str) -> tuple[Image, CameraInfo]:
    """A whole, unbinned depth image's two messages."""
    header = convert.header(time, frame)
    size = {"header": header, "width": raw.width, "height": raw.height}
    optics = {
        "k": calibration.k,
        "p": calibration.p,
        "d": calibration.d,
        "distortion_model": calibration.model,
    }
    image = Image(step=raw.step, encoding=raw.encoding, data=array.array("B", raw.data), **size)
    return image, CameraInfo(r=np.eye(3).ravel(), **size, **optics)


def make_cloud(rows: Array, time: float, frame: str, fourth: str = "intensity") -> PointCloud2:
    """A message from (n, 3) or (height, width, 3) points, which may have a `fourth` column."""
    table = np.ascontiguousarray(rows if rows.ndim == 3 else rows[None], "<f4")
    height, width, columns = table.shape
    names = ("x", "y", "z", fourth)[:columns]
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
