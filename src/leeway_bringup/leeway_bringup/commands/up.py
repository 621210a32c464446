"""`leeway up`: the graph, until the user stops it."""

import argparse
import time

from leeway_bringup import running
from leeway_bringup.client import connect
from leeway_bringup.console import say
from leeway_bringup.graph import GraphOptions, plan
from leeway_bringup.stopping import StopRequest
from leeway_bringup.supervisor import Supervisor


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    graph = plan(
        GraphOptions(
            robot=options.robot,
            scene=options.scene,
            hardware=options.hardware,
            output=options.output,
            law=options.law,
            record=options.record,
            clouds=tuple(options.cloud),
            depth_images=tuple(options.depth),
            people=options.people,
            range_topics=tuple(options.range),
            scan_topics=tuple(options.scan),
            skin=not options.no_skin,
            avoidance=not options.no_avoidance,
            toolpath=True,
            viewer=not options.headless,
            port=options.port if options.headless else running.free_port(options.port),
            namespace=options.namespace,
            controllers=tuple(options.controller),
            joint_states=tuple(options.joint_states),
            prefix=options.prefix,
            origin=" ".join(map(str, options.origin)),
            from_driver=options.from_driver,
            use_sim_time=options.use_sim_time,
            params=options.params,
            part=options.part,
            markers=options.markers,
            image=options.image,
            gaze=options.gaze,
        )
    )
    with connect(graph.options.namespace, stop.check) as connection:
        running.refuse_if_occupied(connection, graph.options)
    with Supervisor() as supervisor:
        running.start_nodes(supervisor, graph)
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
