"""`leeway place`: where a running controller is to put its part."""

import argparse

from leeway_cli.commands.operate.reach import send
from leeway_client.connection import PlaceClient
from leeway_client.stopping import StopRequest
from leeway_model.geometry.poses import from_xyz_rpy
from leeway_model.handling import Place


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Put the part's centre at a position: upright and with any turn, unless an orientation is given."""
    pose = from_xyz_rpy((options.x, options.y, options.z), options.rpy or (0.0, 0.0, 0.0))
    return send(options, stop, "controller", PlaceClient, Place(poses=[pose], free_turn=not options.rpy))
