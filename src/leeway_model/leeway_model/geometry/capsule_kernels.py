"""Compiled distances from capsules to points and to each other.

A capsule is a segment (2, 3) and a radius. A gap is signed: negative means overlap. A normal is the
unit direction in which the (first) capsule must move to widen the gap.
"""

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array

Triple = tuple[float, float, float]
#: Of a capsule: its start, from start to end, and 1 / length^2.
Axis = tuple[Triple, Triple, float]
TINY = 1e-12
#: The small turn of `nearest_points`, in radians.
PIVOT = 0.7
#: How many kinds of point `nearest_of_kinds` tells apart.
KINDS = 5


@inlined
def _triple(rows: Array, i: int) -> Triple:
    return (rows[i, 0], rows[i, 1], rows[i, 2])


@inlined
def _plus(a: Triple, scale: float, b: Triple) -> Triple:
    return (a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2])


@inlined
def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _clip(fraction: float) -> float:
    return min(max(fraction, 0.0), 1.0)


@inlined
def _axis(segments: Array, c: int) -> Axis:
    start = (segments[c, 0, 0], segments[c, 0, 1], segments[c, 0, 2])
    along = _plus((segments[c, 1, 0], segments[c, 1, 1], segments[c, 1, 2]), -1.0, start)
    return start, along, 1.0 / max(_dot(along, along), TINY)


@inlined
def _unit(vector: Triple) -> tuple[Triple, float]:
    """Direction and length. A zero vector has no direction, so take up."""
    length = np.sqrt(_dot(vector, vector))
    if length < TINY:
        return (0.0, 0.0, 1.0), 0.0
    return (vector[0] / length, vector[1] / length, vector[2] / length), length


@inlined
def to_point(segments: Array, c: int, points: Array, i: int) -> float:
    """The distance from one capsule's axis to one point."""
    start, along, scale = _axis(segments, c)
    offset = _plus(_triple(points, i), -1.0, start)
    offset = _plus(offset, -_clip(_dot(offset, along) * scale), along)
    return np.sqrt(_dot(offset, offset))


@kernel
def point_gaps(segments: Array, radii: Array, points: Array) -> Array:
    """The gap from every capsule to every point, as (m, n)."""
    gaps = np.empty((len(radii), len(points)))
    for c in range(len(radii)):
        start, along, scale = _axis(segments, c)
        for i in range(len(points)):
            offset = _plus(_triple(points, i), -1.0, start)
            offset = _plus(offset, -_clip(_dot(offset, along) * scale), along)
            gaps[c, i] = np.sqrt(_dot(offset, offset)) - radii[c]
    return gaps


@kernel
def least_point_gaps(segments: Array, radii: Array, points: Array) -> Array:
    """The gap from the nearest capsule to each point, as (n,)."""
    gaps = np.full(len(points), np.inf)
    for c in range(len(radii)):
        start, along, scale = _axis(segments, c)
        for i in range(len(points)):
            offset = _plus(_triple(points, i), -1.0, start)
            offset = _plus(offset, -_clip(_dot(offset, along) * scale), along)
            gaps[i] = min(gaps[i], np.sqrt(_dot(offset, offset)) - radii[c])
    return gaps


