"""Sends a scene's goals to a running simulation. The demo's launch file starts it beside the nodes."""

import argparse
import sys

from rclpy.utilities import remove_ros_args

from leeway_bringup.graph import GraphOptions, demo_scene, plan
from leeway_bringup.options import VIRTUAL
from leeway_client.connection import connect
from leeway_client.console import run_command
from leeway_client.demo.goals import GoalSender
from leeway_client.demo.report import Report
from leeway_client.stopping import StopRequest


def main() -> int:
    """Send the goals, print how each ended, and return 0 if all went well."""
    parser = argparse.ArgumentParser(prog="send_goals", description=__doc__)
    parser.add_argument("--robot", required=True, help="a name or a folder")
    parser.add_argument("--scene", required=True, help="a name or a file")
    parser.add_argument("--hardware", choices=VIRTUAL, default="sim", help="mock counts no contacts")
    options = parser.parse_args(remove_ros_args(sys.argv)[1:])

    def send_goals(stop: StopRequest) -> int:
        graph = plan(GraphOptions(robot=options.robot, scene=options.scene, hardware=options.hardware))
        report = Report(options.robot, options.scene, measured=graph.options.has_world)
        with connect("/", stop.check, sys.argv) as connection:
            GoalSender(connection, report).run(graph.robot, demo_scene(graph), bool(graph.options.layout))
        print(report.summary(), flush=True)
        return 0 if report.succeeded else 1

    return run_command(send_goals)
