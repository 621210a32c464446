"""Encloses triangles in a few capsules of small volume.

A capsule is convex, so a triangle with its corners in one lies wholly in it. Each triangle goes to one.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import cKDTree

from leeway_model.geometry.poses import Array

MOST_PER_LINK = 4
#: One more capsule must save this share of the volume.
WORTHWHILE = 0.12
#: Triangles are halved until no edge is over this share of the link's size.
LONGEST_EDGE = 1 / 10
#: Splits are chosen on at most this many triangles.
SAMPLE = 1500
DIGITS = 4


class Capsule(NamedTuple):
    """All points within `radius` of the segment from `a` to `b`."""

    a: Array
    b: Array
    radius: float

    @property
    def volume(self) -> float:
        return float(np.pi * self.radius**2 * (np.linalg.norm(self.b - self.a) + 4 / 3 * self.radius))

    def gaps(self, points: Array) -> Array:
        """Signed distances of points (..., 3) from its surface."""
        return np.linalg.norm(from_axis(self.a, self.b, points)[0], axis=-1) - self.radius


def directions(count: int) -> Array:
    """Unit vectors (count, 3), spread evenly over the sphere."""
    z = np.linspace(-1, 1, 2 * count + 1)[1::2]
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])


_DIRECTIONS = directions(120)


def from_axis(a: Array, b: Array, points: Array) -> tuple[Array, Array]:
    """Each point's offset from the nearest point of a segment, and the share of the way that that lies at."""
    along = np.clip((points - a) @ (b - a) / max((b - a) @ (b - a), 1e-18), 0, 1)[..., None]
    return points - a - along * (b - a), along


def outermost(points: Array) -> Array:
    """Those of the points that lie farthest out, in many directions."""
    some = points[:: len(points) // 20_000 + 1]
    return some[np.unique((some @ _DIRECTIONS.T).argmax(axis=0))]


def around(points: Array, rounds: int = 1) -> Capsule:
    """A capsule of locally least volume round (n, 3) points. Each round fits the worst ones too."""
    centre, size = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max() + 1e-6
    unit = (points - centre) / size
    outer = outermost(unit)
    axis = np.linalg.svd(outer - outer.mean(axis=0))[2][0]
    x = np.append(np.outer([-0.3, 0.3], axis) * np.ptp(outer @ axis), 0.0)
    x[6] = Capsule(x[:3], x[3:6], 0.0).gaps(outer).max() + 1e-3

    def volume(x: Array) -> tuple[float, Array]:
        span, r = x[3:6] - x[:3], x[6]
        length = np.sqrt(span @ span + 1e-8)
        slope = r * r * span / length
        return r * r * (length + 4 / 3 * r), np.array([*-slope, *slope, 2 * r * length + 4 * r * r])

    def slopes(x: Array) -> Array:
        offsets, along = from_axis(x[:3], x[3:6], outer)
        away = offsets / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-12)
        return np.hstack([away * (1 - along), away * along, np.ones_like(along)])

    inside = {"type": "ineq", "fun": lambda x: -Capsule(x[:3], x[3:6], x[6]).gaps(outer), "jac": slopes}
    for _ in range(rounds):
        bounds = [(-1, 1)] * 6 + [(1e-3, 2)]
        found = minimize(volume, x, jac=True, method="SLSQP", bounds=bounds, constraints=inside, tol=1e-6).x
        x = found if np.isfinite(found).all() else x
        gaps = Capsule(x[:3], x[3:6], x[6]).gaps(unit)
        if gaps.max() < 1e-4:
            break
        outer = np.vstack([outer, unit[np.argsort(gaps)[-200::10]], unit[gaps.argmax()]])
    return enclosing(centre + size * x[:3], centre + size * x[3:6], points)


def enclosing(a: Array, b: Array, points: Array) -> Capsule:
    """The thinnest capsule round the points with about that axis, in numbers that a file holds exactly."""
    a, b = a.round(DIGITS) + 0.0, b.round(DIGITS) + 0.0
    radius = Capsule(a, b, 0.0).gaps(points).max()
    return Capsule(a, b, round(float(np.ceil(radius * 10**DIGITS + 0.1)) / 10**DIGITS, DIGITS))


def centred(capsule: Capsule, origin: Array, axis: Array, points: Array) -> Capsule:
    """A like capsule round the same points with its ends on that line, if that costs little volume."""

    outer = outermost(points)

    def on_line(along: Array) -> Capsule:
        a, b = origin + np.outer(along, axis)
        return Capsule(a, b, float(Capsule(a, b, 0.0).gaps(outer).max()))

    start = (np.array([capsule.a, capsule.b]) - origin) @ axis
    a, b, _ = on_line(minimize(lambda along: on_line(along).volume ** (1 / 3), start, method="Nelder-Mead").x)
    found = enclosing(a, b, points)
    return found if (1 - 2 * WORTHWHILE) * found.volume < capsule.volume else capsule


