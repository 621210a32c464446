"""Prints the Python requirements of the image: the dependency groups, less what ROS 2 Jazzy provides.

Usage: requirements.py PYPROJECT [--test]
"""

import sys
import tomllib
from pathlib import Path

#: These replace ROS or its tools, or are the benchmarks' peers and data.
LEFT_OUT = ("installer", "build", "ros-wheels", "peers", "placo", "octomap", "ompl", "examples")
FROM_ROS = ("numpy", "pin", "xacro")
#: Jazzy's messages and its Pinocchio are compiled against Ubuntu 24.04's NumPy.
NUMPY = "numpy==1.26.4"


def requirements(pyproject: Path, test: bool) -> list[str]:
    """Those of every group that the image needs, with the test tools if `test`."""
    groups = tomllib.loads(pyproject.read_text())["dependency-groups"]
    wanted = [name for name in groups if name not in LEFT_OUT and (test or name not in ("test", "docs"))]
    return [NUMPY, *(each for name in wanted for each in groups[name] if each not in FROM_ROS)]


if __name__ == "__main__":
    print("\n".join(requirements(Path(sys.argv[1]), "--test" in sys.argv[2:])))
