"""Sampled numerical inverse kinematics, for arms with spare joints or no closed form.

A population of solutions follows the path by least steps, once forwards and once backwards. One that meets
a limit or an obstacle is shaken so that it may go round, and the lost are replaced by the others' offspring,
or else by random ones.
"""

from collections.abc import Callable

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.surroundings import Surroundings

#: The population is as large as this many solutions in all allow, within the bounds.
BUDGET, POPULATION = 1_000_000, (16, 96)
SHAKES = (0.05, 0.15, 0.4)
#: A depleted population is filled up only at every so many poses.
REFILL_PERIOD = 10
#: After this many poses without a solution, the path has failed and the rest is not searched.
MOST_FAILURES = 20


class Sampler:
    """Finds many numerical solutions for each pose of a path. The options give its seed."""

    def __init__(self, arm: Arm, surroundings: Surroundings) -> None:
        self._arm, self._surroundings = arm, surroundings
        self._random = np.random.default_rng(arm.options.seed)

    def follow(self, targets: Array, advance: Callable[[int], None]) -> list[Array]:
        """Allowed joint positions (s, n) for each pose, as far as it got."""
        size = int(np.clip(BUDGET // (2 * len(targets)), *POPULATION))
        found, q = [], np.empty((0, len(self._arm.lower)))
        failures = 0
        for i, target in enumerate(targets):
            q = self._carry(q, target, size)
            if not len(q) or (len(q) < size // 2 and i % REFILL_PERIOD == 0):
                fresh = self.anywhere(target, size)
                q = np.vstack([q, fresh[np.isfinite(self._surroundings.costs(fresh))]])[:size]
            found.append(q)
            advance(i)
            if not len(q):
                failures += 1
            if failures == MOST_FAILURES:
                return found
        for i in reversed(range(len(targets) - 1)):
            q = self._carry(q, targets[i], size)
            found[i] = np.vstack([found[i], q])
            q = q if len(q) >= size // 2 else found[i][-size:]
            advance(2 * len(targets) - 1 - i)
        return found

    def anywhere(self, target: Array, size: int, unlimited: bool = False) -> Array:
        """Solutions from the start, the named configurations and random ones, whether clear or not."""
        arm = self._arm
        lower, upper = np.where(arm.multi_turn, -np.pi, arm.lower), np.where(arm.multi_turn, np.pi, arm.upper)
        named = [*([] if arm.start is None else [arm.start]), *arm.robot.settings.configurations.values()]
        seeds = np.vstack([np.array(named), self._random.uniform(lower, upper, (4 * size, len(lower)))])
        q, arrived = arm.project(seeds, target, arm.multi_turn | unlimited, iterations=50)
        return q[arrived]

    def _carry(self, last: Array, target: Array, size: int) -> Array:
        arm, kept, lost = self._arm, [last[:0]], last
        for shake in (0.0, *SHAKES):
            if len(lost):
                q, good = self._step(lost, target, shake)
                kept.append(q[good])
                lost = lost[~good]
        if len(last) and (missing := size - sum(map(len, kept))) > 0:
            parents = last[self._random.integers(len(last), size=2 * missing)]
            q, good = self._step(parents, target, SHAKES[0] * np.where(arm.revolute, 2.0, 0.2))
            kept.append(q[good][:missing])
        return np.vstack(kept)

    def _step(self, last: Array, target: Array, shake: Array | float) -> tuple[Array, Array]:
        """Solutions near those, and which of them are allowed, and half-way to them too."""
        arm = self._arm
        q, good = arm.project(last + self._random.normal(0, shake, last.shape), target, arm.multi_turn, 12)
        for share in (1.0, 0.5):
            good[good] = np.isfinite(self._surroundings.costs(last[good] + share * (q - last)[good]))
        return q, good
