"""The planner's collision check: how much room the arm has, in eight poses at a time.

Room is a gap less the gap to keep, in metres. It is in single precision, and good to about 0.01 mm.
"""

import numpy as np

from leeway_controller.guidance import space as space_module
from leeway_controller.guidance.space import Space
from leeway_model import lanes
from leeway_model.compiled import background, inlined
from leeway_model.geometry import shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.geometry.shape_kernels import BOX, CYLINDER, PLANE
from leeway_model.lanes import (
    LANES,
    Lanes,
    absolute,
    any_below,
    floor,
    greater,
    greatest,
    if_below,
    least,
    lesser,
    load,
    root,
    spread,
    store,
)

CALLS = (lanes, space_module, shape_kernels)
kernel = background(*CALLS)
Point = tuple[Lanes, Lanes, Lanes]
#: The rows of a survey: the room to known shapes, to sensed points, and to the robot itself, the floor and
#: the bounds on the tool. Then the crowding, which sums (1 - room / band)^4 over every gap with less room
#: than that.
KNOWN, SENSED, OWN, CROWDING = range(4)
#: The robot's own gaps crowd it within this share of the band.
OWN_BAND = 0.4
#: How fast the gap to keep grows back with the distance from an end of the way.
EASING = 0.1
#: Halvings of a capsule's axis, in the search for its point that is nearest to a shape.
HALVINGS = 6


@inlined
def _plus(a: Point, scale: Lanes, b: Point) -> Point:
    return a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]


@inlined
def _minus(a: Point, b: Point) -> Point:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def _dot(a: Point, b: Point) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _clip(x: Lanes) -> Lanes:
    return lesser(greater(x, 0.0), 1.0)


@inlined
def _get(table: Array, index: int) -> Point:
    return load(table, 3 * index), load(table, 3 * index + 1), load(table, 3 * index + 2)


@inlined
def _set(table: Array, index: int, point: Point) -> None:
    store(table, 3 * index, point[0])
    store(table, 3 * index + 1, point[1])
    store(table, 3 * index + 2, point[2])


@inlined
def _column(pose: Array, c: int) -> Point:
    return spread(pose[0, c]), spread(pose[1, c]), spread(pose[2, c])


@inlined
def _row(points: Array, p: int) -> Point:
    return spread(points[p, 0]), spread(points[p, 1]), spread(points[p, 2])


@inlined
def _turned(x: Point, y: Point, z: Point, v: Point) -> Point:
    """A vector, given along those axes."""
    return _plus(_plus((v[0] * x[0], v[0] * x[1], v[0] * x[2]), v[1], y), v[2], z)


@inlined
def _along(pose: Array, v: Point) -> Point:
    """A world vector in a pose's axes."""
    return _dot(_column(pose, 0), v), _dot(_column(pose, 1), v), _dot(_column(pose, 2), v)


@inlined
def _from_axis(a: Point, axis: Point, point: Point) -> Lanes:
    """The square of a point's distance from the segment that goes from `a` along `axis`."""
    to_point = _minus(point, a)
    off = _plus(to_point, 0.0 - _clip(_dot(to_point, axis) / (_dot(axis, axis) + 1e-12)), axis)
    return _dot(off, off)


@inlined
def _sine_and_cosine(angle: Lanes) -> tuple[Lanes, Lanes]:
    """By Taylor's series for half the angle, once that is within a quarter turn."""
    x = 0.5 * angle - np.pi * floor(angle * (0.5 / np.pi) + 0.5)
    square, sine, cosine = x * x, spread(1.0), spread(1.0)
    for k in range(12, 0, -2):
        sine, cosine = 1.0 - sine * square * (1 / (k * (k + 1))), 1.0 - cosine * square * (1 / (k * (k - 1)))
    return 2.0 * x * sine * cosine, 1.0 - 2.0 * square * sine * sine


@inlined
def _rotated(v: Point, axis: Point, sine: Lanes, cosine: Lanes) -> Point:
    """Rodrigues' formula."""
    across = axis[1] * v[2] - axis[2] * v[1], axis[2] * v[0] - axis[0] * v[2], axis[0] * v[1] - axis[1] * v[0]
    kept = cosine * v[0], cosine * v[1], cosine * v[2]
    return _plus(_plus(kept, sine, across), (1.0 - cosine) * _dot(axis, v), axis)


