"""The graph's layers: for each pose, the joint positions that are allowed there."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot.winding import wrapped
from leeway_toolpath.graph import graph_kernels
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.closed_form import ClosedForm, grid_of_rolls
from leeway_toolpath.kinematics.roll_grid import RollGrid
from leeway_toolpath.kinematics.sampling import MOST_FAILURES, Sampler
from leeway_toolpath.kinematics.screen import Screen
from leeway_toolpath.kinematics.surroundings import Surroundings
from leeway_toolpath.path import NoMotion, Toolpath

#: Closed forms are solved for this many orientations at a time. This many batches (250 MB) are kept.
BATCH, BATCHES_KEPT = 4096, 120
MAX_ORIENTATIONS = 2600
#: Sampled solutions are labelled by their roll, in bins this wide.
ROLL_BIN = math.radians(10)
MOST_EXPLAINED = 3

#: Called with a stage's name, the work done and the work in all. It may raise, to end the job.
Progress = Callable[[str, int, int], None]


class Solutions(NamedTuple):
    """A pose's solutions (s, n), with revolute joints wrapped, their costs and orientations' labels."""

    q: Array
    costs: Array
    labels: Array


class Layer(NamedTuple):
    """A pose's nodes. Those of one group put the arm's shape in the same place, at `shapes[group]`."""

    q: Array
    costs: Array
    labels: Array
    groups: Array
    shapes: Array


class Layers:
    """Makes the graph's layer for each pose of a path, by closed forms or by sampling.

    Where rolling the tool only turns the last joint and moves no capsule, a pose is solved just once. If that
    roll is also free, no route can beat one that holds the joint still, so it needs no grid at all.
    """

    def __init__(self, arm: Arm, surroundings: Surroundings, path: Toolpath, progress: Progress) -> None:
        self.arm, self.path, self._surroundings = arm, path, surroundings
        self._closed, self._sampler = ClosedForm(arm), Sampler(arm, surroundings)
        #: Whether the layers hold every solution on the grid.
        self.complete = self._closed.known
        lengths = np.linalg.norm(np.diff(path.points, axis=0), axis=1)
        #: The length of path that each pose stands for.
        self.shares = (np.append(lengths, 0) + np.append(0, lengths)) / 2 + 1e-6
        self._turns, self._sampled = np.zeros(1), []
        self._held: float | None = None
        if self.complete:
            rolls = grid_of_rolls(arm)
            if sign := _rolling_sign(arm):
                self._turns, rolls = sign * (rolls - rolls[0]), rolls[:1]
            if sign and arm.roll is None and arm.options.method == "optimal":
                wish = (arm.robot.configuration("home") if arm.start is None else arm.start)[-1]
                self._turns = np.zeros(1)
                self._held = np.clip(wish, arm.lower[-1] + 1e-9, arm.upper[-1] - 1e-9)
            orientations = self._closed.orientations(rolls)
            if len(orientations) > MAX_ORIENTATIONS:
                raise InputError(f"roll_step gives over {MAX_ORIENTATIONS} orientations a pose; raise it")
            any_last = len(self._turns) > 1 or self._held is not None
            self._grid = RollGrid(arm, self._closed, orientations, any_last=any_last)
            self._costs = Screen(arm, surroundings).costs if len(rolls) > 1 else surroundings.costs
            self._per_batch = BATCH // len(orientations)
            self._batch = functools.lru_cache(BATCHES_KEPT)(self._solve_batch)
        else:
            self._sampled = self._sampler.follow(
                path.poses, lambda done: progress("sampling", done, 2 * len(self))
            )

    def __len__(self) -> int:
        return len(self.path.poses)

    def maker(self, endless: Array) -> Callable[[int], Layer]:
        """A function from a pose's index to its layer.

        A layer has a node for each winding within the limits, but only one for `endless` joints.
        """
        arm = self.arm
        lower, upper = np.where(endless, -np.inf, arm.lower), np.where(endless, np.inf, arm.upper)
        windings = [
            range(math.ceil(low / math.tau - 0.5), math.floor(high / math.tau + 0.5) + 1) if wound else [0]
            for low, high, wound in zip(lower, upper, arm.revolute & ~endless, strict=True)
        ]
        shifts = math.tau * np.array(list(itertools.product(*windings)))

        def layer(index: int) -> Layer:
            found = self._solutions(index)
            q, groups, turns = graph_kernels.spread(found.q, self._turns, shifts, lower, upper)
            return Layer(
                q, found.costs[groups], found.labels[groups] * len(self._turns) + turns, groups, found.q
            )

        return layer

    def failure(self, first: int, progress: Progress) -> NoMotion | None:
        """The error that lists the poses from `first` on that have no node, if there are any."""
        layer, failed = self.maker(self.arm.multi_turn), []
        searched = len(self) if self.complete else len(self._sampled)
        for index in range(first, searched):
            if not len(layer(index).q):
                failed.append(index)
            progress("checking", index, searched)
        if not failed:
            return None
        reasons = [f"{self.path.name(index)}: {self._explain(index)}" for index in failed[:MOST_EXPLAINED]]
        if len(failed) > MOST_EXPLAINED:
            reasons.append(f"and {len(failed) - MOST_EXPLAINED} more poses cannot be met")
        if searched < len(self):
            reasons.append(f"the search ended after {MOST_FAILURES} such poses")
        return NoMotion("; ".join(reasons), failed)

    def _solutions(self, index: int) -> Solutions:
        if self.complete:
            return self._batch(index // self._per_batch)[index % self._per_batch]
        q = self._sampled[index]
        rolls = self.arm.rolls(q, np.broadcast_to(self.path.poses[index], (len(q), 4, 4)))
        costs = (
            self._surroundings.costs(q) * self.shares[index]
            if self._surroundings.has_clearance_cost
            else 0 * rolls
        )
        labels = np.rint(rolls % math.tau / ROLL_BIN).astype(int)
        return Solutions(np.where(self.arm.revolute, wrapped(q), q), costs, labels)

    def _solve_batch(self, batch: int) -> list[Solutions]:
        indices = np.arange(batch * self._per_batch, min((batch + 1) * self._per_batch, len(self)))
        q, owners = self._grid.solve(self.path.poses, indices)
        if self._held is not None:
            q[:, -1] = math.remainder(self._held, math.tau)
        costs = self._costs(q)
        kept = np.flatnonzero(np.isfinite(costs))
        poses, labels = np.divmod(owners[kept], len(self._grid.orientations))
        q, costs = q.take(kept, 0), costs[kept] * self.shares[indices][poses]
        cuts = np.searchsorted(poses, np.arange(len(indices) + 1)).tolist()
        return [Solutions(q[a:b], costs[a:b], labels[a:b]) for a, b in itertools.pairwise(cuts)]

    def _explain(self, index: int) -> str:
        arm, target = self.arm, self.path.poses[index]
        away = math.dist(target[:3, 3], arm.robot.chain.parent_from_joint[0, :3, 3])
        if away > arm.reach:
            return (
                f"out of reach: it is {away:.3g} m from the first joint, and the arm spans {arm.reach:.3g} m"
            )
        if self.complete:
            q = self._closed.solve(target @ self._closed.orientations(grid_of_rolls(arm)))[0]
        else:
            q = np.vstack([self._sampler.anywhere(target, 64, unlimited) for unlimited in (False, True)])
        if not len(q):
            return "out of reach with the tool in that direction"
        beyond = arm.beyond_limits(q)
        nearest = int(np.maximum(beyond, 0).sum(axis=1).argmin())
        if beyond[nearest].max() > 0:
            joint = arm.robot.joint_names[beyond[nearest].argmax()]
            return f"{joint} would be {beyond[nearest].max():.3g} rad beyond its limit"
        reason = self._surroundings.explain(q[nearest])
        return (
            f"no solution is clear; in one, {reason}" if reason else "no solution was found; try another seed"
        )


def _rolling_sign(arm: Arm) -> int:
    """1 or -1 if turning the last joint only rolls the tip that way and moves no capsule, and otherwise 0."""
    axis, body = arm.robot.chain.axes[-1], arm.robot.body
    vectors = np.vstack([arm.body_from_tip[:3, 2:].T, *body.segments[body.bodies == len(arm.lower)]])
    return 0 if np.abs(np.cross(vectors, axis)).max() > 1e-8 else int(np.sign(axis @ vectors[0]))
