"""The gaze filters on a simulated gaze."""

import numpy as np

from leeway_cell.gaze.filters import FILTERS
from leeway_cell.gaze.follower import GazeSettings
from leeway_model.geometry.poses import Array

RATE, NOISE = 30.0, 0.02
#: Each fixation lasts this many samples, of which the later half count as settled.
FIXATIONS, LENGTH = 150, 45
PURSUIT_SPEED = 0.1
OURS, THEIRS = f"fixation {GazeSettings().window}", "mean 10"
CANDIDATES = ("mean 1", "mean 5", THEIRS, OURS)


def _filtered(name: str, points: Array) -> Array:
    kind, window = name.split()
    smoother = FILTERS[kind](int(window))
    return np.array([smoother.add(point) for point in points])


def compare(seed: int) -> dict[str, dict[str, float]]:
    """Measure each filter's jitter and lag on the same simulated gaze.

    Jitter is the settled error's root mean square (m). Lag is the mean time to cover 90% of a jump (s). Jumps
    are of 0.1 to 0.5 m. Pursuit lag is how far the filter trails a point that glides (s).
    """
    random = np.random.default_rng([13, seed])
    angles, sizes = random.uniform(0, 2 * np.pi, FIXATIONS), random.uniform(0.1, 0.5, (FIXATIONS, 1))
    jumps = sizes * np.column_stack([np.cos(angles), np.sin(angles)])
    spots = np.cumsum(jumps, axis=0)
    noise = random.normal(0, NOISE, (FIXATIONS * LENGTH, 2))
    glide = np.outer(np.arange(1000) / RATE, (PURSUIT_SPEED, 0))
    found = {}
    for name in CANDIDATES:
        errors = _filtered(name, spots.repeat(LENGTH, axis=0) + noise).reshape(-1, LENGTH, 2) - spots[:, None]
        arrived = (errors * jumps[:, None]).sum(axis=2) / sizes**2 > -0.1
        arrived[:, -1] = True
        trailing = glide - _filtered(name, glide + noise[: len(glide)])
        found[name] = {
            "jitter": float(np.sqrt((errors[:, LENGTH // 2 :] ** 2).sum(axis=2).mean())),
            "lag": float(arrived[1:].argmax(axis=1).mean() / RATE),
            "pursuit_lag": float(trailing[:, 0].mean() / PURSUIT_SPEED),
        }
    return found