@inlined
def _place(space: Space, q: Array, placed: Array) -> Point:
    """Put each capsule's start and axis in `placed`, and return where the tool is."""
    zero, one = spread(0.0), spread(1.0)
    x, y, z, origin = (one, zero, zero), (zero, one, zero), (zero, zero, one), (zero, zero, zero)
    for body in range(len(q) + 1):
        if body:
            pose = space.parent_from_joint[body - 1]
            origin = _plus(origin, one, _turned(x, y, z, _column(pose, 3)))
            x, y, z = (
                _turned(x, y, z, _column(pose, 0)),
                _turned(x, y, z, _column(pose, 1)),
                _turned(x, y, z, _column(pose, 2)),
            )
            axis = _turned(x, y, z, _row(space.axes, body - 1))
            if space.prismatic[body - 1]:
                origin = _plus(origin, load(q, body - 1), axis)
            else:
                sine, cosine = _sine_and_cosine(load(q, body - 1))
                x, y = _rotated(x, axis, sine, cosine), _rotated(y, axis, sine, cosine)
                z = _rotated(z, axis, sine, cosine)
        for c in range(len(space.bodies)):
            if space.bodies[c] == body:
                a, b = _row(space.segments[c], 0), _row(space.segments[c], 1)
                _set(placed, 2 * c, _plus(origin, one, _turned(x, y, z, a)))
                _set(placed, 2 * c + 1, _turned(x, y, z, _minus(b, a)))
    return _plus(origin, one, _turned(x, y, z, _column(space.body_from_tool, 3)))


@inlined
def _outside(kind: int, half: Point, p: Point) -> Point:
    """The vector to a point from the nearest one in a shape, in the shape's frame."""
    zero = spread(0.0)
    if kind == PLANE:
        return zero, zero, greater(p[2], zero)
    beyond_z = p[2] - lesser(greater(p[2], zero - half[2]), half[2])
    if kind == BOX:
        return (
            p[0] - lesser(greater(p[0], zero - half[0]), half[0]),
            p[1] - lesser(greater(p[1], zero - half[1]), half[1]),
            beyond_z,
        )
    square = p[0] * p[0] + p[1] * p[1] if kind == CYLINDER else _dot(p, p)
    share = greater(1.0 - half[0] / root(square + 1e-12), zero)
    return share * p[0], share * p[1], beyond_z if kind == CYLINDER else share * p[2]


@inlined
def _nearest(kind: int, half: Point, a: Point, axis: Point) -> Lanes:
    """The fraction of an axis that is nearest to a shape, by bisection on the slope and a last secant."""
    low, width = spread(0.0), 1.0
    for _ in range(HALVINGS):
        width /= 2
        slope = _dot(_outside(kind, half, _plus(a, low + width, axis)), axis)
        low = if_below(slope, 0.0, low + width, low)
    falling = 0.0 - _dot(_outside(kind, half, _plus(a, low, axis)), axis)
    rising = _dot(_outside(kind, half, _plus(a, low + width, axis)), axis)
    return low + width * _clip(falling / (falling + rising + 1e-12))


@inlined
def _unless_in_a_region(space: Space, pose: Array, facing: Point, distance: Lanes) -> Lanes:
    """The distance, or a great one where a shape's point, given in its frame, lies in a region."""
    world = _plus(
        _column(pose, 3), 1.0, _turned(_column(pose, 0), _column(pose, 1), _column(pose, 2), facing)
    )
    for r in range(len(space.regions.kinds)):
        box = space.regions.world_from_shape[r]
        off = _outside(BOX, _row(space.regions.halves, r), _along(box, _minus(world, _column(box, 3))))
        distance = if_below(0.0, _dot(off, off), distance, 1e3)
    return distance


