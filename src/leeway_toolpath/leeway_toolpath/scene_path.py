"""The toolpath of a scene."""

from pathlib import Path
from typing import Any

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.scene.settings import SceneToolpath
from leeway_toolpath.optimiser import Optimiser
from leeway_toolpath.options import ToolpathOptions
from leeway_toolpath.path import Toolpath
from leeway_toolpath.path_file import FileOptions, read_path
from leeway_toolpath.plan import Plan


def load(job: SceneToolpath, robot: Robot) -> Toolpath:
    """A scene's toolpath, in the world frame."""
    rows = np.array(job.poses)
    path = (
        read_path(Path(job.file), FileOptions(), robot.reach)
        if job.file
        else Toolpath.along(rows[:, :3], rows[:, 3:])
    )
    path.poses[:, :3, 3] = job.scale * path.points
    return path.placed(poses.from_xyz_rpy(job.xyz, job.rpy))


def plan(scene: Scene, robot: Robot, start: Array, **more: Any) -> Plan:
    """Plan a scene's toolpath without ROS, as the demo asks the service to. The scene must have one."""
    job = scene.toolpath
    assert job is not None
    options = ToolpathOptions(
        tool_xyz=(0, 0, job.standoff), tool_speed=job.tool_speed, start=tuple(start), **more
    )
    return Optimiser(robot, options, scene.known, regions=scene.regions).plan(load(job, robot))
