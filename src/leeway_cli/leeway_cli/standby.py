"""Loads a node's libraries, and runs the node once the supervisor releases it. Until then it is not in ROS.

Usage: python -m leeway_cli.standby MODULE [ARGUMENT...]
"""

import importlib
import runpy
import sys


def main() -> None:
    """Import the module, wait for a line on standard input, and run the module as `python -m` would."""
    del sys.argv[0]
    module = sys.argv[0]
    importlib.import_module(module)
    del sys.modules[module]  # Only what it imports stays loaded.
    if sys.stdin.readline():
        runpy.run_module(module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    main()
