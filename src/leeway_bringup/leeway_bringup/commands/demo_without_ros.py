"""`leeway demo` where there is no ROS: the same pipeline in this process."""

import argparse
import os

from leeway_bench.lockstep import Lockstep, run_scene
from leeway_bringup import stopping
from leeway_bringup.commands.demo_common import conclude, prepare
from leeway_bringup.console import say
from leeway_bringup.graph import demo_scene


def run(options: argparse.Namespace, stop: stopping.StopRequest) -> int:
    graph, report = prepare(options, viewer_port=None)
    say("there is no ROS 2 Jazzy here, so the demo runs in one process and has no web view")
    stopping.raise_on_signal()
    stop.check()
    kind = Lockstep
    if graph.robot.settings.mobile:
        from leeway_bench.mobile import MobileLockstep  # A fixed arm loads none of it.

        kind = MobileLockstep
    outcome = run_scene(graph.robot, demo_scene(graph), graph.options.avoidance, kind)
    report.goals_sent = len(outcome.results)
    report.truth = outcome.truth
    report.nodes = {"lockstep": os.getpid()}
    for result, duration in zip(outcome.results, outcome.durations, strict=True):
        print(report.add(result, duration))
    return conclude(options, report)
