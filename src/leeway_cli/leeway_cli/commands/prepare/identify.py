"""`leeway identify`: a mobile base's friction and motor parameters from a log."""

import argparse
from pathlib import Path

from leeway_base.dynamics.identification import MAX_MISFIT, Comparison, Misfit, identify
from leeway_base.dynamics.logs import read_log
from leeway_base.settings import FORMAT_VERSION, DynamicsSettings, base_file, load_base
from leeway_client.errors import JobError
from leeway_client.stopping import StopRequest
from leeway_model.files.printing import format_table
from leeway_model.files.reading import read_yaml
from leeway_model.files.writing import check_writable, to_yaml, write_whole
from leeway_model.robot import load_robot
from leeway_model.settings import build


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Identify the base's parameters from a log, print them, and write a base file if asked.

    Only what the log determines is written.
    """
    if options.out:
        check_writable(options.out)
    robot = load_robot(options.robot)
    given = load_base(robot).dynamics
    log = read_log(Path(options.log), options.sheet)
    others = {name: Comparison(robot, given, read_log(Path(name))) for name in options.check}
    found = identify(robot, given, log, stop.check)
    if found.misfit.position > MAX_MISFIT.position or found.misfit.yaw > MAX_MISFIT.yaw:
        raise JobError(
            f"the model misses this log by {_words(found.misfit)}; check its units, signs and columns, "
            "and that it starts at rest"
        )
    rows = [["parameter", "given", "found", "uncertainty"]]
    for name, value in found.values.items():
        shown = [f"{value:.4g}", f"{found.deviations[name]:.1%}"] if name in found.determined else ["-", "-"]
        rows.append([name, f"{getattr(given, name):.4g}", *shown])
    print(format_table(rows))
    if unknown := [name for name in found.values if name not in found.determined]:
        print(f"this log cannot determine {', '.join(unknown)}")
    print(f"commands act after {1000 * found.delay:.0f} ms")
    for name, comparison in ({options.log: Comparison(robot, given, log)} | others).items():
        before, after = (_words(comparison.misfit(values, found.delay)) for values in ({}, found.determined))
        print(f"{name}: off by {after}; with the given values, by {before}")
    if not found.determined:
        raise JobError("nothing was determined; the log needs hard starts, stops and turns, with skidding")
    if options.out:
        data = read_yaml(base_file(robot))
        rounded = {name: float(f"{value:.4g}") for name, value in found.determined.items()}
        data |= {"version": FORMAT_VERSION, "dynamics": (data.get("dynamics") or {}) | rounded}
        build(DynamicsSettings, data["dynamics"])
        write_whole(options.out, to_yaml(data, [f"Identified: {', '.join(rounded)}."]))
        print(f"wrote {options.out}; name it as mobile.base in robot.yaml")
    return 0


def _words(misfit: Misfit) -> str:
    return f"{1000 * misfit.position:.1f} mm and {1000 * misfit.yaw:.1f} mrad"
