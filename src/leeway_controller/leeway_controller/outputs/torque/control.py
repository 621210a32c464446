"""From the safe command to torques."""

from typing import NamedTuple

import numpy as np

from leeway_controller.outputs.setpoint import Command, Setpoint
from leeway_controller.outputs.torque import laws
from leeway_controller.outputs.torque.dynamics import Dynamics
from leeway_controller.outputs.torque.laws import Motion, Plant
from leeway_controller.safety.stage import SafetyStage
from leeway_controller.state.observer import State
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: The command uses this share of the speed and acceleration limits, and leaves the rest to the feedback.
COMMAND_SHARE = 0.8
#: A torque acts within this many ticks.
DELAY_TICKS = 3


class _Applied(NamedTuple):
    """The torques that answered the measurement of `stamp`, for the estimate of external torques."""

    stamp: float
    plant: Plant
    torques: Array


class TorqueControl:
    """Computes the torques that make the arm follow its command.

    A law's acceleration passes a safety stage of its own, at the measured state, with the torque limits.

    A momentum observer estimates what else acts on the arm, be it a push or an error of the model.
    Feedback on old measurements would wind up, so between fresh ones it goes by the model's prediction.
    """

    def __init__(self, robot: Robot, dt: float) -> None:
        self._robot = robot
        self._dt = dt
        self._dynamics = Dynamics(robot)
        settings = robot.settings.effort
        if settings.bandwidth * dt > 1 / 8:
            raise InputError(
                f"effort.bandwidth must be at most {1 / (8 * dt):g}, an eighth of controller.rate"
            )
        self._pid = laws.Pid(robot, self._dynamics, dt) if settings.law == "pid" else None
        self.safety = self.make_stage(robot)
        self._external = np.zeros(len(robot.joint_names))
        self._last: _Applied | None = None
        self._held_back = False
        self._repeats = 0
        self._stamp: float | None = None
        self._expected: tuple[Array, Array] | None = None

    def make_stage(self, robot: Robot) -> SafetyStage:
        """A safety stage for the torque law, with that robot's settings and body."""
        return SafetyStage(robot, self._dt, delay=DELAY_TICKS * self._dt)

    def torques(self, setpoint: Setpoint, before: Command, state: State | None) -> Array:
        """The torques that take the arm from `before` to the setpoint's command.

        Without the measured `state`, it only follows.
        """
        dynamics, dt, settings = self._dynamics, self._dt, self._robot.settings.effort
        wanted = Motion(before.q, before.v, (setpoint.command.v - before.v) / dt)
        self._repeats = self._repeats + 1 if setpoint.stamp == self._stamp else 0
        self._stamp = setpoint.stamp
        fresh = not (self._repeats or setpoint.blind)
        if fresh:
            q, v = setpoint.measured + setpoint.speed * setpoint.age, setpoint.speed
        else:
            q, v = self._expected or (wanted.q, wanted.v)
        mass, bias = dynamics.at(q, v)
        if fresh:
            self._estimate_external(setpoint.stamp or 0.0, v)
        plant = Plant(q, v, mass, bias, self._external)
        acceleration = laws.inverse_dynamics(plant, wanted, settings.bandwidth)
        acceleration /= max((np.abs(acceleration) / self._robot.limits.acceleration).max(), 1.0)
        if state is not None and self._repeats <= DELAY_TICKS:
            if self._pid:
                acceleration = self._pid.acceleration(plant, wanted, not self._held_back)
            elif settings.law in laws.CARTESIAN:
                acceleration = laws.cartesian(self._robot, plant, wanted, state)
            acceleration = self._limited(state, plant, acceleration)
        torques = np.clip(mass @ acceleration + bias - self._external, -dynamics.limits, dynamics.limits)
        self._expected = (q + (v + acceleration * dt) * dt, v + acceleration * dt)
        if fresh:
            self._last = _Applied(setpoint.stamp or 0.0, plant, torques)
        return torques if settings.gravity else torques - dynamics.gravity(q)

    def _limited(self, state: State, plant: Plant, acceleration: Array) -> Array:
        """The nearest acceleration that the safety stage and the torque limits allow."""
        dt, limits, rest = self._dt, self._dynamics.limits, plant.bias - plant.external
        rows = np.vstack([plant.mass, -plant.mass]) / np.tile(limits, 2)[:, None]
        bounds = rows @ plant.v - dt * (1 + np.append(rest / limits, -rest / limits))
        asked = plant.v + acceleration * dt
        v = self.safety.limit(state, plant.v, asked, plant.q, (rows, bounds))
        self._held_back = v is None or bool((v != asked).any())
        return ((self.safety.brake(plant.q, plant.v) if v is None else v) - plant.v) / dt

    def _estimate_external(self, stamp: float, v: Array) -> None:
        if self._last is None or not 0 < stamp - self._last.stamp < 10 * self._dt:
            return
        then, plant, torques = self._last
        span, limits = stamp - then, self._dynamics.limits
        residual = plant.mass @ (v - plant.v) / span + plant.bias - torques
        blend = min(laws.SLOWER * self._robot.settings.effort.bandwidth * min(span, 2 * self._dt), 1.0)
        self._external = np.clip(self._external + blend * (residual - self._external), -limits, limits)
