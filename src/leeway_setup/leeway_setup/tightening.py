"""Spends more capsules on a link, and moves them together until they stand off it as little as they can.

The plain fit makes each capsule small. Here capsules may be large and overlap, since only what lies outside
the link counts.
"""

import numpy as np
from scipy import ndimage
from scipy.optimize import minimize

from leeway_model.geometry.poses import Array
from leeway_model.robot import held
from leeway_model.robot.body import MAX_CAPSULES
from leeway_setup import capsules
from leeway_setup.capsules import Capsule

MOST_PER_LINK = 8
#: The capsules that a robot may have, and still hold as many shapes as any other.
BUDGET = MAX_CAPSULES - held.MAX_HELD * held.MOST_CAPSULES
#: Each further capsule must take this much, in metres, off the mean excess plus half the greatest.
WORTHWHILE = 0.0006
#: The distance from the link is tabulated in this many cells along its size.
CELLS = 60
#: The excess is raised to this power before it is summed, so that its peaks count most.
POWER = 4
#: The weights of points that are left outside, against the excess, in the rounds of one search.
PENALTIES = (5.0, 50.0)
#: A search starts from the best of this many axes.
CANDIDATES = 4000
#: A capsule's surface is sampled as that of balls at these shares of its axis.
_ALONG = np.linspace(0, 1, 6)[:, None, None]
_OUTWARDS = capsules.directions(50)


def tighten(plain: list[Capsule], corners: Array, most: int = MOST_PER_LINK) -> list[Capsule]:
    """Up to `most` capsules that hold every triangle of (t, 3, 3), as the `plain` ones do.

    Their greatest excess is not above that of the plain ones. The mean may be, if the greatest falls by
    more than twice as much.
    """
    link = _Link(corners)
    cut = capsules.fit(corners, most, worthwhile=0.0)  # The best for flat links, and a start for long ones.
    starts = [cut, *(link.sketch(count) for count in range(most, len(plain), -2))]
    fits = [plain, cut, *(enclose(link.settle(start), corners) for start in starts)]
    excess = np.array([capsules.excess(each, corners) for each in fits])
    price = excess @ (1, 1 / 2) + WORTHWHILE * np.array([len(each) for each in fits])
    return fits[np.where(excess[:, 1] <= excess[0, 1], price, np.inf).argmin()]


def enclose(near: list[Capsule], corners: Array) -> list[Capsule]:
    """Capsules on the same axes, with the radii that hold every triangle.

    A triangle that no capsule holds is cut up first, since it may lie in several together.
    """
    size, pieces = np.ptp(corners, axis=(0, 1)).max() + 1e-6, []
    for longest in size / np.array([10, 30, 100, 300]):
        inside = np.min([each.gaps(corners).max(axis=1) for each in near], axis=0) <= 0
        pieces.append(corners[inside])
        if not len(corners := corners[~inside]):
            break
        corners = capsules.subdivided(corners, longest)
    corners = np.concatenate([*pieces, corners])
    owners = np.argmin([each.gaps(corners).max(axis=1) for each in near], axis=0)
    return [capsules.enclosing(near[n].a, near[n].b, corners[owners == n]) for n in np.unique(owners)]


