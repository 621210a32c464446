"""The scene's depth camera in Gazebo."""

import xml.etree.ElementTree as ET

import numpy as np

from leeway_gazebo import sdf
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene.settings import Camera

FRAME, IMAGE = "camera_link", "/camera/depth"
RANGE = (0.05, 20.0)


def rides(robot: Robot, camera: Camera) -> bool:
    """Whether the robot carries it, on a link or on a mobile base."""
    return bool(camera.link or robot.settings.mobile)


def mount(robot: Robot, camera: Camera) -> tuple[str, Array]:
    """The link that it is fixed to, and its pose in that.

    Gazebo's clouds have x forward and z up, unlike an optical frame.
    """
    x, y, z = np.subtract(camera.look_at, camera.xyz)
    pose = poses.from_xyz_rpy(camera.xyz, (0, -np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)))
    return camera.link or robot.world_frame, pose


def add_to(link: ET.Element, camera: Camera, pose: Array) -> None:
    """Add the sensor, at that pose in the link."""
    optics = {
        "horizontal_fov": camera.field_of_view,
        "image": {"width": camera.width, "height": camera.height, "format": "R_FLOAT32"},
        "clip": dict(zip(("near", "far"), RANGE, strict=True)),
    }
    sdf.add_sensor(link, "depth_camera", FRAME, IMAGE, camera.rate, pose=pose, camera=optics)
