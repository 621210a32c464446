"""From range messages to readings."""

import numpy as np
from leeway_msgs.msg import RangeArray
from sensor_msgs.msg import LaserScan, Range

from leeway_model.errors import InputError
from leeway_ros.messages import convert
from leeway_skin.beams import Readings


def from_array(message: RangeArray) -> Readings:
    """The readings of a whole skin. Each zone of a multi-zone unit is a beam of its own."""
    offsets = (
        np.array(message.time_offsets, float) if len(message.time_offsets) else np.zeros(len(message.ranges))
    )
    stamps = convert.seconds(message.header.stamp) + offsets
    ranges = np.array(message.ranges, float)
    frames = tuple(message.frame_ids)
    span = (message.min_range, message.max_range)
    zones = int(message.zones)
    if zones <= 1:
        return Readings(frames, stamps, ranges, message.field_of_view, *span)
    if len(ranges) != len(frames) * zones**2:
        raise InputError(
            f"{len(frames)} units of {zones} x {zones} zones "
            f"have {len(frames) * zones**2} ranges, not {len(ranges)}"
        )
    # On an image plane one unit ahead.
    edges = np.tan(message.field_of_view / 2) * np.linspace(1, -1, zones + 1)
    left, up = (
        np.tile(grid.ravel(), len(frames)) for grid in np.meshgrid(*[(edges[1:] + edges[:-1]) / 2] * 2)
    )
    beams = tuple(frame for frame in frames for _ in range(zones**2))
    turns = (np.arctan(left), np.arctan2(up, np.hypot(1, left)))
    return Readings(beams, stamps, ranges, np.sqrt(2) * message.field_of_view / zones, *span, *turns)


def from_range(message: Range) -> Readings:
    """The reading of one sensor."""
    return Readings(
        (message.header.frame_id,),
        np.array([convert.seconds(message.header.stamp)]),
        np.array([message.range]),
        message.field_of_view,
        message.min_range,
        message.max_range,
    )


def from_scan(message: LaserScan) -> Readings:
    """The readings of a scanner, as a fan of thin beams.

    A finite range below `range_min` is no touch: scanners send error codes so.
    """
    steps, ranges = np.arange(len(message.ranges)), np.array(message.ranges, float)
    ranges[np.isfinite(ranges) & ((ranges < message.range_min) | (ranges == 0))] = np.nan
    return Readings(
        (message.header.frame_id,) * len(steps),
        convert.seconds(message.header.stamp) + steps * message.time_increment,
        ranges,
        0.0,
        message.range_min,
        message.range_max,
        message.angle_min + steps * message.angle_increment,
    )


#: By the name of the message's type.
READERS = {"RangeArray": from_array, "Range": from_range, "LaserScan": from_scan}