@kernel
def nearest_points(
    segments: Array, radii: Array, points: Array, limit: float, most: int
) -> tuple[Array, Array, Array, Array, Array]:
    """For each capsule, up to `most` points within `limit`, nearest first, in different directions.

    After each choice, the points behind the chosen one's tangent plane are dropped, unless they lie by
    another half of a long capsule. So a wall takes one or two places and leaves room for the other side.
    Places that are left go to the points nearest the capsule's ends, if a small turn would make those the
    nearest. A slim capsule could otherwise pivot about its nearest point, and swing an end in unseen.

    Returns, with a row per pair: capsule, point index, gap, the capsule's surface point, and the normal.
    """
    size = len(radii) * most
    capsules, indices = np.empty(size, np.int64), np.empty(size, np.int64)
    gaps, surface, normals = np.empty(size), np.empty((size, 3)), np.empty((size, 3))
    left, squares, fractions = np.empty(len(points), np.int64), np.empty(len(points)), np.empty(len(points))
    taken = np.empty(size)
    found = 0
    for c in range(len(radii)):
        start, along, scale = _axis(segments, c)
        same_part = max(0.5, radii[c] * np.sqrt(scale))
        count, first = 0, found
        by_ends, to_ends = (0, 0), (np.inf, np.inf)
        for i in range(len(points)):
            offset = _plus(_triple(points, i), -1.0, start)
            square, ahead = _dot(offset, offset), _dot(offset, along)
            if square < to_ends[0]:
                by_ends, to_ends = (i, by_ends[1]), (square, to_ends[1])
            if square - 2.0 * ahead < to_ends[1]:  # Less a constant, the square from the far end.
                by_ends, to_ends = (by_ends[0], i), (to_ends[0], square - 2.0 * ahead)
            fraction = _clip(ahead * scale)
            offset = _plus(offset, -fraction, along)
            left[count], squares[count], fractions[count] = i, _dot(offset, offset), fraction
            count += squares[count] <= (radii[c] + limit) ** 2
        for _ in range(most):
            if count == 0:
                break
            best = 0
            for k in range(1, count):
                if squares[k] < squares[best]:
                    best = k
            chosen, fraction = left[best], fractions[best]
            point, on_axis = _triple(points, chosen), _plus(start, fraction, along)
            normal, length = _unit(_plus(on_axis, -1.0, point))
            capsules[found], indices[found], gaps[found] = c, chosen, length - radii[c]
            for i in range(3):
                surface[found, i], normals[found, i] = on_axis[i] - radii[c] * normal[i], normal[i]
            # The allowance keeps a rough or noisy surface in one piece.
            plane = _dot(point, normal) + 0.005 + 0.3 * max(gaps[found], 0.0)
            taken[found], found = fraction, found + 1
            kept = 0
            for k in range(count):
                if abs(fractions[k] - fraction) > same_part or _dot(_triple(points, left[k]), normal) > plane:
                    left[kept], squares[kept], fractions[kept] = left[k], squares[k], fractions[k]
                    kept += 1
            count = kept
        for chosen in by_ends:
            if not first < found < first + most:
                break
            point = _triple(points, chosen)
            fraction = _clip(_dot(_plus(point, -1.0, start), along) * scale)
            on_axis = _plus(start, fraction, along)
            normal, length = _unit(_plus(on_axis, -1.0, point))
            apart = np.inf
            for k in range(first, found):
                apart = min(apart, abs(taken[k] - fraction) / np.sqrt(scale))
            if apart > radii[c] and length - radii[c] < min(gaps[first] + PIVOT * apart, limit):
                capsules[found], indices[found], gaps[found] = c, chosen, length - radii[c]
                for i in range(3):
                    surface[found, i], normals[found, i] = on_axis[i] - radii[c] * normal[i], normal[i]
                taken[found], found = fraction, found + 1
    return capsules[:found], indices[:found], gaps[:found], surface[:found], normals[:found]


@kernel
def nearest_of_kinds(
    segments: Array, radii: Array, points: Array, kinds: Array, limit: float, most: int
) -> tuple[Array, Array, Array, Array, Array]:
    """The rows of `nearest_points`, and then those that it would add if it saw one kind of point alone.

    `kinds` (n,) has a bit for each kind that a point is of, so no other point can hide one of these.
    """
    some, every = 0, -1
    for kind in kinds:
        some, every = some | kind, every & kind
    size = len(radii) * most * (1 + KINDS)
    capsules, indices = np.empty(size, np.int64), np.empty(size, np.int64)
    gaps, surface, normals = np.empty(size), np.empty((size, 3)), np.empty((size, 3))
    found, own, members = 0, np.empty(points.shape), np.empty(len(points), np.int64)
    for bit in range(-1, KINDS):
        if bit >= 0 and not (some & ~every) >> bit & 1:
            continue
        count, before = 0, found
        for i in range(len(points)):
            if bit < 0 or kinds[i] >> bit & 1:
                own[count, 0], own[count, 1], own[count, 2] = _triple(points, i)
                members[count], count = i, count + 1
        rows = nearest_points(segments, radii, own[:count], limit, most)
        for r in range(len(rows[0])):
            capsule, index, new = rows[0][r], members[rows[1][r]], True
            for k in range(before):
                new &= capsules[k] != capsule or indices[k] != index
            if new:
                capsules[found], indices[found], gaps[found] = capsule, index, rows[2][r]
                for i in range(3):
                    surface[found, i], normals[found, i] = rows[3][r, i], rows[4][r, i]
                found += 1
    return capsules[:found], indices[:found], gaps[:found], surface[:found], normals[:found]


