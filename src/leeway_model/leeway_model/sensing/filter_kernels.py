"""Compiled steps of `self_filter`, on the cells of a range image."""

from typing import Any, NamedTuple

import numpy as np

from leeway_model.compiled import kernel, vectorised
from leeway_model.geometry.poses import Array

f32: Any = np.float32
#: What a cell shows. From SPECK on it is an obstacle: of one or two cells, of a few centimetres, or larger.
INVALID, MIXED, FAR, FLOOR, ROBOT, NOISE, SPECK, SMALL, LARGE = range(9)
#: A step in range of this many cell widths is an edge, and no surface seen at a slant.
STEEPEST = 6.0
#: An outline may lose a cell that is no wider than this, in metres.
NARROW = 0.015
#: A fringe begins within the first number of tolerances from the arm, and ends within the second.
TOUCHING, FRINGE = 1.2, 1.6
#: A surface that hangs on the outline and ends within this many may be a false patch, whatever its size.
HANGING = 2.5
#: A surface below this area, in square metres, may be a fringe or a false patch. A hand has twice as much.
PATCH = 0.003


class SensorLimits(NamedTuple):
    """How far a sensor's points can be trusted."""

    #: How far it may be tilted from its stated pose, in radians.
    tilt: float
    #: Its tolerance along a ray of 1 m, in metres. That grows with the square of the range.
    noise: float
    #: Its greatest range, in metres.
    farthest: float


@kernel
def first_kinds(ranges: Array, cell: float, noise: float) -> Array:
    """Find the invalid and the mixed pixels: INVALID, MIXED or FAR for each cell.

    `noise` times the square of a range is its tolerance.

    A cell is mixed if it is the first after a step back, or part of a slope that no surface gives. Where
    cells are narrow, it is also mixed if it is the last before a step back, and has begun to sink.
    """
    width, flat = ranges.shape[1], ranges.reshape(-1)
    kinds, size = np.zeros(len(flat), np.uint8), len(flat) - 4 * width - 4
    own, marks, narrow = flat[2 * width + 2 :], kinds[2 * width + 2 :], f32(NARROW / cell)
    for shift in (-width, -1, 1, width):
        beside, beyond = flat[2 * width + 2 + shift :], flat[2 * width + 2 + 2 * shift :]
        across = flat[2 * width + 2 - shift :]
        for i in range(size):
            step, least = own[i] - beside[i], f32(0.005) + f32(0.6 * noise) * beside[i] * beside[i]
            sudden = (step > least + f32(cell) * beside[i]) & ~(beside[i] - beyond[i] > f32(0.4) * step)
            sinking = (step > f32(0.4) * least) & (across[i] - own[i] > max(least, step)) & (own[i] < narrow)
            sinking &= ~(beside[i] - beyond[i] > f32(0.4) * step)
            marks[i] |= sudden | sinking | (step > least + f32(STEEPEST * cell) * beside[i])
    for i in range(len(flat)):
        kinds[i] = (MIXED if kinds[i] else FAR) if flat[i] < np.inf else INVALID
    return kinds


@kernel
def near_cells(
    points: Array, ranges: Array, kinds: Array, sphere: Array, floor: Array, limits: SensorLimits
) -> tuple[Array, Array]:
    """Mark the FLOOR, and return the other FAR cells in `sphere` (centre, radius), with their points (3, n).

    `floor` is the direction up, and the sensor's height over the padded floor.
    """
    tilt, noise, farthest = limits
    cells, count = np.empty(len(kinds), np.int64), 0
    for c in range(len(kinds)):
        x, y, z, r = points[c, 0], points[c, 1], points[c, 2], ranges[c]
        inside = (x - sphere[0]) ** 2 + (y - sphere[1]) ** 2 + (z - sphere[2]) ** 2 < sphere[3] ** 2
        if kinds[c] == FAR and inside and r <= farthest:
            rise = x * floor[0] + y * floor[1] + z * floor[2]
            if floor[3] + rise < tilt * np.sqrt(max(r * r - rise * rise, 0.0)) + noise * r * abs(rise):
                kinds[c] = FLOOR
            else:
                cells[count] = c
                count += 1
    near = np.empty((3, count), f32)
    for i in range(count):
        near[0, i], near[1, i], near[2, i] = points[cells[i], 0], points[cells[i], 1], points[cells[i], 2]
    return cells[:count], near


@vectorised
def _length(x: float, y: float, z: float) -> float:
    return np.sqrt(x * x + y * y + z * z)


@vectorised
def _clip(fraction: float) -> float:
    return min(max(fraction, f32(0)), f32(1))


