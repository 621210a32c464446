"""The options of `pick` and `place`."""

import argparse
from collections.abc import Callable

from leeway_cli.arguments.values import finite


def add_commands(command: Callable[[str, str], argparse.ArgumentParser]) -> list[argparse.ArgumentParser]:
    """Add the two commands, and return their parsers."""
    pick = command("pick", "have a running controller take a part, and lift it")
    pick.add_argument("name", metavar="NAME", help="of the part; with no --at, a known obstacle")
    pick.add_argument("--at", type=finite, nargs=3, metavar=("X", "Y", "Z"), help="its centre, in metres")
    pick.add_argument(
        "--size", type=finite, nargs=3, metavar=("X", "Y", "Z"), help="its bounding box's edges"
    )
    pick.add_argument(
        "--shape",
        choices=("box", "cylinder", "sphere"),
        default="box",
        help="%(choices)s (default: %(default)s)",
    )
    pick.add_argument(
        "--rpy",
        type=finite,
        nargs=3,
        default=(0.0, 0.0, 0.0),
        metavar=("R", "P", "Y"),
        help="its orientation",
    )
    pick.add_argument(
        "--grasp",
        dest="grasps",
        type=finite,
        nargs=6,
        action="append",
        default=[],
        metavar=("X", "Y", "Z", "R", "P", "Y"),
        help="the grasp frame in the part's; may repeat (default: from above)",
    )
    pick.add_argument("--free-turn", action="store_true", help="a grasp may be turned about its approach")

    place = command("place", "have a running controller put its part down")
    for axis in "xyz":
        place.add_argument(axis, type=finite, metavar=axis.upper(), help="of the part's centre, in metres")
    place.add_argument(
        "--rpy",
        type=finite,
        nargs=3,
        metavar=("R", "P", "Y"),
        help="of the part (default: upright, with any turn)",
    )
    for parser in (pick, place):
        parser.add_argument("--frame", default="", help="the tf frame of the pose (default: the world)")
    return [pick, place]
