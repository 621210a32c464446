"""The simulated actuators behind a manager, with a vendor's speed slider, stops and refusals."""

import math

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot.winding import wrapped
from leeway_sim.actuators import Actuators
from leeway_sim.drives import franka
from leeway_sim.drives.manager import Manager, Message, Piece, Position, Velocity
from leeway_sim.drives.vendors import DriveModel
from leeway_sim.world import World

#: With which the fastest joint brakes when the arm stops by itself, in rad/s^2.
STOP_DECELERATION = 10.0


class VendorDrive(Actuators):
    """Drives the simulated joints as the vendor's driver and arm would.

    In a protective stop the arm brakes and stands, while the manager goes on. When that ends, the arm goes
    straight for the manager's command. After a refusal it stands for good.
    """

    def __init__(self, world: World, model: DriveModel, random: np.random.Generator) -> None:
        super().__init__(world, model.lag)
        q = world.data.qpos.copy()
        if model.franka and len(q) != franka.JOINTS:
            raise InputError(f"the franka drive needs an arm with {franka.JOINTS} joints")
        self._model, self._random = model, random
        self._cycles = 0
        self._rate_limits = franka.RateLimits(q)
        self._feedback = self._friction = np.zeros_like(q)
        self._braking = False
        self.manager = Manager(1.0 / model.rate, q)
        #: The speed slider, from 0 to 1. Only a drive with `smoothing` has one.
        self.speed_scaling = 1.0
        self.protective_stop = False
        #: Why the arm has refused a command. Empty if it has not.
        self.refusal = ""

    def command_position(self, q: Array) -> None:
        self._send(Position(self._checked(q)))

    def command_velocity(self, v: Array) -> None:
        self._send(Velocity(self._checked(v)))

    def command_trajectory(
        self, times: Array, positions: Array, velocities: Array, stamp: float = 0.0
    ) -> None:
        self._send(Piece(stamp, self._checked_knots(times, positions, velocities)))

    def command_effort(self, torques: Array) -> None:
        raise InputError("a vendor's simulated drive takes no torques")

    def step(self) -> None:
        """Run the manager's cycles that are due, and advance the physics by one time step."""
        model, data = self._model, self._world.data
        while (time := self._cycles / model.rate) <= data.time + 1e-9:
            self._cycles += 1
            scaling = 0.0 if self._stopped else self.speed_scaling
            self.manager.cycle(time, scaling if model.scaled else 1.0)
            if model.franka and not self._stopped:
                self._franka_cycle()
        if self._stopped:
            self._brake()
        elif model.franka and self.manager.on_trajectory:
            moved = data.qvel * self._world.model.opt.timestep
            self._friction = franka.next_friction(self._friction, moved, model.stiction)
            self._apply(self._feedback - self._friction + data.qfrc_bias)
        else:
            self._follow()
        self._braking = self._stopped

    @property
    def _stopped(self) -> bool:
        return self.protective_stop or bool(self.refusal)

    def _send(self, message: Message) -> None:
        self.manager.send(self._world.data.time + self._random.uniform(*self._model.latency), message)

    def _franka_cycle(self) -> None:
        data = self._world.data
        if self.manager.on_trajectory:
            q, v = self.manager.desired()
            self._feedback = franka.next_torque(self._feedback, q - data.qpos, v - data.qvel)
            self.refusal = franka.speed_breach(data.qpos, data.qvel)
        else:
            self.refusal = self._rate_limits.breach(self.manager.q)

    def _follow(self) -> None:
        """Move the servos' reference towards the manager's command."""
        model, timestep = self._model, self._world.model.opt.timestep
        error = self.manager.q - self._reference
        share = -math.expm1(-self.speed_scaling * timestep / model.smoothing) if model.smoothing else 1.0
        self._reference = self._reference + share * (wrapped(error) if model.wraps else error)
        self._apply(self._servo_torque())

    def _brake(self) -> None:
        """Bring the servos' reference to rest, along a straight line."""
        data, timestep = self._world.data, self._world.model.opt.timestep
        if not self._braking:
            self._speed = data.qvel.copy()
            self._reference = data.qpos + self._speed * self._model.lag
            self._feedback = self._friction = np.zeros_like(self._feedback)
        fastest = max(np.abs(self._speed).max(), 1e-12)
        self._speed = self._speed * max(1.0 - STOP_DECELERATION * timestep / fastest, 0.0)
        self._reference = self._reference + self._speed * timestep
        self._apply(self._servo_torque())
