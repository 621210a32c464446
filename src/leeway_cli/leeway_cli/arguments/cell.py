"""The options of the shared cell's commands. Standard library only."""

import argparse
from collections.abc import Callable

from leeway_cli.arguments.values import finite, positive, whole

RULES = {
    "person-speed": "between tasks, in m/s",
    "robot-speed": "between tasks, in m/s",
    "person-change": "seconds to change tools",
    "robot-change": "seconds to change tools",
    "shared": "tasks nearer together than this many metres share an area",
    "slow-down": "how many times as long the robot takes in a shared area",
}


def add_commands(command: Callable[[str, str], argparse.ArgumentParser], default_robot: str) -> None:
    """`command` makes a parser from a name and a summary."""
    schedule = command("schedule", "find the shortest plan for a person and a robot")
    schedule.add_argument("tasks", metavar="TASKS", help="a CSV or xlsx file, or battery for the example")
    schedule.add_argument("--sheet", default="", help="of a workbook")
    schedule.add_argument("--out", metavar="OUT.csv", help="write the plan")
    schedule.add_argument(
        "--chart",
        default="schedule.png",
        metavar="FILE",
        help="the Gantt chart: png, svg or pdf (default: %(default)s)",
    )
    schedule.add_argument("--seconds", type=positive, default=20.0, help="to search (default: %(default)g)")
    for name, meaning in RULES.items():
        schedule.add_argument(f"--{name}", type=finite, metavar="N", help=meaning)

    hand_eye = command("hand-eye", "place a camera from poses of a marker that the robot holds")
    source = hand_eye.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="rows of the tool's pose and the marker's")
    source.add_argument("--image", metavar="TOPIC", help="move the running robot, and watch this Image topic")
    hand_eye.add_argument(
        "--marker",
        type=whole(0, 10**6),
        default=0,
        metavar="ID",
        help="the held marker (default: %(default)s)",
    )
    hand_eye.add_argument("--size", type=positive, metavar="M", help="the edge of its black square")
    hand_eye.add_argument("--dictionary", default="DICT_4X4_50", help="its family (default: %(default)s)")
    hand_eye.add_argument("--poses", type=whole(6, 200), default=16, help="how many (default: %(default)s)")
    hand_eye.add_argument("--robot", default=default_robot, help="a name or a folder (default: %(default)s)")
    hand_eye.add_argument("--namespace", default="", help="the robot's ROS namespace")


def add_nodes(up: argparse.ArgumentParser) -> None:
    """The options of `up` that start the cell's nodes."""
    up.add_argument("--layout", default="", metavar="FILE", help="publish the frame of this marker layout")
    up.add_argument("--image", default="", metavar="TOPIC", help="their Image topic (default: camera/image)")
    up.add_argument(
        "--gaze", default="", metavar="SOURCE", help="follow a gaze: topic, or OpenFace's FILE or live:FILE"
    )