@inlined
def _to_shape(space: Space, s: int, start: Point, along: Point, limit: Lanes, at_tool: bool) -> Lanes:
    """The distance from a capsule's axis to a shape. It need not be exact beyond `limit`."""
    kind, pose, half = space.shapes.kinds[s], space.shapes.world_from_shape[s], _row(space.shapes.halves, s)
    a, axis = _along(pose, _minus(start, _column(pose, 3))), _along(pose, along)
    off = _outside(kind, half, _plus(a, 0.5, axis))
    distance = root(_dot(off, off))
    # The distance is convex along the axis, so its tangent at the middle bounds it.
    if not any_below(distance - 0.5 * absolute(_dot(off, axis)) / (distance + 1e-9), limit):
        return limit
    nearest = _nearest(kind, half, a, axis)
    if not (at_tool and len(space.regions.kinds)):
        off = _outside(kind, half, _plus(a, nearest, axis))
        return root(_dot(off, off))
    distance = limit
    for end in range(3):
        point = _plus(a, nearest if end == 2 else spread(end), axis)
        off = _outside(kind, half, point)
        distance = lesser(
            distance, _unless_in_a_region(space, pose, _minus(point, off), root(_dot(off, off)))
        )
    return distance


@inlined
def _between_axes(a: Point, u: Point, b: Point, v: Point) -> Lanes:
    """The distance between two segments, each given by its start and its axis."""
    w = _minus(a, b)
    uu, vv, uv, uw, vw = _dot(u, u) + 1e-12, _dot(v, v) + 1e-12, _dot(u, v), _dot(u, w), _dot(v, w)
    s = _clip((uv * vw - vv * uw) / greater(uu * vv - uv * uv, 1e-6 * uu * vv))
    t = _clip((uv * s + vw) / vv)
    off = _plus(_plus(w, _clip((uv * t - uw) / uu), u), 0.0 - t, v)
    return root(_dot(off, off))


@inlined
def _note(found: Array, row: int, room: Lanes, band: float) -> None:
    """Count one gap's room into a survey."""
    store(found, row, lesser(load(found, row), room))
    if band > 0.0:
        x = greater(1.0 - room * (1 / band), 0.0)
        store(found, CROWDING, load(found, CROWDING) + x * x * x * x)


@inlined
def _bounds(a: Point, axis: Point, reach: float) -> tuple[float, ...]:
    """The lower and upper corners of a box that holds every lane's capsule."""
    b = _plus(a, 1.0, axis)
    return (
        least(lesser(a[0], b[0])) - reach,
        least(lesser(a[1], b[1])) - reach,
        least(lesser(a[2], b[2])) - reach,
        greatest(greater(a[0], b[0])) + reach,
        greatest(greater(a[1], b[1])) + reach,
        greatest(greater(a[2], b[2])) + reach,
    )


@inlined
def _overlaps(box: tuple[float, ...], boxes: Array, k: int) -> bool:
    return bool(
        (box[0] <= boxes[k, 3])
        & (box[1] <= boxes[k, 4])
        & (box[2] <= boxes[k, 5])
        & (box[3] >= boxes[k, 0])
        & (box[4] >= boxes[k, 1])
        & (box[5] >= boxes[k, 2])
    )


@inlined
def _survey_outside(space: Space, placed: Array, eased: Lanes, band: float, found: Array) -> None:
    to_known = space.known_margin + lesser(eased, space.known_extra)
    to_sensed = space.margin + lesser(eased, space.extra)
    farthest = max(space.known_margin + space.known_extra, space.margin + space.extra) + band
    for c in range(len(space.radii)):
        if space.bodies[c] == 0:
            continue
        a, axis, radius = _get(placed, 2 * c), _get(placed, 2 * c + 1), space.radii[c]
        box = _bounds(a, axis, radius + space.known_margin + space.known_extra + band)
        for s in range(len(space.shape_bounds)):
            if _overlaps(box, space.shape_bounds, s):
                distance = _to_shape(space, s, a, axis, to_known + (radius + band + 1e-5), space.at_tool[c])
                _note(found, KNOWN, distance - radius - to_known, band)
        if not len(space.points):
            continue
        box, on_known, elsewhere = _bounds(a, axis, radius + farthest), spread(1e6), spread(1e6)
        for block in range(len(space.block_bounds)):
            if _overlaps(box, space.block_bounds, block):
                for p in range(space.starts[block], space.starts[block + 1]):
                    if space.bodies[c] <= space.exempt_bodies[p] or (
                        space.at_tool[c] and space.approachable[p]
                    ):
                        continue
                    square = _from_axis(a, axis, _row(space.points, p))
                    if space.known[p]:
                        on_known = lesser(on_known, square)
                    else:
                        elsewhere = lesser(elsewhere, square)
        _note(found, SENSED, root(on_known) - radius - to_known, band)
        _note(found, SENSED, root(elsewhere) - radius - to_sensed, band)


