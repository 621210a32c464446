"""Starts a planned graph under the supervisor, once nothing else is in its way."""

import socket
import sys
from pathlib import PurePosixPath

from leeway_bringup.graph import Graph, GraphOptions
from leeway_cli.supervisor import Supervisor
from leeway_client.connection import Connection
from leeway_client.errors import JobError

_DISCOVERY_TIME = 4.0  # s. If its first greeting is missed, a Fast DDS node announces itself again 3 s later.


def refuse_if_occupied(connection: Connection, options: GraphOptions) -> None:
    """Raise JobError if the graph would fight another over a robot.

    A simulation needs the whole ROS domain: it owns /clock and /tf, and its commands must reach no real arm.
    External hardware only needs there to be no other controller in its namespace.
    The sensing part only needs there to be no other distance node there.
    """
    node = connection.node
    found: list[str] = []
    rival = "distance" if options.part == "sensing" else "controller"
    whole_domain = options.simulated and options.part != "sensing"

    def occupied() -> bool:
        for name, namespace in node.get_node_names_and_namespaces():
            if name == rival and (whole_domain or namespace == options.namespace):
                found.append(f"the node {PurePosixPath(namespace, name)} is running")
        if whole_domain:
            for topic, _ in node.get_topic_names_and_types():
                if topic.endswith("/joint_states") and node.count_publishers(topic):
                    found.append(f"something publishes {topic}")
        return bool(found)

    if connection.wait(occupied, _DISCOVERY_TIME):
        raise JobError(
            f"ROS domain {node.context.get_domain_id()} is in use: {found[0]}. "
            "Stop that, or set ROS_DOMAIN_ID to another number"
        )


def start_if_free(supervisor: Supervisor, graph: Graph, connection: Connection) -> None:
    """Start the nodes, unless `refuse_if_occupied` raises. They load their libraries while it listens."""
    start_nodes(supervisor, graph, held=True)
    refuse_if_occupied(connection, graph.options)
    supervisor.release()


def start_nodes(supervisor: Supervisor, graph: Graph, held: bool = False) -> None:
    """Start each node as a process of its own. `held` ones stay out of ROS until they are released."""
    python = [sys.executable, "-P", "-m"]
    if held:
        python.append("leeway_cli.standby")
    for node in graph.nodes:
        parameters = node.write_parameters(supervisor.folder)
        ros_arguments = ["--params-file", str(parameters), "-r", f"__ns:={graph.options.namespace}"]
        module = f"{node.package}.{node.module}"
        command = [*python, module, "--ros-args", *ros_arguments]
        supervisor.start(node.name, command, last=node.name == "watchdog", held=held)


def viewer_url(port: int) -> str:
    return f"http://127.0.0.1:{port}"


def free_port(first: int) -> int:
    """The first loopback port from `first` on that can be listened on."""
    for port in range(first, min(first + 100, 65536)):
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port
    raise JobError(f"no port near {first} is free for the web view; choose another with --port")
