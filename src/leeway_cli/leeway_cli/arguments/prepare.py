"""The options of the commands that get a robot and its sensors ready. Standard library only."""

import argparse
from collections.abc import Callable

from leeway_cli.arguments.values import assignment, finite, positive, whole


def add_commands(
    command: Callable[[str, str], argparse.ArgumentParser], default_robot: str, mobile_robot: str
) -> None:
    """`command` makes a parser from a name and a summary."""
    add = command("add-robot", "make a robot folder from a vendor's URDF or xacro")
    add.add_argument("urdf", metavar="URDF", help="a URDF or xacro file")
    add.add_argument("--tool", required=True, metavar="LINK", help="the link that goals are for")
    add.add_argument("--out", required=True, metavar="DIR", help="a new folder")
    for flag, form, what in (
        ("--package", "NAME=PATH", "where a package is"),
        ("--arg", "NAME=VALUE", "for xacro"),
    ):
        add.add_argument(
            flag, type=assignment, action="append", default=[], metavar=form, help=f"{what}; may repeat"
        )
    add.add_argument("--srdf", metavar="FILE", help="take its disabled pairs of links too")
    add.add_argument("--joint-limits", metavar="FILE", help="take the limits in MoveIt's joint_limits.yaml")
    add.add_argument(
        "--prefix", default="", help="put this before each link's name, as tf's frame prefix does"
    )
    add.add_argument(
        "--acceleration", type=positive, metavar="RAD/S2", help="of every joint (default: assumed)"
    )
    add.add_argument("--tight", action="store_true", help="fit more closely, with more capsules to check")

    calibrate = command("calibrate", "find each skin unit's link and pose from its IMU")
    calibrate.add_argument(
        "--out", default="skin.yaml", metavar="FILE", help="the skin file (default: %(default)s)"
    )
    source = calibrate.add_mutually_exclusive_group()
    source.add_argument(
        "--live", action="store_true", help="move the running robot (default: a simulated one)"
    )
    source.add_argument("--bag", help="use a rosbag2 recording, and move nothing")
    calibrate.add_argument(
        "--seconds", type=whole(10, 600), default=40, help="of motion (default: %(default)s)"
    )
    calibrate.add_argument("--scene", default="empty", help="keep the motion clear of its known obstacles")

    register = command("register", "place a camera in the world from three or more markers")
    register.add_argument(
        "file", metavar="FILE", help="rows of x, y, z in the camera's frame and then in the world"
    )

    identify = command("identify", "find a mobile base's friction and motor parameters from a log")
    identify.add_argument("log", metavar="LOG", help="a table of time, speed, turn_speed, x, y and yaw")
    identify.add_argument("--robot", default=mobile_robot, help="a name or a folder (default: %(default)s)")
    identify.add_argument("--out", metavar="FILE", help="write the base's file with what was found")
    identify.add_argument(
        "--check", action="append", default=[], metavar="LOG", help="another log to predict; may repeat"
    )
    identify.add_argument("--sheet", default="", help="of a workbook")

    replay = command("replay", "run a rosbag2 recording through the skin and distance stages")
    replay.add_argument("bag", metavar="BAG", help="a rosbag2 folder or file")
    replay.add_argument("--out", metavar="OUT.csv", help="write the least clearance over time")
    replay.add_argument("--scene", default="empty", help="count its known obstacles and regions")

    check = command("check", "say what is wrong with a cell, and calibrate its cameras; it moves nothing")
    check.add_argument(
        "bag",
        nargs="?",
        metavar="BAG",
        help="a rosbag2 folder or file (default: listen to the running system)",
    )
    check.add_argument("--json", metavar="FILE", help="write the findings, and the cameras' poses")
    check.add_argument("--report", metavar="FILE", help="write one HTML page, with pictures")
    check.add_argument(
        "--seconds", type=whole(2, 600), default=10, help="to listen for (default: %(default)s)"
    )
    check.add_argument(
        "--sensor",
        dest="sensors",
        action="append",
        default=[],
        metavar="TOPIC",
        help="check only this sensor's topic (default: all that it finds); may repeat",
    )
    add_placement(check)
    for parser in (calibrate, replay, check):
        parser.add_argument(
            "--robot", default=default_robot, help="a name or a folder (default: %(default)s)"
        )
        parser.add_argument("--namespace", default="", help="the robot's ROS namespace")


def add_placement(parser: argparse.ArgumentParser) -> None:
    """The options that fit a robot folder to its driver."""
    parser.add_argument("--prefix", default="", help="goes before the names of the robot's links and joints")
    parser.add_argument(
        "--origin",
        type=finite,
        nargs="+",
        default=[],
        metavar="N",
        help="of the base: X Y Z [ROLL PITCH YAW]",
    )
    parser.add_argument(
        "--from-driver", action="store_true", help="take the kinematics from robot_description"
    )
