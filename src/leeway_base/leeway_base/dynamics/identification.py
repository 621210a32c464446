"""Friction and motor parameters from a log of commands and poses.

The model is run through the whole log. Its path is compared with the log's in windows, each laid over its
counterpart, so that drift does not add up. All parameters are fitted together, under a weak prior about
their given values. Each one's uncertainty therefore includes whatever the others can mimic.

Whether a wheel just grips or just skids makes the path jump, and a jump would trap the search and pass for
evidence. So slopes count only where both sides agree, and a window that fits badly counts for little.
A search that leaves more error than the poses' noise is made again from elsewhere. If none does better, the
uncertainty includes how far they disagree.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from leeway_base.dynamics import plant_kernels
from leeway_base.dynamics.logs import Log
from leeway_base.dynamics.plant import arm_at_home, check_steps, record
from leeway_base.settings import DynamicsSettings
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

FITTED = ("grip", "sliding", "peak_slip", "rotor_mass", "torque_constant", "speed_gain", "current_integral")
#: The prior's standard deviation and the search's bounds, as natural logarithms of a factor.
PRIOR_DEVIATION, BOUND = 0.7, math.log(2.5)
#: A parameter is determined if its standard deviation is below this share of it.
DETERMINED = 0.02
#: The windows' length, and the longest delay from a command's time to its effect, in seconds.
WINDOW, MOST_DELAY = 2.0, 0.3
#: The search's steps for the slopes, as logarithms, from its first rounds to its last.
SPANS = (0.15, 0.1, 0.06, 0.04, 0.03, 0.02, 0.02, 0.01, 0.01, 0.01, 0.01, 0.01)
#: It searches up to this many times, until the error is within this factor of the noise.
SEARCHES, AT_NOISE = 3, 1.15
#: No pose is trusted beyond this, in metres, or twice this in radians.
LEAST_NOISE = 1e-4


class Misfit(NamedTuple):
    """How far the model's path is from a log's: root mean squares, in metres and radians."""

    position: float
    yaw: float


#: A model that misses the path by more than this explains nothing.
MAX_MISFIT = Misfit(0.1, 0.3)


@dataclass(frozen=True)
class Identified:
    """The parameters that a log gave, and how well it supports them.

    `deviations` are the relative standard deviations of `values`, and `delay` is the commands', in seconds.
    """

    values: dict[str, float]
    deviations: dict[str, float]
    delay: float
    misfit: Misfit

    @property
    def determined(self) -> dict[str, float]:
        """The values that the log pins down."""
        return {name: value for name, value in self.values.items() if self.deviations[name] < DETERMINED}


class Comparison:
    """Compares the model's path with one log's, with the arm at home."""

    def __init__(self, robot: Robot, settings: DynamicsSettings, log: Log) -> None:
        check_steps(settings)
        self._settings = settings
        self._log = log
        self._arm = arm_at_home(robot)
        self._windows = np.unique(log.pose_times // WINDOW, return_inverse=True)[1]
        self._counts = np.bincount(self._windows)

    def errors(self, values: Mapping[str, float], delay: float) -> Array:
        """The log's x, y and yaw less the model's, (p, 3)."""
        log, issued = self._log, self._log.command_times + delay
        timeout = self._settings.command_timeout
        ends = (issued + timeout)[np.append(np.diff(issued), np.inf) > timeout]
        starts = np.concatenate([[-1.0], issued, ends])
        commands = np.vstack([[0, 0], log.commands, 0 * log.commands[: len(ends)]])
        order = np.argsort(starts, kind="stable")
        times, where = np.unique(np.concatenate([log.pose_times, starts[1:], [0.0]]), return_inverse=True)
        held = commands[order][np.searchsorted(starts[order], times, "right") - 1]
        model = plant_kernels.replay(record(self._settings, values), times, held, *self._arm)
        model = np.nan_to_num(model[where[: len(log.poses)]], nan=1e3).clip(-1e4, 1e4)
        turns = log.poses[:, 2] - model[:, 2]
        modelled, logged = (
            self._centred(places[:, 0]) + 1j * self._centred(places[:, 1]) for places in (model, log.poses)
        )
        apart = logged * np.exp(-1j * (turns - self._centred(turns))) - modelled
        return np.column_stack([apart.real, apart.imag, self._centred(turns)])

    def misfit(self, values: Mapping[str, float], delay: float) -> Misfit:
        """The root mean squares of the errors in position (m) and in yaw (rad)."""
        squares = (self.errors(values, delay) ** 2).mean(axis=0)
        return Misfit(math.sqrt(squares[:2].sum()), math.sqrt(squares[2]))

    def by_window(self, values: Array) -> Array:
        """For each pose, the mean over its window."""
        return (np.bincount(self._windows, values) / self._counts)[self._windows]

    def _centred(self, values: Array) -> Array:
        return values - self.by_window(values)


def identify(
    robot: Robot, settings: DynamicsSettings, log: Log, check: Callable[[], None] = lambda: None
) -> Identified:
    """Fit the `FITTED` parameters and the commands' delay to a log.

    `check` is called often, and raises to end the search.
    """
    comparison = Comparison(robot, settings, log)
    random = np.random.default_rng(0)
    given = {name: value for name in FITTED if (value := getattr(settings, name))}
    found = []
    for attempt in range(SEARCHES):
        start = random.normal(0, 0.2 if attempt else 0.0, len(given))
        last = _search(comparison, given, start, check)
        found.append(last)
        errors = comparison.errors(last.values, last.delay)[:, :2]
        noise = math.sqrt((np.diff(errors, 2, axis=0) ** 2).mean() / 3)
        if last.misfit.position < AT_NOISE * max(noise, LEAST_NOISE):
            return last
    best, second = sorted(found, key=lambda each: each.misfit.position)[:2]
    apart = {name: math.log(best.values[name] / second.values[name]) for name in given}
    return replace(best, deviations={name: math.hypot(best.deviations[name], apart[name]) for name in given})


def _search(
    comparison: Comparison, given: Mapping[str, float], start: Array, check: Callable[[], None]
) -> Identified:
    """Fit the parameters by Gauss-Newton steps from one starting point.

    `start` holds the logarithms of factors on the given values.
    """
    names = list(given)

    def values(x: Array) -> dict[str, float]:
        return {name: given[name] * math.exp(x[k]) for k, name in enumerate(names)}

    def errors(x: Array) -> Array:
        check()
        return comparison.errors(values(x), x[-1]) / noise

    def cost(x: Array, found: Array) -> float:
        squares = comparison.by_window((found**2).mean(axis=1))
        return float(3 * np.log(squares + 1).sum() + (x[:-1] / PRIOR_DEVIATION) @ (x[:-1] / PRIOR_DEVIATION))

    x = np.append(start, 0.02)
    noise = np.array([1.0, 1.0, 2.0]) * LEAST_NOISE
    lower, upper = np.array([[-BOUND, BOUND]] * len(names) + [[0.0, MOST_DELAY]]).T
    prior = np.diag(np.append(np.full(len(names), PRIOR_DEVIATION**-2), 1.0))
    here = errors(x)
    for span in SPANS:
        # Each window is weighted by its own misfit, which makes this a Gauss-Newton step on `cost`.
        weights = (comparison.by_window((here**2).mean(axis=1)) + 1) ** -0.5
        sides = [
            [sign * (errors(x + sign * step) - here) / step.sum() for sign in (1, -1)]
            for step in span * np.diag([1.0] * len(names) + [0.1])
        ]
        slopes = np.array([np.median([*pair, 0 * here], axis=0) * weights[:, None] for pair in sides])
        slopes = slopes.reshape(len(x), -1).T
        weighted = here * weights[:, None]
        curvature = slopes.T @ slopes + prior
        step = -np.linalg.solve(curvature, slopes.T @ weighted.ravel() + prior @ x)
        tried = [(x + share * step).clip(lower, upper) for share in (1.0, 0.5, 0.15)]
        x, here = min([(x, here), *((each, errors(each)) for each in tried)], key=lambda pair: cost(*pair))

    # Errors that last over many poses, as the model's own do, count as fewer measurements.
    autocorrelation = min(
        max(float((weighted[1:] * weighted[:-1]).sum() / ((weighted**2).sum() + 1e-12)), 0.0), 0.995
    )
    evidence = (curvature - prior) * (1 - autocorrelation) / (1 + autocorrelation)
    # A search that would still like to go on has not settled either.
    deviations = np.hypot(np.sqrt(np.diag(np.linalg.inv(evidence + prior))), step)[:-1]
    misfit = comparison.misfit(values(x), x[-1])
    deviations[(np.abs(x[:-1]) > 0.99 * BOUND) | (np.array(misfit) > MAX_MISFIT).any()] = math.inf
    return Identified(values(x), dict(zip(names, deviations.tolist(), strict=True)), float(x[-1]), misfit)
