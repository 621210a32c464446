"""The simulated actuators, which take ros2_control's position, velocity, trajectory and effort commands."""

from typing import NamedTuple

import mujoco
import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_sim.world import World


class Knots(NamedTuple):
    """Times (k,) in seconds, with the positions and velocities (k, n) that cubics join."""

    times: Array
    positions: Array
    velocities: Array

    def after(self, time: float, q: Array, v: Array) -> "Knots":
        """These knots, led up to from that state. If the first is past by then, they are as they were."""
        if self.times[0] <= time:
            return self
        return Knots(
            np.append(time, self.times), np.vstack([q, self.positions]), np.vstack([v, self.velocities])
        )

    def at(self, time: float) -> tuple[Array, Array]:
        """The positions and velocities at a time after the first knot's. Past the last, they stand there."""
        times, positions, velocities = self
        after = int(np.searchsorted(times, time))
        if after == len(times):
            return positions[-1], np.zeros_like(positions[-1])
        span = times[after] - times[after - 1]
        s = (time - times[after - 1]) / span
        start = positions[after - 1]
        first = velocities[after - 1]
        mean = (positions[after] - start) / span
        square, cube = 3 * mean - 2 * first - velocities[after], first + velocities[after] - 2 * mean
        return start + span * s * (first + s * (square + s * cube)), first + s * (2 * square + 3 * s * cube)


class Actuators:
    """Drives the simulated joints as they are commanded.

    Each has a critically damped servo, `lag` seconds behind its reference, within the URDF's efforts.

    As in ros2_control, the last command stays in force: a velocity goes on, and a trajectory runs to its end.
    """

    def __init__(self, world: World, lag: float) -> None:
        self._world = world
        self._frequency = 2.0 / lag
        self._reference = world.data.qpos.copy()
        self._speed = np.zeros_like(self._reference)
        self._knots: Knots | None = None
        self._torque = np.zeros_like(self._reference)
        model = world.model
        self._effort_limits = np.where(model.jnt_actfrclimited, model.jnt_actfrcrange[:, 1], np.inf)
        self._commanded_torque: Array | None = None
        self.commanded = False

    def command_position(self, q: Array) -> None:
        """Go to `q` and stay."""
        self._reference = self._checked(q)
        self._speed = np.zeros_like(self._speed)
        self._knots = None

    def command_velocity(self, v: Array) -> None:
        """Move at `v` until told otherwise."""
        self._speed, self._knots = self._checked(v), None

    def command_trajectory(
        self, times: Array, positions: Array, velocities: Array, stamp: float = 0.0
    ) -> None:
        """Follow cubics from the present reference through the knots.

        `times` are seconds from `stamp`, which may be past. A zero stamp means now.
        """
        now = self._world.data.time
        knots = self._checked_knots((stamp or now) + times, positions, velocities)
        self._knots = knots.after(now - 1e-9, self._reference, self._speed)

    def command_effort(self, torques: Array) -> None:
        """Apply these torques, with no servo, until told otherwise."""
        self._commanded_torque = self._checked(torques)

    def step(self) -> None:
        """Advance the physics by one time step."""
        model, data = self._world.model, self._world.data
        if self._knots is None:
            self._reference = self._reference + self._speed * model.opt.timestep
        else:
            self._reference, self._speed = self._knots.at(data.time + model.opt.timestep)
        self._apply(self._servo_torque() if self._commanded_torque is None else self._commanded_torque)

    def _servo_torque(self) -> Array:
        model, data = self._world.model, self._world.data
        wanted = self._frequency * (self._frequency * (self._reference - data.qpos) - 2.0 * data.qvel)
        mujoco.mj_mulM(model, data, self._torque, wanted)
        return self._torque + data.qfrc_bias

    def _apply(self, torque: Array) -> None:
        """Step the physics under these torques, as far as the effort limits allow."""
        model, data = self._world.model, self._world.data
        np.minimum(np.maximum(torque, -self._effort_limits), self._effort_limits, out=data.qfrc_applied)
        # In this order, the poses that sensors read belong to the new joint positions.
        mujoco.mj_step2(model, data)
        mujoco.mj_step1(model, data)

    def _checked_knots(self, times: Array, positions: Array, velocities: Array) -> Knots:
        if not (len(times) and times[0] >= 0 and (np.diff(times) > 0).all()):
            raise InputError("a trajectory needs one or more points, with times that increase")
        return Knots(
            times, np.array([*map(self._checked, positions)]), np.array([*map(self._checked, velocities)])
        )

    def _checked(self, values: Array) -> Array:
        if len(values) != len(self._reference) or not np.isfinite(values).all():
            raise InputError(f"a command needs {len(self._reference)} finite numbers")
        self.commanded = True
        self._commanded_torque = None
        return np.array(values, float)
