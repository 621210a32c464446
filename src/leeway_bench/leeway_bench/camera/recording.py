"""The real frames of an xArm7, and that arm as `leeway add-robot` makes it."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from PIL import Image

from leeway_model.files.paths import outside_data
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import load_scene
from leeway_model.sensing.depth import Calibration
from leeway_sim.sensors.stereo.camera import StereoCamera
from leeway_sim.simulator import Simulator

FOLDER = outside_data() / "xarm7_realsense"
URDF, TOOL = "cmeel.prefix/share/example-robot-data/robots/xarm_description/urdf/xarm7.urdf", "link_eef"


class Recording(NamedTuple):
    """Depth frames of an arm, from a camera that stands still.

    Each of `depths` is (height, width) in millimetres, and `joints` has the arm's positions for each.
    """

    depths: list[Array]
    joints: list[Array]
    calibration: Calibration
    world_from_camera: Array


def read_recording(folder: Path = FOLDER) -> Recording | None:
    """Read the real frames. None if the outside data is not beside the checkout."""
    if not (folder / "frames.yaml").is_file():
        return None
    index = yaml.safe_load((folder / "frames.yaml").read_text())
    return Recording(
        [np.array(Image.open(folder / frame["depth"]), np.uint16) for frame in index["frames"]],
        [np.array(frame["joints"]) for frame in index["frames"]],
        Calibration(index["width"], index["height"], tuple(index["k"])),
        np.array(index["world_from_optical"]),
    )


def simulate(robot: Robot) -> Recording:
    """Simulate a recording for when there are no real frames: one of their size, from the scene `camera`."""
    scene = load_scene("camera", robot)
    assert scene.camera is not None
    camera = Simulator(robot, replace(scene, camera=replace(scene.camera, width=1280, height=720))).camera
    assert isinstance(camera, StereoCamera)
    return Recording([camera.render(0.0)], [scene.start], camera.calibration, camera.world_from_camera)


def xarm7_description() -> Path | None:
    """The xArm7's URDF in PyPI's example-robot-data, or None if that is not installed."""
    return next(filter(Path.is_file, (Path(folder, URDF) for folder in sys.path)), None)
