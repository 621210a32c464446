"""Every command, and the options of those that start the graph."""

import argparse
import re
from collections.abc import Sequence

from leeway_bringup.defaults import (
    DEFAULT_PORT,
    DEFAULT_ROBOT,
    DEMO_SCENE,
    MOBILE_ROBOT,
    PARTS,
    robot_for,
)
from leeway_cli.arguments import cell, handling, prepare
from leeway_cli.arguments import toolpath as toolpath_arguments
from leeway_cli.arguments.values import finite, whole

# Everything after these commands belongs to another program.
_PASS_THROUGH = ("run", "test")
_NEGATIVE_NUMBER = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Read a command line. Exits with status 0 after help, and 2 after a mistake."""
    parser = make_parser()
    if len(argv) > 1 and argv[0] in _PASS_THROUGH and argv[1] not in ("-h", "--help"):
        argv = [argv[0], "--", *argv[2:]] if argv[1] == "--" else [argv[0], "--", *argv[1:]]
        options = parser.parse_args(argv)
        options.words = list(argv[2:])
        return options
    if argv and argv[0] in ("reach", "drive", "pick", "place", "toolpath"):
        # argparse takes -1e-3 for an option. With a leading space it is a value, and float() does not mind.
        argv = [" " + word if _NEGATIVE_NUMBER.match(word) else word for word in argv]
    options = parser.parse_args(argv)
    if options.command in ("demo", "up") and options.robot is None:
        options.robot = robot_for(options.scene)
    return options


def make_parser() -> argparse.ArgumentParser:
    """No option may be abbreviated, since a later one could make that ambiguous."""
    parser = argparse.ArgumentParser(
        prog="leeway",
        allow_abbrev=False,
        description="Keeps a whole robot arm clear of what it senses. Each command sets up what it needs.",
        epilog="Exit status: 0 done, 1 the job failed, 2 bad input.",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    demo = command("demo", "send a simulated robot to a scene's goals, and show it")
    demo.add_argument(
        "scene",
        nargs="?",
        metavar="SCENE",
        default=DEMO_SCENE,
        help="a name or a file (default: %(default)s)",
    )
    _add_graph_options(demo, headless="no web view; end after the last goal")
    demo.add_argument("--report", metavar="FILE", help="write the outcome as JSON")

    up = command("up", "start the nodes and stay up")
    _add_graph_options(up, headless="no web view")
    up.add_argument("--scene", default="", help="a name or a file (default in simulation: empty)")
    up.add_argument(
        "--hardware",
        choices=("sim", "external"),
        default="sim",
        help="external: another program publishes joint_states and takes the commands (default: sim)",
    )
    up.add_argument("--output", default="position", help="position (default), trajectory, velocity or effort")
    up.add_argument(
        "--controller",
        dest="controllers",
        action="append",
        default=[],
        metavar="NAME[=JOINT,...]",
        help="a ros2_control controller that takes the commands, and its joints in order; may repeat",
    )
    for flag, name, what in (
        ("--cloud", "clouds", "a PointCloud2 topic to keep clear of"),
        ("--depth-image", "depth_images", "a depth Image topic, beside its camera_info"),
        ("--range", "ranges", "a Range topic of the skin"),
        ("--scan", "scans", "a LaserScan topic of the skin"),
        ("--joint-states", "joint_states", "in place of the joint_states beside each controller"),
    ):
        up.add_argument(
            flag, dest=name, action="append", default=[], metavar="TOPIC", help=f"{what}; may repeat"
        )
    up.add_argument("--people", action="store_true", help="do not move until a tracker is heard on people")
    up.add_argument("--no-skin", dest="skin", action="store_false", help="leave the proximity skin out")
    up.add_argument(
        "--moveit", action="store_true", help="take obstacles and held shapes from MoveIt's scene"
    )
    cell.add_nodes(up)
    _add_namespace(up)
    prepare.add_placement(up)
    up.add_argument("--use-sim-time", action="store_true", help="follow an external simulator's /clock")
    up.add_argument("--params", default="", metavar="FILE", help="a ROS parameter file for the nodes")
    up.add_argument(
        "--part", choices=PARTS, default="all", help="the nodes for this one of two hosts (default: all)"
    )

    reach = command("reach", "send one goal to a running controller")
    for axis in "xyz":
        reach.add_argument(axis, type=finite, metavar=axis.upper(), help="metres")
    reach.add_argument(
        "--rpy",
        type=finite,
        nargs=3,
        metavar=("R", "P", "Y"),
        help="roll, pitch and yaw in radians (default: any orientation)",
    )
    reach.add_argument("--frame", default="", help="the tf frame of the goal (default: the world)")
    _add_namespace(reach)

    drive = command("drive", "send a running mobile base to a station")
    for name, unit in (("x", "metres"), ("y", "metres"), ("yaw", "radians")):
        drive.add_argument(name, type=finite, metavar=name.upper(), help=unit)
    drive.add_argument(
        "--reach", type=finite, nargs=3, metavar=("X", "Y", "Z"), help="then move the tool there"
    )
    drive.add_argument("--frame", default="", help="the tf frame of both (default: the fixed one)")
    _add_namespace(drive)

    for each in handling.add_commands(command):
        _add_namespace(each)

    toolpath = command("toolpath", "find the least joint travel through a path of tool poses")
    toolpath_arguments.add_to(toolpath, DEFAULT_ROBOT)

    prepare.add_commands(command, DEFAULT_ROBOT, MOBILE_ROBOT)
    cell.add_commands(command, DEFAULT_ROBOT)

    bench = command("bench", "run a benchmark: print a table, draw a plot, and write JSON")
    bench.add_argument(
        "name",
        metavar="NAME",
        help="%(choices)s",
        choices=(
            "safety",
            "step",
            "distance",
            "loop",
            "toolpath",
            "study",
            "base",
            "cell",
            "camera",
            "reach",
            "motion",
            "pick",
            "check",
        ),
    )
    bench.add_argument("--json", metavar="FILE", help="write the figures")
    bench.add_argument("--plot", metavar="FILE", help="a PNG (default: beside the JSON, or bench-NAME.png)")
    bench.add_argument(
        "--episodes",
        type=whole(1, 100_000),
        help="for safety (default: 1000), base (200), camera (252), reach (500), pick (200), "
        "check (72), and each motion scenario (50)",
    )
    bench.add_argument(
        "--seed", type=whole(0, 10**9), default=0, help="of the first episode (default: %(default)s)"
    )
    bench.add_argument(
        "--seeds",
        type=whole(1, 1000),
        default=20,
        help="for study, of each environment and arm (default: %(default)s)",
    )
    bench.add_argument("--cloud", metavar="FILE", help="a PCD file for distance and loop")
    bench.add_argument("--seconds", type=whole(2, 3600), default=20, help="for loop (default: %(default)s)")

    command("fetch", "install all that any command needs, the test tools and the benchmarks' peers too")
    run = command("run", "run any command inside the environment, in the current folder")
    run.add_argument("words", nargs="+", metavar="COMMAND", help="a program and its arguments")
    test = command("test", "check lint, types and import rules, and run the tests")
    test.add_argument(
        "words",
        nargs="*",
        metavar="PYTEST_ARGUMENT",
        help="passed on to pytest: a folder such as test/controller, or --quick for a minute's subset",
    )
    return parser


def _add_graph_options(parser: argparse.ArgumentParser, headless: str) -> None:
    parser.add_argument("--robot", help=f"a name or a folder (default: {DEFAULT_ROBOT}, or the scene's own)")
    parser.add_argument("--headless", action="store_true", help=headless)
    parser.add_argument(
        "--port",
        type=whole(1, 65535, "port"),
        default=DEFAULT_PORT,
        help="of the web view (default: %(default)s)",
    )
    parser.add_argument(
        "--record", default="", metavar="DIR", help="record the run to a new rosbag2 folder, as MCAP"
    )
    parser.add_argument("--law", default="", help="an avoidance law in place of the robot's own")
    parser.add_argument(
        "--no-avoidance", dest="avoidance", action="store_false", help="ignore obstacles; simulation only"
    )


def _add_namespace(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--namespace", default="", help="the robot's ROS namespace")