@kernel
def nearest_in_groups(
    segments: Array,
    radii: Array,
    points: Array,
    kinds: Array,
    groups: tuple[Array, Array],
    limit: float,
    most: int,
) -> tuple[Array, Array, Array, Array, Array]:
    """The rows of `nearest_of_kinds` for each group of capsules, among the points that count for that group.

    `groups` is masks of the capsules (g, m) and of the points (g, n). A capsule is in one group at most. With
    no groups, every point counts for every capsule. `kinds` may be empty, if no point is of any.
    """
    members, seen = groups
    if not len(members) and not len(kinds):  # The usual case, and the quickest.
        return nearest_points(segments, radii, points, limit, most)
    size = len(radii) * most * (1 + KINDS)
    capsules, indices = np.empty(size, np.int64), np.empty(size, np.int64)
    gaps, surface, normals = np.empty(size), np.empty((size, 3)), np.empty((size, 3))
    own, own_segments, own_radii = (
        np.empty(len(radii), np.int64),
        np.empty(segments.shape),
        np.empty(len(radii)),
    )
    counted, their_points = np.empty(len(points), np.int64), np.empty(points.shape)
    their_kinds, found = np.empty(len(points), np.int64), 0
    for g in range(max(len(members), 1)):
        m = n = 0
        for c in range(len(radii)):
            if not len(members) or members[g, c]:
                for i in range(3):
                    own_segments[m, 0, i], own_segments[m, 1, i] = segments[c, 0, i], segments[c, 1, i]
                own[m], own_radii[m], m = c, radii[c], m + 1
        for i in range(len(points)):
            if not len(members) or seen[g, i]:
                their_points[n, 0], their_points[n, 1], their_points[n, 2] = _triple(points, i)
                counted[n], their_kinds[n], n = i, kinds[i] if len(kinds) else 0, n + 1
        rows = nearest_of_kinds(
            own_segments[:m], own_radii[:m], their_points[:n], their_kinds[:n], limit, most
        )
        for r in range(len(rows[0])):
            capsules[found], indices[found], gaps[found] = own[rows[0][r]], counted[rows[1][r]], rows[2][r]
            for i in range(3):
                surface[found, i], normals[found, i] = rows[3][r, i], rows[4][r, i]
            found += 1
    return capsules[:found], indices[:found], gaps[:found], surface[:found], normals[:found]


@inlined
def _between(first: Axis, second: Axis) -> tuple[Triple, Triple]:
    """The first axis's point that is nearest to the second, and the vector to it from the second."""
    a, u, u_scale = first
    b, v, v_scale = second
    w = _plus(a, -1.0, b)
    uv, uw, vw = _dot(u, v), _dot(u, w), _dot(v, w)
    sine_squared = 1.0 - uv * uv * u_scale * v_scale
    s = _clip((uv * vw * v_scale - uw) * u_scale / sine_squared) if sine_squared > TINY else 0.5
    t = _clip((uv * s + vw) * v_scale)
    point = _plus(a, _clip((uv * t - uw) * u_scale), u)
    return point, _plus(point, -1.0, _plus(b, t, v))


@inlined
def to_axis(segments: Array, first: int, second: int) -> float:
    """The distance between two capsules' axes."""
    apart = _between(_axis(segments, first), _axis(segments, second))[1]
    return np.sqrt(_dot(apart, apart))


@inlined
def facing(segments: Array, first: int, second: int) -> tuple[float, Triple, Triple]:
    """The distance between two capsules' axes, the first one's nearest axis point, and the normal."""
    point, apart = _between(_axis(segments, first), _axis(segments, second))
    normal, length = _unit(apart)
    return length, point, normal


@kernel
def pair_gaps(segments: Array, radii: Array, pairs: Array) -> tuple[Array, Array, Array]:
    """For each pair of capsules: the gap, the first one's nearest axis point, and the normal."""
    gaps, on_first, normals = np.empty(len(pairs)), np.empty((len(pairs), 3)), np.empty((len(pairs), 3))
    for p in range(len(pairs)):
        length, point, normal = facing(segments, pairs[p, 0], pairs[p, 1])
        gaps[p] = length - radii[pairs[p, 0]] - radii[pairs[p, 1]]
        on_first[p, 0], on_first[p, 1], on_first[p, 2] = point
        normals[p, 0], normals[p, 1], normals[p, 2] = normal
    return gaps, on_first, normals


@inlined
def to_plane(segments: Array, grounded: Array, planes: Array, g: int) -> float:
    """The height of a `grounded` end of a capsule's axis over its plane."""
    height = planes[g, 3]
    for i in range(3):
        height += planes[g, i] * segments[grounded[g, 0], grounded[g, 1], i]
    return height


@kernel
def own_gaps(segments: Array, radii: Array, pairs: Array, grounded: Array, planes: Array) -> Array:
    """The robot's gaps to itself and to the floor, in each placing (k, m, 2, 3) of its capsules.

    Returns (k, p + g): each pair's gap, and then each `grounded` end's to its row of `planes`.
    """
    gaps = np.empty((len(segments), len(pairs) + len(grounded)))
    for k in range(len(segments)):
        placed = segments[k]
        axes = [_axis(placed, c) for c in range(len(placed))]
        for p in range(len(pairs)):
            first, second = np.uint64(pairs[p, 0]), np.uint64(pairs[p, 1])
            apart = _between(axes[first], axes[second])[1]
            gaps[k, p] = np.sqrt(_dot(apart, apart)) - radii[first] - radii[second]
        for g in range(len(grounded)):
            gaps[k, len(pairs) + g] = to_plane(placed, grounded, planes, g) - radii[grounded[g, 0]]
    return gaps
