"""A motion that shakes every joint, for calibrating the skin."""

from collections.abc import Sequence

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene.solids import Obstacle
from leeway_model.trajectory import Trajectory
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.surroundings import Surroundings
from leeway_toolpath.options import ToolpathOptions

#: The share of each speed and acceleration limit that is used, and the farthest that a joint goes (rad).
SHARE, SWING = 0.6, 0.8
#: Each joint has a slow wave that turns gravity round, and a fast one that shakes, in these bands (Hz).
BANDS = ((0.07, 0.2), (0.45, 0.9))
STEP, RAMP = 0.04, 2.5


def excitation(robot: Robot, centre: Array, seconds: float, obstacles: Sequence[Obstacle] = ()) -> Trajectory:
    """A trajectory that shakes every joint, from rest at `centre` back to it.

    It is clear of the limits, the arm itself, the floor and `obstacles`.
    """
    limits, count, random = robot.limits, len(centre), np.random.default_rng(0)
    times = np.linspace(0, seconds, round(seconds / STEP) + 1)
    fade = np.sin(np.pi / 2 * np.minimum(np.minimum(times, seconds - times) / RAMP, 1.0)) ** 2
    room = np.minimum(centre - limits.lower, limits.upper - centre).clip(0) * 0.8
    swing = np.minimum(np.where(robot.chain.prismatic, SWING / 4, SWING), room)
    offsets = np.zeros((len(times), count))
    for band, share in zip(BANDS, (0.75, 0.25), strict=True):
        rates = 2 * np.pi * random.permutation(np.linspace(*band, count))  # No two joints move alike.
        sizes = np.min(
            [share * swing, SHARE / 2 * limits.velocity / rates, SHARE * limits.acceleration / rates**2], 0
        )
        offsets += (
            fade[:, None] * sizes * np.sin(rates * times[:, None] + random.uniform(0, 2 * np.pi, count))
        )
    surroundings = Surroundings(Arm(robot, ToolpathOptions()), obstacles)
    for scale in 0.8 ** np.arange(7):
        q = centre + scale * offsets
        if not (blocked := np.isinf(surroundings.costs(q))).any():
            plan = Trajectory.through(times, q)
            return plan.slowed(plan.excess(0.9 * limits.velocity, 0.9 * limits.acceleration).max(initial=1.0))
    reason = surroundings.explain(q[blocked.argmax()])
    raise InputError(f"there is no room to calibrate here: {reason}. Move the arm to an open pose")
