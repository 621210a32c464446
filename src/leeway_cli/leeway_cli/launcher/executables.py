"""Puts a package's executables where `ros2 run` and `ros2 launch` look for them, as colcon would."""

import re
from pathlib import Path

_CONSOLE_SCRIPT = re.compile(r'"(\w+) = ([\w.]+):(\w+)"')
_SCRIPT = """#!/usr/bin/env python3
import sys

from {module} import {function}

sys.exit({function}())
"""


def install_executables(package: Path, prefix: Path) -> None:
    """Link the files in the package's scripts/ into `prefix`, and write its setup.py's console scripts."""
    folder, setup = prefix / "lib" / package.name, package / "setup.py"
    folder.mkdir(parents=True)
    for script in package.glob("scripts/*"):
        (folder / script.name).symlink_to(script)
    for name, module, function in _CONSOLE_SCRIPT.findall(setup.read_text() if setup.is_file() else ""):
        (folder / name).write_text(_SCRIPT.format(module=module, function=function))
        (folder / name).chmod(0o755)
