"""`leeway drive`: one goal to a running mobile base."""

import argparse

import numpy as np

from leeway_cli.commands.operate.reach import send
from leeway_client.connection import DriveClient
from leeway_client.stopping import StopRequest
from leeway_model.geometry.poses import from_xyz_rpy
from leeway_model.goal import FreeAxes, Goal, Journey


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Send the base to a station, and then the tool to a point if one is given."""
    reach = Goal(from_xyz_rpy(options.reach), free_axes=FreeAxes.ORIENTATION) if options.reach else None
    journey = Journey(np.array([options.x, options.y, options.yaw]), reach)
    return send(options, stop, "base", DriveClient, journey)
