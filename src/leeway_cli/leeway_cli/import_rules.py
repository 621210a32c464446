"""The import-linter contract that keeps ROS out of the mathematics. Only `lint-imports` loads this."""

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, fields, output

_ROS_PACKAGES = {"rclpy", "leeway_ros", "tf2_ros", "launch", "launch_ros", "ament_index_python"}
_INTERFACE_SUFFIXES = ("_msgs", "_srvs", "_interfaces")


class RosFreeContract(Contract):
    """Checks that no module reaches ROS, even through another.

    The exceptions are a node package's `ros/`, `node` and `*_ros`.
    """

    plain_packages = fields.SetField(subfield=fields.StringField())
    node_packages = fields.SetField(subfield=fields.StringField())

    def check(self, graph: ImportGraph, verbose: bool, **_: object) -> ContractCheck:
        plain: set[str] = self.plain_packages  # type: ignore[assignment]
        nodes: set[str] = self.node_packages  # type: ignore[assignment]

        def is_ros_side(module: str) -> bool:
            package, name = module.partition(".")[0], module.rpartition(".")[2]
            if package in nodes:
                return name == "node" or name.endswith("_ros") or "ros" in module.split(".")
            return package in _ROS_PACKAGES or package.endswith(_INTERFACE_SUFFIXES)

        # Every chain from the mathematics to ROS has one such step.
        broken = [
            f"{module} imports {imported}"
            for module in sorted(graph.modules)
            if module.partition(".")[0] in plain | nodes and not is_ros_side(module)
            for imported in sorted(graph.find_modules_directly_imported_by(module))
            if is_ros_side(imported)
        ]
        return ContractCheck(kept=not broken, metadata={"broken": broken})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for line in check.metadata["broken"]:
            output.print_error(line)
