"""What the demo does before and after its goals, with or without ROS."""

import argparse

from leeway_bringup.graph import Graph, GraphOptions, demo_scene, plan
from leeway_client.console import say
from leeway_client.demo.report import Report
from leeway_model.files.writing import check_writable


def prepare(options: argparse.Namespace, viewer_port: int | None) -> tuple[Graph, Report]:
    """Check all the input, and return the graph with an empty report."""
    if options.report is not None:
        check_writable(options.report)
    viewing = {"viewer": viewer_port is not None, "port": viewer_port or options.port}
    graph = plan(GraphOptions.of(vars(options) | viewing))
    demo_scene(graph)
    return graph, Report(options.robot, options.scene)


def conclude(options: argparse.Namespace, report: Report) -> int:
    """Write the report if one was asked for, print the summary, and return the exit status."""
    if report.error is not None:
        say(report.error)
    if options.report is not None:
        report.write(options.report)
    if report.goals_sent:
        print(report.summary(), flush=True)
    return 0 if report.succeeded else 1
