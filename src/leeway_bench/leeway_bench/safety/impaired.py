"""The lockstep pipeline with sensors that are late and unreliable."""

from collections import deque

import numpy as np

from leeway_lockstep.pipeline import Lockstep
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_sim.simulator import Frame

DELAY = 0.05
#: The share of sweeps and camera frames that never arrive, and of single ranges and pixels that are NaN.
DROPOUT = 0.05


class Impaired(Lockstep):
    """The lockstep pipeline with sensor data that is late, and now and then lost.

    Sweeps and frames keep their stamps, and arrive `DELAY` seconds late.
    """

    def __init__(self, robot: Robot, scene: Scene) -> None:
        super().__init__(robot, scene)
        self._random = np.random.default_rng([scene.seed, 1])
        self._underway: deque[Frame] = deque()

    def sense(self, frame: Frame) -> None:
        """Send this frame on its way, and hand on the one that arrives."""
        random, ranges, points = self._random, frame.ranges, frame.points
        if ranges is not None:
            ranges = (
                None
                if random.random() < DROPOUT
                else np.where(random.random(len(ranges)) < DROPOUT, np.nan, ranges)
            )
        if points is not None:
            holes = random.random((*points.shape[:-1], 1)) < DROPOUT
            points = None if random.random() < DROPOUT else np.where(holes, np.nan, points)
        self._underway.append(frame._replace(ranges=ranges, points=points))
        due = self._underway[0].time + DELAY <= frame.time
        super().sense(
            self._underway.popleft() if due else frame._replace(ranges=None, points=None, people=None)
        )
