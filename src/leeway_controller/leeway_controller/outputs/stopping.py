"""A short trajectory that ends at rest, so that the arm stops by itself if no other follows."""

import numpy as np

from leeway_controller.outputs.setpoint import Command
from leeway_controller.safety import stage_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot.robot import Limits


def stopping_piece(command: Command, limits: Limits, dt: float) -> tuple[Array, Array, Array]:
    """A trajectory that reaches the command after `dt`, and then brakes to rest.

    Returns times (k,), positions (k, n) and velocities (k, n).

    The joints brake together, except one that must stop sooner for its position limit. Between knots each
    joint's deceleration is constant, so cubic interpolation gives the motion exactly.
    """
    q, v, _ = command
    together = stage_kernels.stop_time(v, limits.acceleration)
    if together < 1e-6:
        return np.array([dt]), q[None], np.zeros((1, len(q)))
    speeds = np.maximum(np.abs(v), 1e-12)
    room = np.where(v > 0, limits.upper - q, q - limits.lower)
    stops = np.maximum(np.clip(2 * room / speeds, speeds / limits.acceleration, together), 1e-6)
    times = np.concatenate([[0.0], np.unique(np.ceil(stops * 1e6)) * 1e-6])
    elapsed = np.minimum(times[:, None], stops)
    return dt + times, q + v * elapsed * (1 - elapsed / (2 * stops)), v * (1 - elapsed / stops)
