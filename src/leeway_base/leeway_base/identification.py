"""Friction and motor parameters from a log of commands and poses.

The model is run through the whole log. Its path is compared with the log's in windows, each laid over its
counterpart, so that drift does not add up. All parameters are fitted together, under a weak pull towards
their given values. Each one's uncertainty therefore includes whatever the others can mimic.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from leeway_base import plant_kernels
from leeway_base.logs import Log
from leeway_base.plant import arm_at_home, check_steps, record
from leeway_base.settings import DynamicsSettings
from leeway_model.poses import Array
from leeway_model.robot import Robot

FITTED = ("grip", "sliding", "peak_slip", "rotor_mass", "torque_constant", "speed_gain", "current_integral")
#: The pull's standard deviation and the search's bounds, as natural logarithms of a factor.
DOUBT, BOUND = 0.7, math.log(2.5)
#: A parameter is determined if its standard deviation is below this share of it.
DETERMINED = 0.02
#: The windows' length, and the longest delay from a command's time to its effect, in seconds.
WINDOW, MOST_DELAY = 2.0, 0.3
#: The search starts once from the given values, and once from each of these factors on the friction.
RESTARTS = (1.5,)
#: A model that misses the path by more than this (m, rad) explains nothing.
HOPELESS = (0.1, 0.3)


@dataclass(frozen=True)
class Identified:
    """`values` and their relative standard deviations; the commands' `delay` (s); the misfit (m, rad)."""

    values: dict[str, float]
    deviations: dict[str, float]
    delay: float
    misfit: tuple[float, float]

    @property
    def determined(self) -> dict[str, float]:
        """The values that the log pins down."""
        return {name: value for name, value in self.values.items() if self.deviations[name] < DETERMINED}


class Comparison:
    """The model against one log, with the arm at home."""

    def __init__(self, robot: Robot, settings: DynamicsSettings, log: Log) -> None:
        check_steps(settings)
        self._settings, self._log, self._arm = settings, log, arm_at_home(robot)
        self._windows = np.unique(log.place_times // WINDOW, return_inverse=True)[1]
        self._counts = np.bincount(self._windows)

    def errors(self, values: Mapping[str, float], delay: float) -> Array:
        """(p, 3): the log's x, y and yaw less the model's."""
        log, issued = self._log, self._log.command_times + delay
        ends = (issued + self._settings.command_timeout)[
            np.append(np.diff(issued), np.inf) > self._settings.command_timeout
        ]
        starts, commands = (
            np.concatenate([[-1.0], issued, ends]),
            np.vstack([[0, 0], log.commands, 0 * log.commands[: len(ends)]]),
        )
        order = np.argsort(starts, kind="stable")
        times, where = np.unique(np.concatenate([log.place_times, starts[1:], [0.0]]), return_inverse=True)
        held = commands[order][np.searchsorted(starts[order], times, "right") - 1]
        model = plant_kernels.replay(record(self._settings, values), times, held, *self._arm)
        model = np.nan_to_num(model[where[: len(log.places)]], nan=1e3).clip(-1e4, 1e4)
        turns = log.places[:, 2] - model[:, 2]
        ours, theirs = (
            self._centred(places[:, 0]) + 1j * self._centred(places[:, 1]) for places in (model, log.places)
        )
        apart = theirs * np.exp(-1j * (turns - self._centred(turns))) - ours
        return np.column_stack([apart.real, apart.imag, self._centred(turns)])

    def misfit(self, values: Mapping[str, float], delay: float) -> tuple[float, float]:
        """The root mean squares of the errors in position (m) and in yaw (rad)."""
        squares = (self.errors(values, delay) ** 2).mean(axis=0)
        return math.sqrt(squares[:2].sum()), math.sqrt(squares[2])

    def _centred(self, values: Array) -> Array:
        return values - (np.bincount(self._windows, values) / self._counts)[self._windows]


def identify(
    robot: Robot, settings: DynamicsSettings, log: Log, check: Callable[[], None] = lambda: None
) -> Identified:
    """`check` is called often, and raises to end the search."""
    comparison, names = Comparison(robot, settings, log), [name for name in FITTED if getattr(settings, name)]

    def values(x: Array) -> dict[str, float]:
        return {name: getattr(settings, name) * math.exp(x[k]) for k, name in enumerate(names)}

    def residuals(x: Array, noise: Array) -> Array:
        check()
        return np.concatenate([(comparison.errors(values(x), x[-1]) / noise).T.ravel(), x[:-1] / DOUBT])

    def slopes(x: Array, noise: Array) -> Array:
        """The steps are wide, since the friction's corners and the time step roughen the path."""
        here, steps = residuals(x, noise), np.diag([0.01] * len(names) + [0.001])
        return np.array([(residuals(x + step, noise) - here) / step.sum() for step in steps]).T

    def fit(start: Array, noise: Array, steps: int) -> Array:
        bounds = np.array([[-BOUND, BOUND]] * len(names) + [[0.0, MOST_DELAY]]).T
        scale = [1.0] * len(names) + [0.1]
        return least_squares(
            residuals, start, slopes, bounds, x_scale=scale, ftol=1e-4, max_nfev=steps, args=(noise,)
        ).x

    def noise_at(x: Array) -> Array:
        position, yaw = comparison.misfit(values(x), x[-1])
        return np.maximum([position / math.sqrt(2), position / math.sqrt(2), yaw], 1e-4)

    friction = np.isin([*names, ""], ("grip", "sliding"))
    starts = [
        np.append(np.zeros(len(names)), 0.02) + math.log(factor) * friction for factor in (1, *RESTARTS)
    ]
    x = min(
        (fit(start, np.array([0.01, 0.01, 0.02]), 12) for start in starts), key=lambda x: noise_at(x).prod()
    )
    x = fit(x, noise_at(x), 20)

    # Errors that last over many poses, as the model's own do, count as fewer measurements.
    errors = (comparison.errors(values(x), x[-1]) / (noise := noise_at(x))).T.ravel()
    lasting = min(max(float(errors[1:] @ errors[:-1] / (errors @ errors + 1e-12)), 0.0), 0.999)
    jacobian = slopes(x, noise * math.sqrt((1 + lasting) / (1 - lasting)))
    deviations = np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian + 1e-6 * np.eye(len(x)))))[:-1]
    misfit = comparison.misfit(values(x), x[-1])
    deviations[(np.abs(x[:-1]) > 0.99 * BOUND) | (np.array(misfit) > HOPELESS).any()] = math.inf
    return Identified(values(x), dict(zip(names, deviations.tolist(), strict=True)), float(x[-1]), misfit)
