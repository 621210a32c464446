"""The cheapest way through the layers, by dynamic programming.

Two kinds of constraint are first left out, and added only where the best route breaks them: the limits of
joints with over a turn of range, and the check of the motion between poses. A route that is best without
some constraints and keeps them anyway is the best with them.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_model.robot.winding import fitting_turns, turns, wrapped
from leeway_toolpath.graph import graph_kernels
from leeway_toolpath.graph.graph_kernels import NEVER, Bans, Metric
from leeway_toolpath.graph.layers import Layer, Layers, Progress
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.moves import Moves
from leeway_toolpath.kinematics.surroundings import Surroundings
from leeway_toolpath.path import NoMotion

#: The cost of a reconfiguration: more than any path's travel, so that their number comes first.
RECONFIGURATION = 1e6
#: After this many routes with a move that is not allowed, every move is checked during the search.
LAZY_ROUNDS = 4
NO_VERDICTS = np.zeros((0, 0), np.int8)


class Route(NamedTuple):
    """An untimed way through a path.

    It has the joint positions (k, n), and whether the arm moves on from each pose to the next (k - 1,).
    """

    q: Array
    joined: Array

    def pieces(self) -> list[slice]:
        """The runs of poses between reconfigurations."""
        cuts = [0, *(np.flatnonzero(~self.joined) + 1).tolist(), len(self.q)]
        return list(itertools.starmap(slice, itertools.pairwise(cuts)))


def wind(arm: Arm, route: Route, endless: Array) -> tuple[Route, Array]:
    """The route with `endless` joints unwrapped, as near the start or home as fits, and which do not fit."""
    q, out_of_range = route.q.copy(), np.zeros(len(endless), bool)
    for piece in route.pieces():
        part = np.where(endless, np.unwrap(q[piece], axis=0), q[piece])
        anchored = arm.start is not None and piece.start == 0
        near = arm.start if anchored else arm.robot.configuration("home")
        fitting = fitting_turns(part, near - part[0], arm.lower, arm.upper)
        shift = turns(near - part[0]) if anchored else np.nan_to_num(fitting)
        out_of_range |= endless & (shift != fitting)
        q[piece] = part + shift * endless
    return Route(q, route.joined), out_of_range


class Search:
    """The optimal search through the layers. `run` raises `NoMotion` if there is no route."""

    def __init__(self, layers: Layers, surroundings: Surroundings, moves: Moves, progress: Progress) -> None:
        self._layers, self._arm, self._progress = layers, layers.arm, progress
        self._surroundings, self._moves = surroundings, moves
        self._endless = self._arm.multi_turn.copy()
        self._checked = np.zeros(len(layers) - 1, bool)

    def run(self) -> Route:
        """The route of least cost, with the fewest reconfigurations if those are allowed."""
        rounds = 0
        while True:
            route, out_of_range = wind(self._arm, self._best_route(), self._endless)
            moved = np.flatnonzero(route.joined & ~self._checked)
            refused = moved[~self._moves.straight(route.q[moved], np.diff(route.q, axis=0)[moved]).allowed]
            if not out_of_range.any() and not len(refused):
                return route
            self._endless &= ~out_of_range
            if len(refused):
                rounds += 1
            self._checked[refused if rounds < LAZY_ROUNDS else slice(None)] = True

    def _best_route(self) -> Route:
        arm, count = self._arm, len(self._layers)
        make, parents, cuts = self._layers.maker(self._endless), [], []
        endless = self._endless / math.tau
        metric = Metric(tuple(arm.weights.tolist()), tuple(endless.tolist()), arm.options.max_step)
        layer = self._filled(make, 0)
        costs = layer.costs + (0 if arm.start is None else arm.lengths(self._steps(arm.start, layer.q)))
        for index in range(1, count):
            last, layer = layer, self._filled(make, index)
            reached, parent = self._relax(last, costs, layer, metric, self._checked[index - 1])
            if arm.options.split:
                cuts.append(int(costs.argmin()))
                afresh = costs.min() + RECONFIGURATION
                parent[reached > afresh], reached = -1, np.minimum(reached, afresh)
            elif reached.min() >= NEVER:
                raise self._layers.failure(index, self._progress) or self._dead_end(index, last, costs, layer)
            costs = reached + layer.costs
            parents.append(parent.astype(np.int16) if len(last.q) < 2**15 else parent)
            self._progress("searching", index, count)

        q = np.empty((count, len(arm.lower)))
        joined = np.ones(count - 1, bool)
        node = int(costs.argmin())
        for index in reversed(range(1, count)):
            q[index], node = make(index).q[node], int(parents[index - 1][node])
            if node < 0:
                joined[index - 1], node = False, cuts[index - 1]
            self._progress("tracing", count - index, count)
        q[0] = make(0).q[node]
        return Route(q, joined)

    def _filled(self, make: Callable[[int], Layer], index: int) -> Layer:
        if not len((layer := make(index)).q) and (failure := self._layers.failure(index, self._progress)):
            raise failure
        return layer

    def _steps(self, sources: Array, targets: Array) -> Array:
        return np.where(self._endless, wrapped(targets - sources), targets - sources)

    def _relax(
        self, last: Layer, costs: Array, layer: Layer, metric: Metric, checked: bool
    ) -> tuple[Array, Array]:
        """The least cost of reaching each node of `layer` from `last`, and its parent there.

        With `checked`, the winning moves are judged, and those refused are banned until none is.
        """
        arm, most = self._arm, self._arm.options.max_step
        verdicts = np.zeros((len(last.shapes), len(layer.shapes)), np.int8) if checked else NO_VERDICTS
        bans = Bans(last.groups, layer.groups, verdicts)
        for attempt in itertools.count():
            reached, parents = graph_kernels.relax(last.q, costs, layer.q, metric, bans)
            if not checked:
                break
            asked = np.zeros(verdicts.shape, bool)
            asked[last.groups[parents[parents >= 0]], layer.groups[parents >= 0]] = True
            asked &= verdicts == 0
            # Near-twins of a refused move are refused too, so judge all that a node has left.
            if attempt > 2:
                nodes = asked.any(axis=0)
                revolute = arm.revolute / math.tau
                asked[:, nodes] |= graph_kernels.neighbours(last.shapes, layer.shapes[nodes], revolute, most)
            sources, targets = np.nonzero(asked & (verdicts == 0))
            steps = layer.shapes[targets] - last.shapes[sources]
            allowed = self._moves.straight(
                last.shapes[sources], np.where(arm.revolute, wrapped(steps), steps)
            ).allowed
            verdicts[sources, targets] = np.where(allowed, 1, -1)
            if allowed.all():
                break
        return reached, parents

    def _dead_end(self, index: int, last: Layer, costs: Array, layer: Layer) -> NoMotion:
        """The error that says what stops the best route so far."""
        arm, names, path = self._arm, self._arm.robot.joint_names, self._layers.path
        q = last.q[costs.argmin()]
        steps = self._steps(q, layer.q)
        step = steps[np.abs(steps).max(axis=1).argmin()]
        (onward,), (arrived,) = arm.project(q[None], path.poses[index], unlimited=True)
        beyond = np.where(self._endless, -1.0, np.maximum(arm.lower - onward, onward - arm.upper))
        if arrived and beyond.max() > 0:
            reason = f"{names[beyond.argmax()]} reaches its limit"
        elif not (arrived and (reason := self._surroundings.explain(onward))):
            joint = np.abs(step).argmax()
            reason = f"{names[joint]} would jump by {abs(step[joint]):.2f} rad, which is over max_step"
            if abs(step[joint]) <= arm.options.max_step:
                reason = self._moves.explain(q, step)
            if arm.singular_values(np.array([q, q + step])).min() < 0.02:
                reason += ", near a singular pose"
        found = "exists" if self._layers.complete else "was found"
        return NoMotion(
            f"no continuous motion to {path.name(index)} {found}: {reason}. "
            "The split option would cut the path",
            [index],
        )
