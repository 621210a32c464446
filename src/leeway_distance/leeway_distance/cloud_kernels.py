"""The compiled pass over a raw cloud: transform, self-filter, crop and thin, in time linear in its size.

The cloud is read in blocks, and points far from the whole robot are dropped first. Neighbours in a depth
image are neighbours in space, so a block's bounding sphere rules out most capsules before any point is
measured. Loops over a block are plain, so that they become vector instructions.
"""

from typing import Any, NamedTuple

import numpy as np

from leeway_model.compiled import inlined, kernel, vectorised
from leeway_model.geometry.poses import Array

BLOCK = 64
#: In a cloud with more points than this, dense patches are sampled for the voxels, and speckle goes.
MANY = 50_000
FAR = np.float32(1e9)
# Inside a kernel these are casts, which keep the arithmetic narrow and the indices free of sign checks.
f32: Any = np.float32
i64: Any = np.int64
u64: Any = np.uint64


class Crop(NamedTuple):
    """Which points of a cloud count. In metres."""

    #: The least gap to the nearest capsule. Anything nearer is the robot.
    padding: float
    #: The least height, in the world frame.
    floor: float
    #: The greatest gap to the nearest capsule.
    limit: float


class VoxelGrid(NamedTuple):
    """How the points that count are thinned."""

    #: A voxel's edge, in metres.
    voxel: float
    #: In a cloud of over MANY points, fewer than this many together are noise.
    speckle: int
    #: The size of the table of voxels: a power of two.
    cells: int


@inlined
def _inside(region: tuple[float, ...], x: float, y: float, z: float) -> bool:
    """Whether a point lies in a region made by `_surround`. NaN and Inf do not."""
    ox, oy, oz, square, ux, uy, uz, height = region
    a, b, c = x - ox, y - oy, z - oz
    return (a * a + b * b + c * c < square) & (x * ux + y * uy + z * uz > height)


@inlined
def _copy(data: Array, start: int, step: int, columns: tuple[int, int, int], size: int, block: Array) -> None:
    for i in range(size):
        at = u64(start + step * i)
        block[i], block[BLOCK + i] = data[at + u64(columns[0])], data[at + u64(columns[1])]
        block[2 * BLOCK + i] = data[at + u64(columns[2])]


