"""The base's safety stage. It is the arm's rule, for every point of the robot that the base carries.

Braking takes t. A point that the base moves towards something at speed s then covers s (delay + t / 2),
while the obstacle covers c (delay + t). Each gap must leave room for both, beyond the margin; where it does
not, the base may not bring that point nearer at all. If it is doing so, it brakes.

A walker's foot stands, and then swings at twice their speed. So every point on a walker is taken to come on
at least as fast as their body, and to be a step nearer than it is.
"""

import numpy as np

from leeway_base.settings import DrivingSettings
from leeway_model.geometry.poses import Array
from leeway_model.sensing.clearances import Clearances
from leeway_model.sensing.odometry import carried

#: The share of the acceleration limits that plans count on.
BRAKING_SHARE = 0.8
#: The changes of speed and turning speed that are tried, as shares of the most that a tick allows.
STEPS = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)
#: An approach below this is taken for none, in m/s.
CREEP = 0.002
#: The time of a walker's step, in seconds.
STEP_TIME = 0.3


def name_row(near: Clearances, row: int) -> str:
    """What a row of the clearances belongs to, and how near that is."""
    return f"{near.sources[row]} ({near.distances[row]:.3f} m from {near.links[row]})"


class SafetyStage:
    """Limits the base's commands to those that leave room to stop before every gap.

    Commands are (speed, turning speed), one each `dt` seconds. It never reverses.
    """

    def __init__(self, settings: DrivingSettings, dt: float) -> None:
        self._settings, self._dt = settings, dt
        self._speeds = np.array([settings.speed, settings.turn_speed])
        self._accelerations = np.array([settings.acceleration, settings.turn_acceleration])
        #: What held the last command back, or an empty string.
        self.constraint = ""

    def brake(self, last: Array) -> Array:
        """The next command on the way to rest, along the same arc."""
        return last * (1 - self._dt / max(float(np.abs(last / self._accelerations).max()), self._dt))

    def limit(
        self, last: Array, wanted: Array, clearances: Clearances, *, twist: Array, walking: Array, now: float
    ) -> Array:
        """The allowed command nearest `wanted`. The base had `twist` at the clearances' stamp.

        `walking` (n, 3) is the velocity of the person whom each row's point is on, or zero.
        """
        settings, change, near = self._settings, self._accelerations * self._dt, clearances
        first = np.clip(wanted, last - change, last + change)
        tried = np.vstack([first, self.brake(last), last + STEPS * change]).clip(
            self._speeds * (0, -1), self._speeds
        )
        towards = (near.obstacle_points - near.robot_points) * np.where(near.distances < 0, -1, 1)[:, None]
        towards /= np.maximum(np.linalg.norm(towards, axis=1, keepdims=True), 1e-12)
        rows = np.array(
            [towards[:, 0], near.robot_points[:, 0] * towards[:, 1] - near.robot_points[:, 1] * towards[:, 0]]
        )
        closing = np.maximum(-(near.obstacle_velocities * towards).sum(axis=1), 0.0)
        gaps = near.distances - closing * np.maximum(now - near.stamp + near.lags, 0.0) - settings.margin
        own = near.obstacle_velocities + carried(twist, near.obstacle_points)
        body = np.maximum(-(walking * towards).sum(axis=1), 0.0)
        coming = np.maximum(-(own * towards).sum(axis=1), body)
        gaps = gaps - STEP_TIME * body

        times = np.abs(tried / self._accelerations).max(axis=1, keepdims=True) / BRAKING_SHARE + self._dt
        room = np.maximum(gaps - coming * (settings.delay + times), 0.0)
        excess = tried @ rows - room / (settings.delay + times / 2) - CREEP
        allowed = (excess <= 0).all(axis=1)
        self.constraint = ""
        if allowed[0]:
            return tried[0]
        worst = int(excess[0].argmax())
        self.constraint = name_row(near, worst)
        if not allowed.any():
            return tried[1]
        costs = (((tried - wanted) * (1.0, settings.radius)) ** 2).sum(axis=1)
        return tried[np.where(allowed, costs, np.inf).argmin()]
