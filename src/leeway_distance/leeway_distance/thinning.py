"""Cuts a raw cloud down to the points that matter to the robot."""

import numpy as np

from leeway_distance import cloud_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.sensing.cloud import Cloud

FIRST_CELLS = 1 << 13
#: A lower bound that every point is above, in metres.
NO_BOUND = -1e6


def thin(cloud: Cloud, world_from_cloud: Array, robot: Robot, q: Array, *, filtered: bool = False) -> Array:
    """Reduce a cloud to (n, 3) world points near the robot at `q`, each capsule's nearest among them.

    Points on the robot, the floor and the mount are removed, unless the cloud is already `filtered`.
    """
    settings, floor = robot.settings.distance, robot.ground
    table = cloud_kernels.capsule_table(robot.segments(q), robot.body.radii)
    rows = cloud.rows.view()
    rows.flags.writeable = False  # One compiled version then serves every buffer.
    pose = world_from_cloud.astype(np.float32, order="C")
    crop = cloud_kernels.Crop(
        padding=NO_BOUND if filtered else settings.padding,
        floor=NO_BOUND if filtered or floor is None else floor + settings.padding,
        limit=settings.range,
    )
    speckle = 0 if filtered else settings.speckle
    cells = FIRST_CELLS
    while True:
        grid = cloud_kernels.VoxelGrid(settings.voxel, speckle, cells)
        points = cloud_kernels.thin(rows, cloud.columns, pose, table, crop, grid)
        if points.shape[1] == 3:
            for wall in (each for each in robot.surfaces if not (filtered or each.level)):
                points = points[wall.heights(points) >= settings.padding]
            return points
        cells *= 8  # The table of voxels was too small.
