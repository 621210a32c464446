"""Robust least squares on point-to-plane distances, and how sure its answer is."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from leeway_check.fit.rig import Guess
from leeway_model.geometry.poses import Array

#: In metres: how far a model's surface is taken to be off at each point, and over a whole patch at once.
ROUGHNESS, PATCH_ERROR = 0.003, 0.003
#: A point counts for nothing beyond this many robust standard deviations along its ray.
OUTLIER = 4.0
#: How far the start may be off, in metres, radians and seconds. What the data leaves open stays there.
START_ERROR = np.array([0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.3])
#: Pixels err together in blotches, so a patch counts as this many measurements at most.
INDEPENDENT = 10.0
#: A step below this ends the search, in metres, radians and seconds.
SETTLED = 1e-4


class Rows(NamedTuple):
    """A row for each measured point that is matched with a plane."""

    #: (n,): its distance from the plane, in metres, and the cosine between its ray and the normal.
    residuals: Array
    cosines: Array
    #: (n, 7): how that changes with a step of the guess, and the same by a second measurement of the normal.
    slopes: Array
    second_slopes: Array
    #: (n,): the patch that it lies in, whose points may share an error, and its frame's weight.
    patches: Array
    weights: Array

    @staticmethod
    def joined(parts: Sequence["Rows"]) -> "Rows":
        """The rows of each part, one part after another."""
        numbers, slopes = np.empty(0), np.empty((0, 7))
        none = Rows(numbers, numbers, slopes, slopes, np.empty(0, int), numbers)
        return Rows(*map(np.concatenate, zip(none, *parts, strict=True)))

    @property
    def along_rays(self) -> Array:
        """How far each point is from its plane along its ray, in metres."""
        return np.asarray(np.abs(self.residuals) / self.cosines)

    def scatter(self, within: float) -> float:
        """The robust standard deviation along the rays, of the points within that many metres."""
        near = self.along_rays[self.along_rays < within]
        return max(1.48 * float(np.median(near)), 1e-3) if len(near) else within


def refine(match: Callable[[Guess], Rows], guess: Guess, reaches: Sequence[float], timed: bool) -> Guess:
    """Match and solve in turn, once for each of `reaches`: how far a point may be from its plane, in metres.

    Only if `timed` does the lateness change.
    """
    free = slice(7 if timed else 6)
    for reach in reaches:
        rows, step = match(guess), np.zeros(7)
        for _ in range(4):
            left = rows._replace(residuals=rows.residuals + rows.slopes @ step)
            weighted = _weights(left, reach)[:, None] * rows.slopes
            stiffness = weighted.T @ rows.slopes + np.diag(START_ERROR**-2)
            step[free] = -np.linalg.solve(stiffness[free, free], (weighted.T @ rows.residuals)[free])
        guess = guess.moved(step)
        if reach == reaches[-1] and np.abs(step).max() < SETTLED:
            break
    return guess


def covariance(rows: Rows, reach: float) -> Array:
    """(7, 7): of a step of the guess that gave these rows.

    It takes each patch as one measurement, with the error that it shows and `PATCH_ERROR` on top. Noise in a
    measured normal looks like shape, so the stiffness comes from two measurements, which share no noise.
    """
    weighted = _weights(rows, reach)[:, None] * rows.slopes
    _, patches = np.unique(rows.patches, return_inverse=True)
    pulls, levers = np.zeros((2, patches.max(initial=0) + 1, 7))
    np.add.at(pulls, patches, weighted * rows.residuals[:, None])
    np.add.at(levers, patches, weighted * PATCH_ERROR)
    scale = np.outer(START_ERROR, START_ERROR)
    stiffness = weighted.T @ rows.second_slopes * scale
    values, vectors = np.linalg.eigh((stiffness + stiffness.T) / 2)
    compliance = vectors / (np.maximum(values, 0.0) + 1.0) @ vectors.T
    spread = (pulls.T @ pulls + levers.T @ levers) * scale + np.eye(7)
    return np.asarray(compliance @ spread @ compliance * scale)


def _weights(rows: Rows, reach: float) -> Array:
    """Tukey's weights, over each row's variance."""
    scatter = rows.scatter(max(reach, 0.1))
    inlying = np.maximum(1 - (rows.along_rays / max(reach, OUTLIER * scatter)) ** 2, 0.0) ** 2
    variances = (scatter * rows.cosines) ** 2 + ROUGHNESS**2
    return np.asarray(rows.weights * inlying / variances / INDEPENDENT)
