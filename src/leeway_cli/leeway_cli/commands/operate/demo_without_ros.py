"""`leeway demo` where there is no ROS: the same pipeline in this process."""

import argparse
import os

from leeway_bringup.graph import demo_scene
from leeway_cli.commands.operate.demo_common import conclude, prepare
from leeway_client import stopping
from leeway_client.console import say
from leeway_lockstep.scene_run import pipeline_for, run_scene


def run(options: argparse.Namespace, stop: stopping.StopRequest) -> int:
    graph, report = prepare(options, viewer_port=None)
    say("there is no ROS 2 Jazzy here, so the demo runs in one process and has no web view")
    stopping.raise_on_signal()
    stop.check()
    scene, report.nodes = demo_scene(graph), {"lockstep": os.getpid()}
    if graph.options.layout:
        from leeway_client.demo import cell
        from leeway_lockstep.cell import LockstepCellRobot  # Their libraries are an extra.

        pipeline = pipeline_for(graph.robot, scene, graph.options.avoidance)
        cell.prepare(graph.robot, scene, report)(LockstepCellRobot(pipeline, scene))
        report.truth = pipeline.simulator.contact_monitor.truth
        report.note_parts(pipeline.simulator.loose.judge.truth() if pipeline.simulator.loose else ())
        return conclude(options, report)
    outcome = run_scene(graph.robot, scene, graph.options.avoidance)
    report.goals_sent, report.truth = len(outcome.results), outcome.truth
    report.to_move = [part.name for part in scene.parts_to_move]
    report.note_parts(outcome.parts)
    for result, duration in zip(outcome.results, outcome.durations, strict=True):
        print(report.add(result, duration))
    return conclude(options, report)
