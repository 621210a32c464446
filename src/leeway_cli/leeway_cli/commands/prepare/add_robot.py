"""`leeway add-robot`: a robot folder from a vendor's URDF or xacro."""

import argparse
import os
from pathlib import Path

from leeway_client.console import say
from leeway_client.stopping import StopRequest
from leeway_model.errors import InputError
from leeway_model.files.printing import format_table
from leeway_model.files.writing import check_new_folder, write_folder
from leeway_setup.add_robot import Request, fit_robot


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Fit a vendor's description, write the robot folder, and print what to check.

    The folder appears whole or not at all, and never in place of one that holds anything.
    """
    check_new_folder(options.out)
    packages = {name: Path(path).expanduser().absolute() for name, path in options.package}
    for name, path in packages.items():
        if not os.path.isdir(path):
            raise InputError(f"--package {name}: there is no folder {path}")
    request = Request(
        file=Path(options.urdf),
        tool=options.tool,
        packages=packages,
        arguments=dict(options.arg),
        srdf=options.srdf and Path(options.srdf),
        prefix=options.prefix,
        acceleration=options.acceleration,
        joint_limits=options.joint_limits and Path(options.joint_limits),
        tight=options.tight,
    )

    def progress(step: str) -> None:
        stop.check()
        say(step)

    fitted = fit_robot(request, progress, stop.check)
    stop.check()
    write_folder(options.out, fitted.files)
    rows = [
        [link, str(n), f"{1000 * mean:.0f}", f"{1000 * most:.0f}"]
        for link, (n, mean, most) in fitted.excess.items()
    ]
    print(format_table([["link", "capsules", "mean excess mm", "greatest mm"], *rows]))
    print("\nCheck these:", *(f"- {note}" for note in fitted.notes), sep="\n")
    print(f"\nwrote {options.out}. Look at fit.png in it, then try: leeway demo --robot {options.out}")
    return 0