def subdivided(corners: Array, longest: float) -> Array:
    """Triangles (t, 3, 3) with their longest edge halved until none is over `longest`."""
    done = []
    while len(corners):
        edges = np.linalg.norm(corners - np.roll(corners, -1, axis=1), axis=2)
        long = edges.max(axis=1) > longest
        done.append(corners[~long])
        order = (edges[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(corners[long], order[:, :, None], 1).transpose(1, 0, 2)
        corners = np.concatenate([np.stack([end, (a + b) / 2, c], axis=1) for end in (a, b)])
    return np.concatenate(done)


def fit(corners: Array, most: int = MOST_PER_LINK, worthwhile: float = WORTHWHILE) -> list[Capsule]:
    """Up to `most` capsules that hold every triangle of (t, 3, 3). Each saves a `worthwhile` share."""
    corners = subdivided(corners, LONGEST_EDGE * np.ptp(corners, axis=(0, 1)).max() + 1e-6)
    sample = corners[spread(corners.mean(axis=1), 40)]
    sample = sample[np.random.default_rng(0).permutation(len(sample))[:SAMPLE]]
    best = [around(sample.reshape(-1, 3))]
    while len(best) < most:
        trial = _settled(sample, _split(sample, best), 4)
        if len(trial) <= len(best) or _volume(trial) > (1 - worthwhile) * _volume(best):
            break
        best = trial
    if most >= 3 > len(best) and len(sample) > 1:
        best = min([best, *_dumbbells(sample)], key=_price)
    return _settled(corners, best, 1, rounds=4)


def _price(capsules: list[Capsule]) -> float:
    return _volume(capsules) / (1 - WORTHWHILE) ** len(capsules)


def _dumbbells(corners: Array) -> Iterator[list[Capsule]]:
    """Candidate fits for a long link: a tube, and a housing at each end.

    No single cut leads there, since it saves little.
    """
    centres = corners.mean(axis=1)
    along, across = np.linalg.svd(centres - centres.mean(axis=0), full_matrices=False)[2][:2] @ centres.T
    along -= along.min()
    if along.max() > 2 * np.ptp(across):
        for ends in itertools.product((0.2, 0.3), (0.7, 0.8)):
            parts = np.digitize(along / along.max(), ends)
            yield _settled(corners, [around(corners[parts == n].reshape(-1, 3)) for n in np.unique(parts)], 1)


def spread(points: Array, cells: int) -> Array:
    """The index of one point in each cell of a grid that wide: an even sample, whatever a mesh's detail."""
    places = np.floor(cells * (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() + 1e-9))
    return np.unique(places @ (cells + 1.0) ** np.arange(3), return_index=True)[1]


def _volume(capsules: list[Capsule]) -> float:
    """The volume of the capsules' union, on a grid."""
    ends = np.array([(c.a, c.b) for c in capsules]).reshape(-1, 3)
    reach = np.repeat([c.radius for c in capsules], 2)[:, None]
    low, high = (ends - reach).min(axis=0), (ends + reach).max(axis=0)
    grid = low + (high - low) * ((np.indices((24, 24, 24)).reshape(3, -1).T + 0.5) / 24)
    return float(np.prod(high - low) * (np.min([c.gaps(grid) for c in capsules], axis=0) < 0).mean())


def _groups(corners: Array, capsules: list[Capsule]) -> list[Array]:
    owners = np.argmin([each.gaps(corners).max(axis=1) for each in capsules], axis=0)
    return [corners[owners == index] for index in np.unique(owners)]


def _settled(corners: Array, capsules: list[Capsule], times: int, rounds: int = 1) -> list[Capsule]:
    """Give each triangle to the capsule that it lies deepest in, and fit again."""
    for _ in range(times):
        capsules = [around(group.reshape(-1, 3), rounds) for group in _groups(corners, capsules)]
    return capsules


def _split(corners: Array, capsules: list[Capsule]) -> list[Capsule]:
    """The capsules with the largest cut in two, by the best of a few planes across its main directions."""
    groups = sorted(_groups(corners, capsules), key=lambda group: around(group.reshape(-1, 3)).volume)
    kept = [around(group.reshape(-1, 3)) for group in groups[:-1]]
    largest = groups[-1]
    centres = largest.mean(axis=1)
    trials = [capsules]
    for heights in np.linalg.svd(centres - centres.mean(axis=0), full_matrices=False)[2][:2] @ centres.T:
        for share in (0.25, 0.5, 0.75):
            below = heights < heights.min() + share * np.ptp(heights)
            if below.any() and not below.all():
                trials.append(kept + [around(largest[side].reshape(-1, 3)) for side in (below, ~below)])
    return min(trials[1:] or trials, key=_volume)


def excess(capsules: list[Capsule], corners: Array) -> tuple[float, float]:
    """The mean and the greatest distance from the capsules' outer surface to the triangles, in metres."""
    size, surface = np.ptp(corners, axis=(0, 1)).max(), []
    for a, b, radius in capsules:
        steps = np.linspace(a, b, 2 + int(8 * np.linalg.norm(b - a) / radius) % 200)
        surface.append((steps[:, None] + radius * directions(400)).reshape(-1, 3))
    points = np.concatenate(surface)
    points = points[np.min([each.gaps(points) for each in capsules], axis=0) > -0.003 * size]
    on_mesh = subdivided(corners, size / 40 + 1e-6).reshape(-1, 3)
    away = cKDTree(on_mesh[spread(on_mesh, 120)]).query(points[:: len(points) // 1500 + 1])[0]
    return float(away.mean()), float(away.max())
