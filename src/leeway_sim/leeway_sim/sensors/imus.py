"""The skin units' IMUs: MuJoCo's accelerometers and gyroscopes, with the faults of a cheap MEMS part."""

import math
from collections import deque

import mujoco
import numpy as np

from leeway_model.geometry.poses import Array
from leeway_sim.world import World

RATE = 125.0
G = 9.80665
#: From InvenSense's MPU-6050 data sheet: noise densities per root hertz, and bounds on offset and gain.
NOISE = np.repeat([400e-6 * G, math.radians(0.005)], 3)
BIAS = np.array([0.05 * G, 0.05 * G, 0.08 * G, *[math.radians(20)] * 3])
GAIN_ERROR = 0.03
#: Each unit's readings are late by a period of the simulator, its filter's lag, and up to this many more.
MOST_DELAY = 5


class Imus:
    """Simulates the skin units' accelerometers and gyroscopes.

    Each has its own bias, gain and delay. As in a real part, a low-pass filter prevents aliasing.
    """

    def __init__(self, world: World, period: float, random: np.random.Generator) -> None:
        self._world = world
        self._random = random
        count = len(world.imus)
        self.biases = random.uniform(-BIAS, BIAS, (count, 6))
        self.delays = random.integers(0, MOST_DELAY + 1, count)
        self._gains = 1 + random.uniform(-GAIN_ERROR, GAIN_ERROR, (count, 6))
        weights = np.bartlett(2 * math.ceil(1 / (RATE * period)) + 1)[1:-1]
        self._weights = weights / weights.sum()
        self._recent: deque[Array] = deque(maxlen=MOST_DELAY + len(self._weights))
        self._period = period
        self._data = mujoco.MjData(world.model)
        self._positions = deque([world.data.qpos.copy()] * 3, maxlen=3)

    def sample(self) -> None:
        """Sample the motion of the period before. Call it once a period.

        The integrator's own velocity is half a step older than its position, and its acceleration a whole
        one. No real body moves so; central differences put all three at one instant.
        """
        self._positions.append(self._world.data.qpos.copy())
        before, q, after = self._positions
        data = self._data
        data.qpos[:], data.qvel[:] = q, (after - before) / (2 * self._period)
        data.qacc[:] = (after - 2 * q + before) / self._period**2
        mujoco.mj_inverse(self._world.model, data)
        self._recent.appendleft(data.sensordata.reshape(-1, 6).copy())

    def read(self) -> Array:
        """What each IMU reports now.

        Returns (units, 6): specific force and then angular velocity, in each unit's frame.
        """
        ages = np.minimum(self.delays + np.arange(len(self._weights))[:, None], len(self._recent) - 1)
        late = np.tensordot(self._weights, np.array(self._recent)[ages, np.arange(len(self.delays))], 1)
        return self._random.normal(self._gains * late + self.biases, NOISE * math.sqrt(RATE / 2))
