"""`leeway calibrate`: the skin file, from a simulated robot, a running one or a recording."""

import argparse
import dataclasses
from collections import defaultdict
from pathlib import Path

import numpy as np

from leeway_client.console import say
from leeway_client.errors import JobError
from leeway_client.stopping import StopRequest
from leeway_lockstep.imus import simulate_imus, unit_errors
from leeway_model.errors import InputError
from leeway_model.files.writing import check_writable, rounded, to_yaml, write_whole
from leeway_model.robot import load_robot, skin_file
from leeway_model.scene import load_scene
from leeway_setup.calibration import Log, calibrate
from leeway_setup.excitation import excitation

MOST_NAMED = 4


def run(options: argparse.Namespace, stop: StopRequest) -> int:
    """Locate the skin's units from their IMUs, and write the skin file.

    Nothing is written unless at least one unit was located.
    """
    check_writable(options.out)
    robot = load_robot(options.robot)
    known = load_scene(options.scene, robot).known
    simulated = not (options.live or options.bag)
    if simulated:
        if not robot.sensors:
            raise InputError(f"{robot.name} has no skin to simulate; use --live or --bag")
        say(f"simulating {len(robot.sensors)} units for {options.seconds} s; --live moves a running robot")
        plan = excitation(robot, robot.configuration("home"), options.seconds, known)
        times, q, imu_times, readings = simulate_imus(robot, plan, robot.sensors, stop.check)
        joints = Log(times, q)
        imus = {name: Log(imu_times, readings[:, i]) for i, name in enumerate(robot.sensors)}
    else:
        from leeway_cli.commands.prepare import imu_logs  # It needs ROS.

        if options.bag:
            joints, imus = imu_logs.from_bag(Path(options.bag), robot, options.namespace, stop.check)
        else:
            joints, imus = imu_logs.from_robot(robot, known, options.seconds, options.namespace, stop.check)
    say(f"fitting {len(imus)} units")
    found = calibrate(robot, joints, imus, stop.check)

    groups = defaultdict(list)
    for name, reason in found.unplaced.items():
        groups[reason].append(name)
    for reason, names in groups.items():
        more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
        print(f"not placed: {', '.join(names[:MOST_NAMED])}{more}: {reason}")
    if not found.units:
        raise JobError("no unit could be located")
    sigmas = np.array([(unit.position_sigma, unit.angle_sigma) for unit in found.units])
    print(f"located {len(found.units)} of {len(imus)} units; uncertainty: {_spread(sigmas)}")
    if simulated:
        print(f"against the simulator's true poses: {_spread(unit_errors(robot, found.units))}")
    where = ", in simulation" if simulated else ""
    heading = [f"Made by leeway calibrate{where}. Name it as skin.file in robot.yaml."]
    data = {"version": skin_file.FORMAT_VERSION, **rounded(dataclasses.asdict(found), 6)}
    write_whole(options.out, to_yaml(data, heading))
    print(f"wrote {options.out}; name it as skin.file in robot.yaml")
    return 0


def _spread(errors: np.ndarray) -> str:
    """The median and the worst of rows of metres and radians, in words."""
    rows = (each(errors * (1000, 180 / np.pi), axis=0) for each in (np.median, np.max))
    return "median {:.2f} mm and {:.3f} degrees, worst {:.2f} mm and {:.3f} degrees".format(
        *next(rows), *next(rows)
    )
