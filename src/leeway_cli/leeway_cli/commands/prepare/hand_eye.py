"""`leeway hand-eye`: a camera's pose from poses of a marker that the robot holds."""

import argparse
import math
from pathlib import Path

import numpy as np

from leeway_cell.markers.hand_eye import calibrate
from leeway_cell.markers.sample_file import read_samples
from leeway_client.stopping import StopRequest
from leeway_setup.registration import static_publisher


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Calibrate the camera, and print the fit and the command that publishes its pose."""
    if options.file:
        frames, samples = ("world", "camera"), read_samples(Path(options.file))
    else:
        from leeway_cli.commands.prepare.marker_samples import collect  # It needs ROS.

        frames, samples = collect(options, stop.check)
    found = calibrate(*samples)
    error = np.median(found.errors[found.used, 0])
    shift, turn = found.uncertainty
    odd = ", ".join(map(str, np.flatnonzero(~found.used) + 1))
    left_out = f"; left out {odd}" if odd else ""
    print(f"{found.used.sum()} poses fit, to {1000 * error:.1f} mm in the median{left_out}")
    print(f"the camera is placed to {1000 * shift:.1f} mm and {math.degrees(turn):.2f} degrees. Run:")
    print(static_publisher(found.world_from_camera, *frames))
    return 0
