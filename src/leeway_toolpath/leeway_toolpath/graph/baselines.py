"""The two methods of Guglielmin 2025, on the same layers and with the same limits as the optimal search."""

import functools
from typing import NamedTuple

import numpy as np

from leeway_model.geometry.poses import Array
from leeway_toolpath.graph.layers import Layer, Layers, Progress
from leeway_toolpath.graph.search import Route
from leeway_toolpath.kinematics.arm import Arm
from leeway_toolpath.kinematics.moves import Moves
from leeway_toolpath.path import NoMotion

STARTS = 30
#: The greedy method tries this many rolls at a pose, goes back from it this often, and restarts this often.
ROLLS_TRIED, RETREATS, RESTARTS = 100, 5, 50


class _Level(NamedTuple):
    """The nodes that the greedy method keeps at one pose, with their costs and their parents' indices."""

    nodes: Array
    costs: Array
    parents: Array


class Baseline:
    """The nearest-neighbour and greedy searches, to compare the optimal one with.

    Each method raises `NoMotion` if it gets stuck.
    """

    def __init__(self, layers: Layers, moves: Moves, progress: Progress) -> None:
        self._layers, self._arm, self._moves, self._progress = layers, layers.arm, moves, progress
        self._layer = functools.lru_cache(64)(layers.maker(self._arm.multi_turn))
        if failure := layers.failure(0, progress):
            raise failure

    def nearest(self) -> Route:
        """From each of several starts, always step to the nearest node. The shortest walk wins."""
        arm, first = self._arm, self._layer(0).q
        starts = first[np.linspace(0, len(first), min(STARTS, len(first)), endpoint=False).astype(int)]
        walks = [self._first(starts)]
        travel = self._approach(walks[0])
        for index in range(1, len(self._layers)):
            nodes, after = self._layer(index).q, walks[-1].copy()
            for walk in np.flatnonzero(np.isfinite(travel)):
                options, lengths = self._reach(walks[-1][walk], nodes)
                after[walk] = options[lengths.argmin()]
                travel[walk] = travel[walk] + lengths.min()
            travel[~self._moves.straight(walks[-1], after - walks[-1]).allowed] = np.inf
            if np.isinf(travel).all():
                raise self._stuck(index)
            walks.append(after)
            self._progress("walking", index, len(self._layers))
        return Route(
            np.array(walks)[:, travel.argmin()].reshape(-1, len(arm.lower)), np.ones(len(walks) - 1, bool)
        )

    def greedy(self) -> Route:
        """Keep each pose's roll if it connects, else try random ones, else go back, else start afresh."""
        random = np.random.default_rng(self._arm.options.seed)
        count = len(self._layers)
        farthest = 0
        for restart in range(RESTARTS + 1):
            levels: list[_Level] = []
            retreats, shuffle = np.zeros(count, int), restart > 0
            while len(levels) < count and retreats.max() <= RETREATS:
                layer = self._layer(index := len(levels))
                labels = np.unique(layer.labels)
                tried = list(random.permutation(labels)[:ROLLS_TRIED])
                if not shuffle:
                    tried = [*labels[:1], *tried]
                level = next(filter(None, (self._attach(levels, layer, label) for label in tried)), None)
                if level:
                    levels.append(level)
                else:
                    retreats[index], farthest = retreats[index] + 1, max(farthest, index)
                    levels.pop()
                shuffle = restart > 0 or not level
                self._progress("walking", index, count)
            if len(levels) == count:
                q, node = [], levels[-1].costs.argmin()
                for nodes, _, parents in reversed(levels):
                    q.append(nodes[node])
                    node = parents[node]
                return Route(np.array(q[::-1]), np.ones(count - 1, bool))
        raise self._stuck(farthest)

    def _attach(self, levels: list[_Level], layer: Layer, label: int) -> _Level | None:
        """The nodes of one orientation that connect to the last level, with their costs and parents."""
        nodes = layer.q[layer.labels == label]
        if not levels:
            nodes = self._first(nodes)
            return _Level(nodes, self._approach(nodes), np.zeros(len(nodes), int))
        last, costs, _ = levels[-1]
        options, lengths = self._reach(last[:, None], nodes)
        totals = costs[:, None] + lengths
        parents = totals.argmin(axis=0)
        kept = np.flatnonzero(np.isfinite(totals.min(axis=0)))
        parents, nodes = parents[kept], options[parents[kept], kept]
        allowed = self._moves.straight(last[parents], nodes - last[parents]).allowed
        if not allowed.any():
            return None
        return _Level(nodes[allowed], totals[parents, kept][allowed], parents[allowed])

    def _first(self, nodes: Array) -> Array:
        arm = self._arm
        return _wound(arm, arm.robot.configuration("home") if arm.start is None else arm.start, nodes)

    def _approach(self, nodes: Array) -> Array:
        return np.zeros(len(nodes)) if self._arm.start is None else self._arm.lengths(nodes - self._arm.start)

    def _reach(self, q: Array, nodes: Array) -> tuple[Array, Array]:
        """The nodes as wound for a step from `q`, and the steps' lengths, which are infinite if too long."""
        options = _wound(self._arm, q, nodes)
        short = np.abs(options - q).max(axis=-1) <= self._arm.options.max_step
        return options, np.where(short, self._arm.lengths(options - q), np.inf)

    def _stuck(self, index: int) -> NoMotion:
        method, pose = self._arm.options.method, self._layers.path.name(index)
        return NoMotion(
            f"the {method} method got stuck at {pose}; the optimal method may find a way", [index]
        )


def _wound(arm: Arm, q: Array, nodes: Array) -> Array:
    """Each node in the winding within the limits that is nearest `q`."""
    turns = np.rint((q - nodes) / (2 * np.pi))
    turns = np.clip(
        turns, np.ceil((arm.lower - nodes) / (2 * np.pi)), np.floor((arm.upper - nodes) / (2 * np.pi))
    )
    return nodes + 2 * np.pi * turns * arm.multi_turn