@vectorised
def _against_capsule(points: Array, capsule: Array, gaps: Array, by_point: Array, by_ray: Array) -> None:
    ax, ay, az, ux, uy, uz = capsule[0], capsule[1], capsule[2], capsule[3], capsule[4], capsule[5]
    radius, ball, side, front, behind = capsule[6], capsule[7], capsule[8], capsule[9], capsule[10]
    uu, au = max(ux * ux + uy * uy + uz * uz, f32(1e-12)), ax * ux + ay * uy + az * uz
    per_uu, per_ball, xs, ys, zs = f32(1) / uu, f32(1) / ball, points[0], points[1], points[2]
    for i in range(len(gaps)):
        x, y, z = xs[i], ys[i], zs[i]
        t = _clip((x * ux + y * uy + z * uz - au) * per_uu)
        gap = _length(x - ax - t * ux, y - ay - t * uy, z - az - t * uz) - radius
        gaps[i], by_point[i] = min(gaps[i], gap), min(by_point[i], gap * per_ball)
    cx, cy, cz = ax + ux / f32(2), ay + uy / f32(2), az + uz / f32(2)
    bound = np.sqrt(uu) / f32(2) + radius + f32(HANGING) * side
    tangent = cx * cx + cy * cy + cz * cz - bound * bound
    for i in range(len(gaps) if side > 0 else 0):
        x, y, z = xs[i], ys[i], zs[i]
        along = x * cx + y * cy + z * cz
        if along * along < tangent * (x * x + y * y + z * z):  # The ray misses a ball round the capsule.
            continue
        # The nearest approach of the axis to the ray, from `behind` before the point to `front` past it.
        stretch = f32(1) + front / _length(x, y, z)
        x, y, z = x * stretch, y * stretch, z * stretch
        pp, pu, pa = x * x + y * y + z * z, x * ux + y * uy + z * uz, x * ax + y * ay + z * az
        t = _clip((pu * pa - pp * au) / max(pp * uu - pu * pu, f32(1e-12)))
        s = max(_clip((pa + t * pu) / pp), f32(1) - (behind + front) / np.sqrt(pp))
        t = _clip((s * pu - au) * per_uu)
        miss = _length(s * x - ax - t * ux, s * y - ay - t * uy, s * z - az - t * uz)
        by_ray[i] = min(by_ray[i], (miss - radius) / side)


@kernel
def against_capsules(points: Array, capsules: Array) -> Array:
    """Measure points (3, n), and their rays, against the arm's capsules.

    Returns three rows: the least gap, and how many tolerances point and ray are from the arm.

    A row of `capsules` has a start, an axis, a radius, and the tolerances of a point, of a ray (0 for none)
    and, beyond that, in front. Last comes how far behind it a point may be smeared.
    """
    found = np.full(points.shape, 1e9, f32)
    for c in range(len(capsules)):
        _against_capsule(points, capsules[c], found[0], found[1], found[2])
    return found


@kernel
def classify_blobs(
    ranges: Array,
    counts: Array,
    kinds: Array,
    cells: Array,
    offsets: Array,
    sizes: tuple[float, float],
    fewest: int,
) -> Array:
    """Join the LARGE `cells` into surfaces, and give each surface its kind.

    One with under `fewest` points is NOISE. A fringe that hangs on the arm's outline is ROBOT. `sizes` are a
    cell's angle and the tolerance along a ray of 1 m. Returns, for the cells of each lesser surface that has
    no echo round it, one cell of that surface. The others have 0.
    """
    cell, noise = sizes
    width, flat = ranges.shape[1], ranges.reshape(-1)
    away, joined = np.zeros(len(flat), f32), np.zeros(len(flat), np.bool_)
    blob, islands = np.empty(len(cells), np.int64), np.zeros(len(flat), np.int32)
    for i in range(len(cells)):
        away[cells[i]] = offsets[i]
    for seed in cells:
        if joined[seed] or kinds[seed] != LARGE:
            continue
        blob[0], joined[seed] = seed, True
        size, done, points = 1, 0, 0
        least, most = np.inf, 0.0
        on_arm, island = False, True
        while done < size:
            c, done = blob[done], done + 1
            r = flat[c]
            least, most, points = min(least, away[c]), max(most, away[c]), points + counts[c]
            step = 0.01 + noise * r * r + 2 * cell * r
            for shift in (-width - 1, -width, 1 - width, -1, 1, width - 1, width, width + 1):
                n = c + shift
                island &= flat[n] == np.inf or abs(flat[n] - r) < step
                if not joined[n] and abs(flat[n] - r) < step:
                    on_arm |= kinds[n] == ROBOT
                    if kinds[n] == LARGE:
                        blob[size], joined[n], size = n, True, size + 1
        small = size * (cell * flat[seed]) ** 2 < PATCH
        kind = LARGE
        if small and on_arm and least < TOUCHING and most < FRINGE:
            kind = ROBOT
        elif points < fewest:
            kind = NOISE
        elif small or size < 3 or (on_arm and most < HANGING):
            kind = SPECK if size < 3 else SMALL
        for i in range(size):
            kinds[blob[i]] = kind
            islands[blob[i]] = seed if island and NOISE <= kind < LARGE else 0
    return islands
