"""RViz's layout for one robot."""

from typing import Any

import numpy as np

from leeway_model.files.paths import share_dir
from leeway_model.files.reading import read_yaml
from leeway_model.geometry import poses
from leeway_model.robot import Robot

#: A mobile robot is seen from this many times as far.
MOBILE = 2.5


def layout(robot: Robot) -> dict[str, Any]:
    """The contents of rviz/leeway.rviz, with a view that fits the robot and follows a mobile base.

    The file's view is for an arm of 1 m on the floor.
    """
    found: dict[str, Any] = read_yaml(share_dir() / "rviz" / "leeway.rviz")
    manager, scale = found["Visualization Manager"], robot.size
    manager["Global Options"]["Fixed Frame"] = robot.fixed_frame
    view = manager["Views"]["Current"]
    if "Focal Point" in view:  # Someone may have saved another kind of view.
        focus = poses.apply(
            robot.world_from_mount, scale * np.array([view["Focal Point"][axis] for axis in "XYZ"])
        )
        view["Focal Point"] = dict(zip("XYZ", focus.tolist(), strict=True))
        view["Distance"] *= scale * (MOBILE if robot.settings.mobile else 1.0)
        view["Target Frame"] = robot.world_frame
    return found
