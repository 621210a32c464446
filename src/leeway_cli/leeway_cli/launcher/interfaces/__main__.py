"""`python -m leeway_cli.launcher.interfaces HOME PACKAGE...`: the step that builds the messages."""

import gc
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from leeway_cli.launcher.interfaces.generate import generate, parse_each_text_once
from leeway_cli.launcher.interfaces.libraries import compile_libraries
from leeway_cli.launcher.interfaces.package import Package


def main() -> int:
    """Generate each package while the compiler works on the one before."""
    home, *sources = map(Path, sys.argv[1:])
    gc.disable()  # The parser makes millions of objects, and this process is short-lived.
    parse_each_text_once()
    with ThreadPoolExecutor() as threads:
        compiling = []
        for package in (Package(source, home) for source in sources):
            generate(package)
            compiling.append(threads.submit(compile_libraries, package))
    try:
        for each in compiling:
            each.result()
    except subprocess.CalledProcessError:  # The compiler has said why, and its command is pages long.
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
