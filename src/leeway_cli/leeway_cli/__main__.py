"""`python -m leeway_cli`: the commands, once the launcher has made their environment."""

import importlib
import importlib.util
import sys

from leeway_cli.arguments import grammar as arguments
from leeway_cli.commands import module_of
from leeway_client.console import run_command
from leeway_client.errors import JobError
from leeway_client.stopping import StopRequest

_NEED_ROS = ("up", "reach", "drive", "pick", "place", "replay", "check")


def main() -> int:
    options = arguments.parse(sys.argv[1:])

    def dispatch(stop: StopRequest) -> int:
        if options.command in ("run", "fetch"):
            raise JobError(f"`{options.command}` belongs to the launcher; this already is the environment")
        name = options.command.replace("-", "_")
        if importlib.util.find_spec("rclpy") is None:
            wants_ros = any(getattr(options, option, "") for option in ("record", "live", "bag", "image"))
            if name in _NEED_ROS or wants_ros or (name == "bench" and options.name == "loop"):
                raise JobError(
                    f"`{name}` needs ROS 2 Jazzy, and this machine has neither it nor wheels for it"
                )
            name = "demo_without_ros" if name == "demo" else name
        # Imported only now: each command loads just what it needs, and Ctrl-C is already taken care of.
        return importlib.import_module(module_of(name)).run(options, stop)

    return run_command(dispatch)


if __name__ == "__main__":
    sys.exit(main())
