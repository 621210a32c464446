"""`leeway register`: a camera's pose from marker points."""

import argparse
from pathlib import Path

from leeway_client.stopping import StopRequest
from leeway_setup.registration import read_markers, register, static_publisher


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Register the camera, and print the fit and the command that publishes its pose."""
    pose, errors = register(*read_markers(Path(options.file)))
    print(f"{len(errors)} markers fit within {1000 * errors.max():.1f} mm. With your frames' names, run:")
    print(static_publisher(pose, "world", "camera"))
    return 0
