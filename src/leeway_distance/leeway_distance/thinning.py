"""Cuts a raw cloud down to the points that matter to the robot."""

import numpy as np

from leeway_distance import cloud_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.sensing.cloud import Cloud

FIRST_CELLS = 1 << 13


def thin(cloud: Cloud, world_from_cloud: Array, robot: Robot, q: Array, *, filtered: bool = False) -> Array:
    """(n, 3) world points near the robot at `q`, each capsule's nearest among them.

    Points on the robot and the floor are removed, unless the cloud is already `filtered`.
    """
    settings, floor = robot.settings.distance, robot.settings.floor
    table = cloud_kernels.capsule_table(robot.segments(q), robot.body.radii)
    rows = cloud.rows.view()
    rows.flags.writeable = False  # One compiled version then serves every buffer.
    cells = FIRST_CELLS
    while True:
        points = cloud_kernels.thin(
            rows,
            cloud.columns,
            world_from_cloud.astype(np.float32, order="C"),
            table,
            -1e6 if filtered else settings.padding,
            -1e6 if filtered or floor is None else floor + settings.padding,
            settings.range,
            settings.voxel,
            0 if filtered else settings.speckle,
            cells,
        )
        if points.shape[1] == 3:
            return points
        cells *= 8
