"""`leeway demo`: the graph on the simulator, sent to a scene's goals."""

import argparse
import contextlib
import time

from leeway_bringup.graph import demo_scene
from leeway_cli import running
from leeway_cli.commands.operate.demo_common import conclude, prepare
from leeway_cli.supervisor import Supervisor
from leeway_client.connection import connect
from leeway_client.console import say
from leeway_client.demo.goals import GoalSender
from leeway_client.errors import JobError
from leeway_client.stopping import StopRequest


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    graph, report = prepare(options, None if options.headless else running.free_port(options.port))
    url = running.viewer_url(graph.options.port)
    with Supervisor() as supervisor:

        def check() -> None:
            stop.check()
            if deaths := supervisor.new_deaths():
                raise JobError("; ".join(deaths))

        with connect("/", check) as connection:
            running.start_if_free(supervisor, graph, connection)
            report.nodes = supervisor.process_ids
            say(f"started {', '.join(report.nodes)}")
            if graph.options.viewer:
                print(f"watch at {url}", flush=True)
            try:
                GoalSender(connection, report).run(graph.robot, demo_scene(graph), bool(graph.options.layout))
            except JobError as error:
                report.error = str(error)
            except KeyboardInterrupt:
                report.error = "interrupted"
        status = conclude(options, report)

        if graph.options.viewer and report.error is None:
            say(f"drag the goal or an obstacle at {url}; Ctrl-C ends the demo")
            with contextlib.suppress(KeyboardInterrupt):
                while True:
                    check()
                    time.sleep(0.1)
    return status
