"""`leeway up`: the graph, until the user stops it."""

import argparse
import time

from leeway_bringup.graph import GraphOptions, plan
from leeway_cli import running
from leeway_cli.supervisor import Supervisor
from leeway_client.connection import connect
from leeway_client.console import say
from leeway_client.stopping import StopRequest


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    port = options.port if options.headless else running.free_port(options.port)
    chosen = {"toolpath": True, "viewer": not options.headless, "port": port}
    graph = plan(GraphOptions.of(vars(options) | chosen | {"origin": " ".join(map(str, options.origin))}))
    with Supervisor() as supervisor:
        with connect(graph.options.namespace, stop.check) as connection:
            running.start_if_free(supervisor, graph, connection)
        started = ", ".join(f"{name} (pid {pid})" for name, pid in supervisor.process_ids.items())
        say(f"started {started}; Ctrl-C ends them")
        if graph.options.viewer:
            print(f"watch at {running.viewer_url(graph.options.port)}", flush=True)
        # The others stay up after a death: the controller must live to brake the robot.
        while supervisor.running and not stop.made:
            for death in supervisor.new_deaths():
                say(f"{death}; still up: {', '.join(supervisor.running) or 'nothing'}")
            time.sleep(0.1)
        return 0 if len(supervisor.running) == len(graph.nodes) else 1
