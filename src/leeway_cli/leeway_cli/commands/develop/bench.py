"""`leeway bench`: one benchmark's table, plot and JSON."""

import argparse
import os
from pathlib import Path

from leeway_bench import distance, output, reach
from leeway_bench.check import findings as check
from leeway_bench.motion import findings as motion
from leeway_bench.pick import findings as pick
from leeway_bench.safety import findings as safety
from leeway_bench.step import findings as step
from leeway_bench.study import findings as study
from leeway_bench.toolpath import findings as toolpath
from leeway_client.stopping import StopRequest
from leeway_model.files.writing import check_writable


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Run the named benchmark, and publish its findings.

    A missed target is a finding, and leaves the status at 0.
    """
    json_file = Path(options.json) if options.json else None
    beside = json_file.with_name(f"{json_file.stem}.png") if json_file else f"bench-{options.name}.png"
    plot_file = Path(options.plot or beside)
    cloud = Path(options.cloud) if options.cloud else None
    for file in filter(None, (json_file, plot_file)):
        check_writable(str(file))
    if options.name == "safety":
        findings = safety.run(options.episodes or 1000, options.seed, stop.check)
    elif options.name == "reach":
        findings = reach.run(options.episodes or 500, options.seed, stop.check)
    elif options.name == "pick":
        findings = pick.run(options.episodes or 200, options.seed, stop.check)
    elif options.name == "check":
        findings = check.run(options.episodes or 72, options.seed, stop.check)
    elif options.name == "motion":
        findings = motion.run(options.episodes or 50, options.seed, stop.check)
    elif options.name == "study":
        findings = study.run(options.seeds, options.seed, stop.check)
    elif options.name == "base":
        from leeway_bench.base import findings as base  # A fixed arm loads none of it.

        findings = base.run(options.episodes or 200, options.seed, stop.check)
    elif options.name == "camera":
        from leeway_cli.commands.develop import bench_camera  # It fits a robot, which the others do not.

        findings = bench_camera.run(options.episodes, options.seed, stop)
    elif options.name == "cell":
        from leeway_bench.cell import findings as cell  # Its libraries are an extra.

        findings = cell.run(options.seed, stop.check)
    elif options.name == "step":
        python = os.environ.get("LEEWAY_PLACO_PYTHON")
        findings = step.run(Path(python) if python else None)
    elif options.name == "distance":
        findings = distance.run(cloud)
    elif options.name == "toolpath":
        findings = toolpath.run(stop.check)
    else:
        from leeway_cli.commands.develop import bench_loop  # The only one that needs ROS.

        findings = bench_loop.run(options.seconds, cloud, stop)
    stop.check()
    output.publish(findings, json_file, plot_file)
    return 0
