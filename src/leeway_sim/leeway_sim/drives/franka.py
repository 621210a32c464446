"""The limits that an FR3 holds its commands to, and the torques that its ROS driver gives it.

The numbers are those of libfranka 0.15's `rate_limiting.h`, and of franka_ros2's `fr3_ros_controllers.yaml`.
"""

import numpy as np

from leeway_model.geometry.poses import Array

JOINTS = 7
PERIOD = 0.001
#: In rad/s^2, rad/s^3 and N m/s.
ACCELERATION, JERK, TORQUE_RATE = 10.0, 5000.0, 1000.0
#: Each joint may move towards an end at sqrt(slope * room) - offset, and at no more than its top speed.
TOP_SPEEDS = np.array([2.62, 2.62, 2.62, 2.62, 5.26, 4.18, 5.26])
OFFSETS = np.array([0.3, 0.2, 0.2, 0.3, 0.35, 0.35, 0.35])
SLOPES = np.array([12.0, 5.17, 7.0, 8.0, 34.0, 11.0, 34.0])
LOWER_ENDS = np.array([-2.7501, -1.7918, -2.9065, -3.0481, -2.8101, 0.54092, -3.0196])
UPPER_ENDS = np.array([2.7501, 1.7918, 2.9065, -0.1458, 2.8101, 4.5205, 3.0196])
#: The trajectory controller's gains, in N m/rad and N m s/rad.
STIFFNESS = np.array([600.0, 600.0, 600.0, 600.0, 250.0, 150.0, 50.0])
DAMPING = np.array([30.0, 30.0, 30.0, 30.0, 10.0, 10.0, 5.0])
#: A joint that sticks is this many times as stiff as the feedback makes it.
STUCK_STIFFNESS = 50.0
#: A joint counts as at rest below this speed, in rad/s.
AT_REST = 1e-3


def speed_breach(q: Array, v: Array) -> str:
    """Which joint is too fast for where it is, in words. Empty if none is."""
    room = np.maximum(np.where(v > 0, UPPER_ENDS - q, q - LOWER_ENDS), 0.0)
    return _breach("velocity", v, np.clip(np.sqrt(SLOPES * room) - OFFSETS, AT_REST, TOP_SPEEDS))


def _breach(name: str, values: Array, limits: Array | float) -> str:
    over = np.abs(values) > limits
    if not over.any():
        return ""
    joint = int(over.argmax())
    return f"joint {joint + 1} breaks its {name} limit, with {values[joint]:.3g}"


class RateLimits:
    """Checks each cycle's commanded positions by their differences. It begins at rest at `q`."""

    def __init__(self, q: Array) -> None:
        self._q = q
        self._v = self._acceleration = np.zeros_like(q)

    def breach(self, q: Array) -> str:
        """Why the arm refuses this next command. Empty if it does not."""
        v = (q - self._q) / PERIOD
        acceleration = (v - self._v) / PERIOD
        jerk = (acceleration - self._acceleration) / PERIOD
        self._q, self._v, self._acceleration = q, v, acceleration
        return (
            speed_breach(q, v)
            or _breach("acceleration", acceleration, ACCELERATION)
            or _breach("jerk", jerk, JERK)
        )


def next_torque(last: Array, error: Array, speed_error: Array) -> Array:
    """The feedback's torques, beyond gravity's. The driver limits their rate, so none is refused."""
    step = TORQUE_RATE * PERIOD
    return np.clip(STIFFNESS * error + DAMPING * speed_error, last - step, last + step)


def next_friction(last: Array, moved: Array, stiction: float) -> Array:
    """The torques with which friction resists, once the joints have `moved` on.

    It gives like a stiff spring, and slips at the feedback's torque for an error of `stiction`.
    """
    most = STIFFNESS * stiction
    return np.clip(last + STUCK_STIFFNESS * STIFFNESS * moved, -most, most)