@inlined
def _load(
    data: Array, step: int, columns: tuple[int, int, int], region: tuple[float, ...], start: int, block: Array
) -> tuple[int, int]:
    """Copy points from `start` on to `block`, axis by axis. Returns how many lie in `region`, and the first.

    Copies of that one replace the points outside, since copies change no distance.
    """
    if start + step * BLOCK > len(data):
        block[:] = np.nan
        _copy(data, start, step, columns, (len(data) - start) // step, block)
    elif step == 4 and columns[0] == 0 and columns[1] == 1 and columns[2] == 2:
        _copy(data, start, 4, (0, 1, 2), BLOCK, block)  # The usual layout: a known stride vectorises.
    else:
        _copy(data, start, step, columns, BLOCK, block)
    count = np.int32(0)
    for i in range(BLOCK):
        count = np.int32(count + _inside(region, block[i], block[BLOCK + i], block[2 * BLOCK + i]))
    first = 0
    if 0 < count < BLOCK:
        while not _inside(region, block[first], block[BLOCK + first], block[2 * BLOCK + first]):
            first += 1
        a, b, c = block[first], block[BLOCK + first], block[2 * BLOCK + first]
        for i in range(BLOCK):
            x, y, z = block[i], block[BLOCK + i], block[2 * BLOCK + i]
            keep = _inside(region, x, y, z)
            block[i], block[BLOCK + i], block[2 * BLOCK + i] = (
                x if keep else a,
                y if keep else b,
                z if keep else c,
            )
    return i64(count), first


@vectorised
def _transform(pose: Array, raw: Array, x: Array, y: Array, z: Array) -> tuple[float, float, float, float]:
    """Fill x, y and z from `raw`, and return a bounding sphere: centre and radius."""
    r0, r1, r2, r3 = pose[0, 0], pose[0, 1], pose[0, 2], pose[0, 3]
    s0, s1, s2, s3 = pose[1, 0], pose[1, 1], pose[1, 2], pose[1, 3]
    t0, t1, t2, t3 = pose[2, 0], pose[2, 1], pose[2, 2], pose[2, 3]
    mx, my, mz = f32(0), f32(0), f32(0)
    for i in range(BLOCK):
        a, b, c = raw[i], raw[BLOCK + i], raw[2 * BLOCK + i]
        px, py, pz = (
            r0 * a + r1 * b + r2 * c + r3,
            s0 * a + s1 * b + s2 * c + s3,
            t0 * a + t1 * b + t2 * c + t3,
        )
        x[i], y[i], z[i] = px, py, pz
        mx, my, mz = mx + px, my + py, mz + pz
    mx, my, mz = mx * f32(1 / BLOCK), my * f32(1 / BLOCK), mz * f32(1 / BLOCK)
    largest = np.int32(0)  # The bits of positive floats sort as integers do, and that maximum vectorises.
    for i in range(BLOCK):
        square = f32((x[i] - mx) * (x[i] - mx) + (y[i] - my) * (y[i] - my) + (z[i] - mz) * (z[i] - mz))
        largest = max(largest, square.view(np.int32))
    return mx, my, mz, np.sqrt(np.int32(largest).view(np.float32)) + f32(1e-5)


@vectorised
def _gap(capsule: tuple[float, ...], x: float, y: float, z: float) -> float:
    ax, ay, az, ux, uy, uz, scale, radius = capsule
    x, y, z = x - ax, y - ay, z - az
    t = min(max((x * ux + y * uy + z * uz) * scale, f32(0)), f32(1))
    x, y, z = x - t * ux, y - t * uy, z - t * uz
    return np.sqrt(x * x + y * y + z * z) - radius


@inlined
def _capsule(table: Array, c: int) -> tuple[float, ...]:
    return (
        table[0, c],
        table[1, c],
        table[2, c],
        table[3, c],
        table[4, c],
        table[5, c],
        table[6, c],
        table[7, c],
    )


@inlined
def _surround(table: Array, limit: float, floor: float, pose: Array) -> tuple[float, ...]:
    """A sphere round everything within `limit` of the capsules, cut off just below `floor`.

    In the cloud's frame: its centre, its squared radius, the direction up, and the height of the cut.
    """
    x, y, z = f32(table[0].mean()), f32(table[1].mean()), f32(table[2].mean())
    span = 0.0
    for c in range(table.shape[1]):
        ax, ay, az, ux, uy, uz, _, radius = _capsule(table, c)
        for t in (0.0, 1.0):
            span = max(
                span,
                np.sqrt((ax + t * ux - x) ** 2 + (ay + t * uy - y) ** 2 + (az + t * uz - z) ** 2) + radius,
            )
    x, y, z = x - pose[0, 3], y - pose[1, 3], z - pose[2, 3]
    return (
        pose[0, 0] * x + pose[1, 0] * y + pose[2, 0] * z,
        pose[0, 1] * x + pose[1, 1] * y + pose[2, 1] * z,
        pose[0, 2] * x + pose[1, 2] * y + pose[2, 2] * z,
        f32((span + limit + 0.01) ** 2),
        pose[2, 0],
        pose[2, 1],
        pose[2, 2],
        f32(floor - pose[2, 3] - 0.001),
    )


@vectorised
def _sphere_gaps(table: Array, x: float, y: float, z: float, gaps: Array) -> None:
    for c in range(len(gaps)):
        gaps[c] = _gap(_capsule(table, c), x, y, z)


@vectorised
def _measure(table: Array, c: int, x: Array, y: Array, z: Array, gaps: Array, least: Array) -> None:
    capsule = _capsule(table, c)
    for i in range(BLOCK):
        gap = _gap(capsule, x[i], y[i], z[i])
        gaps[c, i] = gap
        least[i] = min(least[i], gap)


@vectorised
def _mask(least: Array, z: Array, padding: float, floor: float, limit: float, penalties: Array) -> int:
    """Set each point's penalty to 0 if it counts and to FAR if not, and return how many do."""
    count = np.int32(0)
    for i in range(BLOCK):
        counts = (least[i] >= padding) & (least[i] <= limit) & (z[i] >= floor)
        penalties[i] = f32(0) if counts else FAR
        count = np.int32(count + counts)
    return i64(count)


@vectorised
def _any_below(gaps: Array, c: int, penalties: Array, bound: float) -> bool:
    found = False
    for i in range(BLOCK):
        found |= gaps[c, i] + penalties[i] < bound
    return found


@vectorised
def _voxel_keys(x: Array, y: Array, z: Array, per_metre: float, keys: Array) -> None:
    for i in range(BLOCK):
        a, b, c = (
            np.int32(np.floor(x[i] * per_metre)),
            np.int32(np.floor(y[i] * per_metre)),
            np.int32(np.floor(z[i] * per_metre)),
        )
        keys[i] = _key(a, b, c)


@inlined
def _key(a: Any, b: Any, c: Any) -> int:
    return (a & 0xFFFFF) << 40 | (b & 0xFFFFF) << 20 | c & 0xFFFFF


@inlined
def _cell(keys: Array, key: int) -> int:
    """Where a key is in the voxel table, or where it would go."""
    cell = (key * 0x2545F4914F6CDD1D >> 40) & (len(keys) - 1)
    while keys[cell] != key and keys[cell] >= 0:
        cell = (cell + 1) & (len(keys) - 1)
    return cell


@kernel
def _without_speckle(
    kept: Array, count: int, keys: Array, slots: Array, per_metre: float, fewest: int
) -> Array:
    """The first `count` of `kept`, but for those with under `fewest` points in the 27 voxels round them."""
    points, found = np.empty((count, 3)), 0
    for i in range(count):
        a, b, c = (
            i64(np.floor(kept[i, 0] * per_metre)),
            i64(np.floor(kept[i, 1] * per_metre)),
            i64(np.floor(kept[i, 2] * per_metre)),
        )
        neighbours = 0.0
        for n in range(13, 13 + 27):  # Its own voxel first.
            if neighbours >= fewest:
                break
            cell = _cell(keys, _key(a + n % 3 - 1, b + n // 3 % 3 - 1, c + n // 9 % 3 - 1))
            if keys[cell] >= 0:
                neighbours += kept[slots[cell], 4]
            elif n == 13:  # Sampled out of a dense patch.
                neighbours += fewest
        if neighbours >= fewest:
            points[found, 0], points[found, 1], points[found, 2] = kept[i, 0], kept[i, 1], kept[i, 2]
            found += 1
    return points[:found]


@kernel
def capsule_table(segments: Array, radii: Array) -> Array:
    """Pack capsules for `thin`.

    Returns (8, m) float32: each capsule's start, axis, 1 / length^2 and radius.
    """
    table = np.empty((8, len(radii)), f32)
    for c in range(len(radii)):
        square = 0.0
        for i in range(3):
            axis = segments[c, 1, i] - segments[c, 0, i]
            table[i, c], table[3 + i, c] = segments[c, 0, i], axis
            square += axis * axis
        table[6, c], table[7, c] = 1.0 / max(square, 1e-12), radii[c]
    return table


@kernel
def thin(
    rows: Array,
    columns: tuple[int, int, int],
    world_from_cloud: Array,
    table: Array,
    crop: Crop,
    grid: VoxelGrid,
) -> Array:
    """Reduce a cloud to the (n, 3) world points that stand for it near the robot.

    A point counts if it is finite and within `crop` of the capsules in `table`. Kept are each voxel's point
    on the robot's side, and each capsule's nearest, unless they are speckle. When the table of voxels is half
    full, the result is empty with a fourth column.
    """
    padding, floor, limit = crop
    voxel, speckle, cells = grid
    m = table.shape[1]
    raw, gaps, centre_gaps = np.zeros(3 * BLOCK, f32), np.empty((m, BLOCK), f32), np.empty(m, f32)
    x, y, z, least = np.empty(BLOCK, f32), np.empty(BLOCK, f32), np.empty(BLOCK, f32), np.empty(BLOCK, f32)
    penalties, block_keys = np.empty(BLOCK, f32), np.empty(BLOCK, np.int64)
    best, best_points = np.full(m, f32(limit)), np.empty((m, 3), f32)
    keys, slots = np.full(cells, -1, np.int64), np.empty(cells, np.int32)
    # A row for each voxel: its chosen point, that point's gap to the robot, and how many points it has.
    kept = np.empty((cells // 2 + BLOCK + m, 5), f32)
    count = 0
    per_metre = f32(1.0 / voxel)
    last_key, slot = -1, 0
    region = _surround(table, limit, floor, world_from_cloud)
    data = rows.reshape(-1)
    for start in range(0, len(data), rows.shape[1] * BLOCK):
        size, first = _load(data, rows.shape[1], columns, region, start, raw)
        if size == 0:
            continue
        mx, my, mz, radius = _transform(world_from_cloud, raw, x, y, z)
        _sphere_gaps(table, mx, my, mz, centre_gaps)
        nearest = FAR
        for c in range(m):
            nearest = min(nearest, centre_gaps[c])
        if nearest - radius > limit or nearest + radius < padding:
            continue
        for i in range(BLOCK):
            least[i] = FAR
        # In a dense patch that is wholly off the robot, any few points can stand for its voxels.
        dense = len(rows) > MANY and radius < 2 * voxel and padding < nearest - radius < limit - 2 * radius
        for c in range(m):  # Those that may be some point's nearest, or whose own nearest may be here.
            candidate = centre_gaps[c] == nearest if dense else centre_gaps[c] - radius < nearest + radius
            if candidate or centre_gaps[c] - radius < best[c]:
                _measure(table, c, x, y, z, gaps, least)
        if _mask(least, z, f32(padding), f32(floor), f32(limit), penalties) == 0:
            continue
        for c in range(m):
            if centre_gaps[c] - radius < best[c] and _any_below(gaps, c, penalties, best[c]):
                for i in range(BLOCK):
                    if gaps[c, i] + penalties[i] < best[c]:
                        best[c] = gaps[c, i]
                        best_points[c, 0], best_points[c, 1], best_points[c, 2] = x[i], y[i], z[i]
        _voxel_keys(x, y, z, per_metre, block_keys)
        stride = 4 if dense and size > BLOCK - 8 else 1
        for i in range(0, BLOCK, stride):
            if penalties[i]:
                continue
            key = block_keys[i]
            if key != last_key:
                cell = _cell(keys, key)
                if keys[cell] < 0:
                    if count >= cells // 2:
                        return np.empty((0, 4))
                    keys[cell], slots[cell] = key, count
                    kept[count, 3], kept[count, 4] = FAR, 0
                    count += 1
                last_key, slot = key, slots[cell]
            if i == first or x[i] != x[first] or y[i] != y[first] or z[i] != z[first]:
                kept[slot, 4] += stride
            if least[i] < kept[slot, 3]:
                kept[slot, 0], kept[slot, 1], kept[slot, 2], kept[slot, 3] = x[i], y[i], z[i], least[i]
    for c in range(m):
        if best[c] < f32(limit):
            kept[count, 0], kept[count, 1], kept[count, 2] = (
                best_points[c, 0],
                best_points[c, 1],
                best_points[c, 2],
            )
            count += 1
    return _without_speckle(kept, count, keys, slots, per_metre, speckle if len(rows) > MANY else 0)
