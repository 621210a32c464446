"""`leeway pick`: one part for a running controller to take."""

import argparse

from leeway_cli.commands.operate.reach import send
from leeway_client.connection import PickClient
from leeway_client.stopping import StopRequest
from leeway_model.errors import InputError
from leeway_model.geometry.poses import from_xyz_rpy
from leeway_model.handling import Pick


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Take a part that is described, or else the known obstacle of that name."""
    if bool(options.at) != bool(options.size):
        raise InputError("give both --at and --size, or neither for a known obstacle")
    pick = Pick(
        name=options.name,
        shape=options.shape if options.at else "",
        size=options.size or (0.0, 0.0, 0.0),
        world_from_part=from_xyz_rpy(options.at, options.rpy) if options.at else None,
        grasps=[from_xyz_rpy(grasp[:3], grasp[3:]) for grasp in options.grasps],
        free_turn=options.free_turn,
    )
    return send(options, stop, "controller", PickClient, pick)
