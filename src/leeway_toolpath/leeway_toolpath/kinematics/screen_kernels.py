"""The compiled part of the screen: what one configuration's gaps prove about its neighbours'."""

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array

TURN = 2 * np.pi
BLOCKED, UNKNOWN, CLEAR = -1, 0, 1


@inlined
def _change(levers: Array, gap: int, turns: Array, row: int) -> float:
    """The most that a gap can change when the joints turn by a row of `turns`."""
    total = 0.0
    for j in range(turns.shape[1]):
        total += levers[gap, j] * turns[row, j]
    return total


@kernel
def judge(q: Array, rows: Array, measured: Array, spares: Array, levers: Array, run: int) -> Array:
    """The verdict on each of those `rows` of `q`, which are taken in runs of `run`.

    For each run, the row `measured` exceeds the margins of its gaps by `spares` (runs, g). A gap changes by
    at most `levers` (g, n) for each radian that a joint turns.
    """
    verdicts, joints = np.empty(len(rows), np.int8), q.shape[1]
    turns, doubtful = np.empty((run + 1, joints)), np.empty(len(levers), np.int64)
    for r in range(len(measured)):
        size = min(run, len(rows) - r * run)
        for j in range(joints):  # The extra row has the greatest turn of each joint.
            widest = 0.0
            for i in range(size):
                turn = q[rows[r * run + i], j] - q[measured[r], j]
                turns[i, j] = abs(turn - TURN * np.rint(turn * (1 / TURN)))
                widest = max(widest, turns[i, j])
            turns[run, j] = widest
        count = 0
        for gap in range(len(levers)):
            if spares[r, gap] <= _change(levers, gap, turns, run):
                doubtful[count] = gap
                count += 1
        for i in range(size):
            verdict = CLEAR
            for d in range(count):
                spare, change = spares[r, doubtful[d]], _change(levers, doubtful[d], turns, i)
                if spare < -change:
                    verdict = BLOCKED
                    break
                if spare <= change:
                    verdict = UNKNOWN
            verdicts[r * run + i] = verdict
    return verdicts
