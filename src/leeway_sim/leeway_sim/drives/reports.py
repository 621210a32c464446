"""The joint states that a vendor's driver publishes: wrapped, in parts or out of order."""

from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot.winding import wrapped
from leeway_sim.drives.vendors import DriveModel

#: A message that is overtaken comes up to this many seconds late.
LATEST = 0.02


class JointReport(NamedTuple):
    """One message: the positions and velocities of the `joints` at those places in the chain."""

    stamp: float
    joints: list[int]
    q: Array
    v: Array


class Reports:
    """Turns the true joint states into a driver's messages."""

    def __init__(self, model: DriveModel, random: np.random.Generator) -> None:
        self._model, self._random = model, random
        self.rate = model.state_rate
        self._on_the_way: list[tuple[float, JointReport]] = []

    def publish(self, time: float, q: Array, v: Array) -> list[JointReport]:
        """Send off the present state. Returns the messages that arrive now, in the order that they do."""
        model = self._model
        q = wrapped(q) if model.wraps else q
        for joints in np.array_split(np.arange(len(q)), model.parts):
            delay = self._random.uniform(0, LATEST) if self._random.random() < model.overtaken else 0.0
            self._on_the_way.insert(
                0, (time + delay, JointReport(time, joints.tolist(), q[joints], v[joints]))
            )
        arrived = [report for due, report in self._on_the_way if due <= time]
        self._on_the_way = [(due, report) for due, report in self._on_the_way if due > time]
        return arrived
