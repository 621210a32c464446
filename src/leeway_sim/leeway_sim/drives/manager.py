"""A model of when ros2_control's controllers take up a command, and of what they make of it in each cycle."""

from collections import deque
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_sim.actuators import Knots


class Position(NamedTuple):
    """A command for the forward position controller."""

    q: Array


class Velocity(NamedTuple):
    """A command for the forward velocity controller."""

    v: Array


class Piece(NamedTuple):
    """A command for the trajectory controller. Its times count from `stamp`, or from its first cycle if 0."""

    stamp: float
    knots: Knots


Message = Position | Velocity | Piece


class Manager:
    """Gives the joints' command for each cycle of `period` seconds, beginning at rest at `q`.

    A cycle sees only the newest message that has arrived. The trajectory controller is that of ROS 2 Jazzy
    with `interpolate_from_desired_state`: it commands the trajectory's state one period ahead, and leads up
    to a new piece from its last command, which it dates at the last cycle.
    """

    def __init__(self, period: float, q: Array) -> None:
        self._period = period
        self._inbox: deque[tuple[float, Message]] = deque()
        self._message: Message | None = None
        self._knots: Knots | None = None
        self._clock = 0.0
        #: The last command's positions and velocities.
        self.q, self.v = q, np.zeros_like(q)
        #: How many pieces had ended before they arrived, and were dropped.
        self.dropped = 0

    @property
    def on_trajectory(self) -> bool:
        """Whether the trajectory controller gives the commands."""
        return self._knots is not None

    def send(self, arrival: float, message: Message) -> None:
        """Have a message arrive at that time, or else right after the one before it."""
        self._inbox.append((arrival, message))

    def desired(self) -> tuple[Array, Array]:
        """The trajectory's positions and velocities at the last cycle, which its feedback compares with."""
        assert self._knots is not None
        return self._knots.at(self._clock)

    def cycle(self, time: float, speed_scaling: float = 1.0) -> None:
        """Work out the command. `speed_scaling` slows the trajectory's clock, which each piece resets."""
        self._clock += self._period * speed_scaling
        if message := self._newest(time):
            self._message, self._knots = message, None
            if isinstance(message, Piece):
                knots = message.knots._replace(times=(message.stamp or time) + message.knots.times)
                self._knots, self._clock = knots.after(time - self._period, self.q, self.v), time
        if self._knots:
            self.q, self.v = self._knots.at(self._clock + self._period)
        elif isinstance(self._message, Position):
            self.q, self.v = self._message.q, np.zeros_like(self.v)
        elif isinstance(self._message, Velocity):
            self.q, self.v = self.q + self._message.v * self._period, self._message.v

    def _newest(self, time: float) -> Message | None:
        newest = None
        while self._inbox and self._inbox[0][0] <= time:
            arrival, message = self._inbox.popleft()
            if isinstance(message, Piece) and 0 < message.stamp < arrival - message.knots.times[-1]:
                self.dropped += 1
            else:
                newest = message
        return newest
