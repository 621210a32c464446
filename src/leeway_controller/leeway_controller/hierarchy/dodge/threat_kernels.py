"""The compiled parts of following threats. A row is a time, a point then, and a velocity."""

import numpy as np

from leeway_model.compiled import calling, inlined, kernel
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array

#: Where each begins in a row, and where that ends.
SEEN, POINT, VELOCITY, COLUMNS = 0, 1, 4, 7
#: In metres: points this close are of one thing, and of threats this close one is enough.
SAME_THING, APART = 0.3, 0.07
#: A threat is as urgent as it is near after this many seconds.
URGENCY_TIME = 0.3
#: Standard deviations: of a measured speed and of an unmeasured one (m/s), and of a thing's middle (m).
SPEED_ERROR, SPEED_SPREAD, PLACE_ERROR = 0.15, 0.7, 0.04
#: The evidence counts as no more than this many measurements, since their errors are shared.
INDEPENDENT = 6.0


@inlined
def _square(rows: Array, i: int, others: Array, k: int, ahead: float) -> float:
    """The squared distance from one row's point to another's, once that has gone on for `ahead` seconds."""
    square = 0.0
    for a in range(3):
        square += (rows[i, POINT + a] - others[k, POINT + a] - ahead * others[k, VELOCITY + a]) ** 2
    return square


@calling(capsule_kernels)
def most_urgent(rows: Array, segments: Array, radii: Array, most: int) -> Array:
    """Up to `most` of the rows, spread out, beginning with the one that comes nearest to the capsules."""
    points = np.empty((len(rows), 3))
    urgency = np.full(len(rows), np.inf)
    for ahead in (0.0, URGENCY_TIME):
        for i in range(len(rows)):
            for a in range(3):
                points[i, a] = rows[i, POINT + a] + ahead * rows[i, VELOCITY + a]
        gaps = capsule_kernels.least_point_gaps(segments, radii, points)
        for i in range(len(rows)):
            urgency[i] = min(urgency[i], gaps[i])
    chosen, count = np.empty((most, COLUMNS)), 0
    while count < most and len(rows) and urgency.min() < np.inf:
        best = int(urgency.argmin())
        for a in range(COLUMNS):
            chosen[count, a] = rows[best, a]
        count += 1
        urgency[best] = np.inf
        for i in range(len(rows)):
            if _square(rows, best, rows, i, 0.0) < APART**2:
                urgency[i] = np.inf
    return chosen[:count]


@kernel
def with_news(known: Array, rows: Array) -> Array:
    """The `known` rows, and those of `rows` that are of another time than all of them."""
    merged, count = np.empty((len(known) + len(rows), COLUMNS)), len(known)
    for k in range(len(known)):
        for a in range(COLUMNS):
            merged[k, a] = known[k, a]
    for i in range(len(rows)):
        new = True
        for k in range(len(known)):
            new &= abs(known[k, SEEN] - rows[i, SEEN]) > 1e-4
        if new:
            for a in range(COLUMNS):
                merged[count, a] = rows[i, a]
            count += 1
    return merged[:count]


@kernel
def unexplained(rows: Array, others: Array, now: float) -> Array:
    """Which rows, gone on until `now`, have none of the `others` near them."""
    lost = np.ones(len(rows), np.bool_)
    for i in range(len(rows)):
        for k in range(len(others)):
            lost[i] &= _square(others, k, rows, i, now - rows[i, SEEN]) > SAME_THING**2
    return lost


@kernel
def whole_velocities(rows: Array, evidence: Array) -> Array:
    """For each row, the velocity (3,) that best explains the `evidence` round it, by least squares.

    Each piece of that says how fast the thing moved in one direction, and where it was.
    """
    found = np.empty((len(rows), 3))
    for i in range(len(rows)):
        normal, pull, centre, drift = np.zeros((3, 3)), np.zeros(3), np.zeros(3), np.zeros(3)
        count, times, squares = 0.0, 0.0, 0.0
        for k in range(len(evidence)):
            since = rows[i, SEEN] - evidence[k, SEEN]
            if _square(rows, i, evidence, k, since) < SAME_THING**2:
                speed = (
                    evidence[k, VELOCITY] ** 2
                    + evidence[k, VELOCITY + 1] ** 2
                    + evidence[k, VELOCITY + 2] ** 2
                )
                count, times, squares = count + 1, times - since, squares + since * since
                for a in range(3):
                    pull[a] += evidence[k, VELOCITY + a]
                    centre[a] += evidence[k, POINT + a]
                    drift[a] -= since * evidence[k, POINT + a]
                    for b in range(3):
                        normal[a, b] += evidence[k, VELOCITY + a] * evidence[k, VELOCITY + b] / speed
        count = max(count, 1.0)
        share = min(INDEPENDENT / count, 1.0)
        for a in range(3):
            for b in range(3):
                normal[a, b] *= share / SPEED_ERROR**2
            normal[a, a] += share * (squares - times * times / count) / PLACE_ERROR**2 + 1 / SPEED_SPREAD**2
            pull[a] = share * (
                pull[a] / SPEED_ERROR**2 + (drift[a] - times * centre[a] / count) / PLACE_ERROR**2
            )
        for a in range(3):  # Gauss-Jordan. The matrix is positive definite.
            for b in range(3):
                if b != a:
                    factor = normal[b, a] / normal[a, a]
                    pull[b] -= factor * pull[a]
                    for c in range(3):
                        normal[b, c] -= factor * normal[a, c]
        for a in range(3):
            found[i, a] = pull[a] / normal[a, a]
    return found
