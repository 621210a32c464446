"""The simulator's node, with a model of a mobile base under the arm."""

from leeway_base.plant import Plant
from leeway_ros.running import run_node
from leeway_sim.node import SimulatorNode


def main() -> None:
    """Run the node."""
    run_node(lambda: SimulatorNode(Plant))


if __name__ == "__main__":
    main()
