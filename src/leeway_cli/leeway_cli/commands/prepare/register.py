"""`leeway register`: a camera's pose from marker points."""

import argparse
import shlex
from pathlib import Path

from leeway_client.stopping import StopRequest
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_setup.registration import read_markers, register


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Register the camera, and print the fit and the command that publishes its pose."""
    pose, errors = register(*read_markers(Path(options.file)))
    print(f"{len(errors)} markers fit within {1000 * errors.max():.1f} mm. With your frames' names, run:")
    print(static_publisher(pose, "world", "camera"))
    return 0


def static_publisher(parent_from_child: Array, parent: str, child: str) -> str:
    """The shell command that puts a pose on tf."""
    numbers = (*parent_from_child[:3, 3], *poses.rpy_of(parent_from_child))
    values = zip(("x", "y", "z", "roll", "pitch", "yaw"), numbers, strict=True)
    flags = " ".join(f"--{name} {round(value, 5) + 0.0:.5f}" for name, value in values)
    names = shlex.join(["--frame-id", parent, "--child-frame-id", child])
    return f"ros2 run tf2_ros static_transform_publisher {flags} {names}"
