"""Simulated logs of a mobile base, with known parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from leeway_base.dynamics import plant_kernels
from leeway_base.dynamics.identification import FITTED, Comparison, identify
from leeway_base.dynamics.logs import Log
from leeway_base.dynamics.plant import arm_at_home, record
from leeway_base.settings import load_base
from leeway_bench.base.encounters import mobile_robot
from leeway_model.robot import Robot

#: Poses come at this rate with this noise (m, m, rad), and commands act this many poses late.
RATE, NOISE, LATE = 100.0, (0.001, 0.001, 0.002), 3
#: The true parameters lie within this factor of the given ones.
SPREAD = 1.3


def simulate_log(
    robot: Robot, truth: Mapping[str, float], seed: int, seconds: float, vigour: float = 1.0
) -> Log:
    """A log of the base under random step commands, with `truth` for its parameters.

    The steps are of up to 1.5 m/s and 2.5 rad/s, times `vigour`. A base's own ramps must be off to log these.
    """
    random = np.random.default_rng([9, seed])
    times = np.arange(round(seconds * RATE)) / RATE
    changes = np.cumsum(random.uniform(0.5, 1.6, round(2 * seconds)))
    levels = vigour * np.vstack([[0, 0], random.uniform((-0.5, -2.5), (1.5, 2.5), (len(changes), 2))])
    commands = levels[np.searchsorted(changes, times)]
    acting = np.vstack([np.zeros((LATE, 2)), commands[:-LATE]])
    places = plant_kernels.replay(
        record(load_base(robot).dynamics, truth), times, acting, *arm_at_home(robot)
    )
    return Log(times, commands, times, random.normal(places, NOISE))


def run_identification(seed: int, seconds: float = 30.0) -> dict[str, Any]:
    """Identify from one log, and then predict another. `errors` are relative, of what was determined."""
    robot, random = mobile_robot(), np.random.default_rng([10, seed])
    given = load_base(robot).dynamics
    truth = {name: getattr(given, name) * SPREAD ** random.uniform(-1, 1) for name in FITTED}
    found = identify(robot, given, simulate_log(robot, truth, 2 * seed, seconds))
    other = Comparison(robot, given, simulate_log(robot, truth, 2 * seed + 1, seconds))
    return {
        "errors": {name: value / truth[name] - 1 for name, value in found.determined.items()},
        "deviations": found.deviations,
        "misfit_given": other.misfit({}, found.delay)[0],
        "misfit_found": other.misfit(found.determined, found.delay)[0],
    }