@inlined
def _survey_own(space: Space, placed: Array, tool: Point, band: float, found: Array) -> None:
    for r in range(len(space.pairs)):
        c, d = space.pairs[r, 0], space.pairs[r, 1]
        a, u, b, v = (
            _get(placed, 2 * c),
            _get(placed, 2 * c + 1),
            _get(placed, 2 * d),
            _get(placed, 2 * d + 1),
        )
        needed = space.radii[c] + space.radii[d] + space.own_margins[r]
        apart, reach = (
            _minus(_plus(a, 0.5, u), _plus(b, 0.5, v)),
            space.half_lengths[c] + space.half_lengths[d],
        )
        if any_below(_dot(apart, apart), (reach + needed + band) ** 2):
            _note(found, OWN, _between_axes(a, u, b, v) - needed, band)
    for g in range(len(space.grounded)):
        c, end = space.grounded[g, 0], space.grounded[g, 1]
        height = _dot(_plus(_get(placed, 2 * c), end, _get(placed, 2 * c + 1)), _row(space.planes, g))
        needed = space.radii[c] + space.own_margins[len(space.pairs) + g] - space.planes[g, 3]
        _note(found, OWN, height - needed, band)
    plane = space.lowest_tool
    _note(found, OWN, tool[0] * plane[0] + tool[1] * plane[1] + tool[2] * plane[2] + plane[3], band)
    start, end_of_line = _row(space.line, 0), _row(space.line, 1)
    _note(found, OWN, space.max_stray - root(_from_axis(start, _minus(end_of_line, start), tool)), band)


@kernel
def survey(space: Space, q: Array, band: float, placed: Array, found: Array) -> None:
    """Fill `found` (4, LANES) with the survey of the poses `q` (n, LANES). Room is counted up to `band`.

    `placed` (6 m, LANES) is working space.
    """
    eased = spread(1e3)
    for e in range(len(space.ends)):
        square = spread(0.0)
        for j in range(len(q)):
            step = (load(q, j) - space.ends[e, j]) * space.levers[j]
            square = square + step * step
        eased = lesser(eased, space.end_rooms[e] + EASING * root(square))
    for row in (KNOWN, SENSED, OWN):
        store(found, row, spread(band))
    store(found, CROWDING, spread(0.0))
    tool = _place(space, q, placed)
    _survey_outside(space, placed, eased, band, found)
    _survey_own(space, placed, tool, OWN_BAND * band, found)


@kernel
def workspace(space: Space) -> tuple[Array, Array, Array]:
    """The arrays `q`, `placed` and `found` for `survey`."""
    n, m = len(space.start), len(space.radii)
    whole = np.zeros((n + 6 * m + 4, LANES), np.float32)
    return whole[:n], whole[n : n + 6 * m], whole[n + 6 * m :]


@kernel
def survey_all(space: Space, poses: Array, band: float) -> Array:
    """The survey (4, k) of any number of poses (k, n)."""
    q, placed, found = workspace(space)
    result = np.empty((4, len(poses)))
    for first in range(0, len(poses), LANES):
        for lane in range(LANES):
            for j in range(len(q)):
                q[j, lane] = poses[min(first + lane, len(poses) - 1), j]
        survey(space, q, band, placed, found)
        for lane in range(min(LANES, len(poses) - first)):
            for row in range(4):
                result[row, first + lane] = found[row, lane]
    return result


@kernel
def advance(space: Space, a: Array, b: Array, checks: Array) -> float:
    """The fraction of the straight motion from a to b that is free. It counts its surveys off `checks[0]`."""
    q, placed, found = workspace(space)
    square = 0.0
    for j in range(len(a)):
        square += (space.reaches[j] * (b[j] - a[j])) ** 2
    count = LANES * (1 + int(np.sqrt(square) / (LANES * space.resolution)))
    for first in range(0, count, LANES):
        for j in range(len(a)):
            for lane in range(LANES):
                q[j, lane] = a[j] + (b[j] - a[j]) / count * (first + lane + 1)
        survey(space, q, 0.0, placed, found)
        checks[0] -= 1
        for lane in range(LANES):
            if min(found[KNOWN, lane], found[SENSED, lane], found[OWN, lane]) < 0.0:
                return (first + lane) / count
    return 1.0