class _Link:
    """Points on a link, and the distance from it. Both are in units of its size, from its centre.

    Within it, a capsule is a row of seven numbers: its ends and its radius.
    """

    def __init__(self, corners: Array) -> None:
        self._centre = (corners.min(axis=(0, 1)) + corners.max(axis=(0, 1))) / 2
        self._size = np.ptp(corners, axis=(0, 1)).max() + 1e-6
        self._surface = capsules.subdivided((corners - self._centre) / self._size, 1 / CELLS).reshape(-1, 3)
        self._surface = self._surface[capsules.spread(self._surface, 4 * CELLS)]
        self._points = np.vstack(
            [self._surface[capsules.spread(self._surface, 24)], capsules.outermost(self._surface)]
        )
        solid = _voxels(self._surface)
        distance = ndimage.gaussian_filter(ndimage.distance_transform_edt(~solid), 0.7) / CELLS
        self._tables = [distance, *np.gradient(distance, 1 / CELLS)]
        self._candidates = _candidates(solid, distance)
        #: By how much each candidate must grow to hold each point.
        self._needs = np.array([_capsule(row).gaps(self._points) for row in self._candidates], "f4").clip(0)

    def sketch(self, count: int) -> list[Capsule]:
        """That many of the candidate axes, chosen so that their capsules need stand off little."""
        costs, chosen = self._needs ** (2 * POWER), list[int]()
        for turn in range(3 * count):  # Each is chosen once, and then twice more in view of the others.
            others = chosen[1:] if turn >= count else chosen
            best = np.minimum(costs, costs[others].min(axis=0, initial=np.inf)).sum(axis=1).argmin()
            chosen = [*others, int(best)]
        owners = self._needs[chosen].argmin(axis=0)
        x = self._candidates[chosen]
        x[:, 6] += [self._needs[row, owners == n].max(initial=0) for n, row in enumerate(chosen)]
        return self._unpack(x)

    def settle(self, fit: list[Capsule]) -> list[Capsule]:
        """Capsules nearby that stand off less, and leave the link's points outside by very little."""
        x, points = self._pack(fit), self._points
        for penalty in PENALTIES:
            x = minimize(
                self._cost,
                x.ravel(),
                (points, penalty),
                jac=True,
                method="L-BFGS-B",
                bounds=([(-1, 1)] * 6 + [(0.01, 1)]) * len(x),
                options={"maxfun": 120},
            ).x.reshape(-1, 7)
            outside = self._surface[np.min([_capsule(each).gaps(self._surface) for each in x], axis=0) > 0]
            if len(outside):
                points = np.vstack([points, outside[capsules.spread(outside, 40)]])
        return self._unpack(x)

    def _cost(self, flat: Array, points: Array, penalty: float) -> tuple[float, Array]:
        """The norm of the excess plus the penalty for points outside, and the gradient of that."""
        x = flat.reshape(-1, 7)
        powers, slopes = self._excess(x)
        norm = (powers.sum() + 1e-15) ** (1 / POWER)
        slopes *= norm ** (1 - POWER) / POWER
        gaps, offsets, along = self._gaps(x, points)
        (outside,) = np.nonzero(gaps.min(axis=0) > 0)
        at = gaps[:, outside].argmin(axis=0), outside
        away = offsets[at] / np.linalg.norm(offsets[at], axis=1, keepdims=True)
        pulls = np.hstack([away * (1 - along[at]), away * along[at], np.ones_like(along[at])])
        np.subtract.at(slopes, at[0], 2 * penalty * gaps[at][:, None] * pulls)
        return norm + penalty * gaps[at] @ gaps[at], slopes.ravel()

    def _excess(self, x: Array) -> tuple[Array, Array]:
        """Each capsule's mean of its excess to the `POWER` (n,), and the gradient of that (n, 7)."""
        a, b, radius = x[:, None, None, :3], x[:, None, None, 3:6], x[:, None, None, 6:]
        cells = np.moveaxis((a + _ALONG * (b - a) + radius * _OUTWARDS + 1) * CELLS, -1, 0)
        distance, *normal = (ndimage.map_coordinates(t, cells, order=1, mode="nearest") for t in self._tables)
        push = POWER * distance[..., None] ** (POWER - 1) * np.stack(normal, axis=-1)
        slopes = [push * (1 - _ALONG), push * _ALONG, (push * _OUTWARDS).sum(axis=-1, keepdims=True)]
        return (distance**POWER).mean(axis=(1, 2)), np.concatenate(slopes, axis=-1).mean(axis=(1, 2))

    @staticmethod
    def _gaps(x: Array, points: Array) -> tuple[Array, Array, Array]:
        """For each capsule and point: the gap, the offset from the axis, and the share along that."""
        found = [capsules.from_axis(each[:3], each[3:6], points) for each in x]
        offsets, along = (np.array(part) for part in zip(*found, strict=True))
        return np.sqrt(np.einsum("cpi,cpi->cp", offsets, offsets)) - x[:, 6:], offsets, along

    def _pack(self, fit: list[Capsule]) -> Array:
        return np.array([[*(a - self._centre), *(b - self._centre), r] for a, b, r in fit]) / self._size

    def _unpack(self, x: Array) -> list[Capsule]:
        return [_capsule(each) for each in x * self._size + (*self._centre, *self._centre, 0)]


def _voxels(surface: Array) -> Array:
    """The cells of a grid from -1 to 1 that the link fills.

    What has surface on both sides along two axes is taken to be inside, so that a mesh may have holes.
    """
    shell = np.zeros((2 * CELLS + 1,) * 3, bool)
    shell[tuple(np.rint((surface.T + 1) * CELLS).astype(int))] = True
    passed = [np.cumsum(shell, axis, np.int16) for axis in range(3)]
    between = [(n > 0) & (n < n.max(axis, keepdims=True)) for axis, n in enumerate(passed)]
    return shell | (np.sum(between, axis=0) >= 2)


def _candidates(solid: Array, distance: Array) -> Array:
    """Rows of capsules between cells of the link's medial axis, each as wide as fits inside the link."""
    depth = ndimage.distance_transform_edt(solid) / CELLS
    crest = -ndimage.laplace(ndimage.gaussian_filter(depth, 0.7)) * CELLS
    ends = np.random.default_rng(0).choice(np.argwhere(crest >= min(0.25, crest.max())), (2, CANDIDATES))
    axes = np.rint(np.linspace(ends[0], ends[1], 12)).astype(int)
    return np.column_stack([*(ends / CELLS - 1), (depth - distance)[tuple(axes.T)].min(axis=1)])


def _capsule(row: Array) -> Capsule:
    return Capsule(row[:3], row[3:6], float(row[6]))
