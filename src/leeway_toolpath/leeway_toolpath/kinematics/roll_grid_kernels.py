"""Compiled inverse kinematics of six revolute joints, where axes 2 and 3 are parallel and 5 and 6 meet.

The point where those meet is the *wrist*. Axis 4 passes through it too, as on most industrial arms, or is
parallel to axis 3, as on Universal Robots' arms. The shoulder, the elbow and the wrist then each have two
solutions. Vectors are tuples, and an angle is a complex number of size 1, so that neither is allocated.
"""

from typing import NamedTuple

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array

Vector = tuple[float, float, float]
#: For each joint, the cosine and sine of the middle of its range, and the cosine of half its width.
Limits = tuple[Vector, ...]

BRANCHES = 8
#: Two solutions count as merging when the sine of half the angle between them, times their lever, is below
#: this. The pose is then singular, or nearly so.
MERGING = 1e-3
#: A pose that is out of reach by less than this, in metres, may be met at a roll or lean off the grid.
NEAR_MISS = 2e-2


class Links(NamedTuple):
    """The arm's shape in the world frame, with every joint at zero."""

    #: Each joint's direction.
    axes: tuple[Vector, ...]
    #: A point on axis 1, the steps from there to axes 2, 3 and 4, and the step on to the wrist.
    foot: Vector
    column: Vector
    upper_arm: Vector
    forearm: Vector
    hand: Vector
    #: How far the wrist is from the foot, along axis 2.
    offset: float
    #: Whether axis 4 passes through the wrist. If so, the forearm ends there.
    spherical: bool
    #: A direction at right angles to axis 6.
    across: Vector
    #: The wrist, axis 6 and `across`, in the tip's frame.
    tip_wrist: Vector
    tip_last: Vector
    tip_across: Vector


class Pair(NamedTuple):
    """The two angles of a joint that meet one condition, if they exist."""

    first: complex
    second: complex
    #: 2, or 0 if they do not exist.
    size: int
    #: Whether they nearly merge, or nearly exist.
    borderline: bool


@inlined
def _add(a: Vector, b: Vector, scale: float) -> Vector:
    return a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]


@inlined
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def _mapped(pose: Array, v: Vector) -> Vector:
    """A direction, mapped by a pose."""
    return (
        pose[0, 0] * v[0] + pose[0, 1] * v[1] + pose[0, 2] * v[2],
        pose[1, 0] * v[0] + pose[1, 1] * v[1] + pose[1, 2] * v[2],
        pose[2, 0] * v[0] + pose[2, 1] * v[1] + pose[2, 2] * v[2],
    )


@inlined
def _turned(v: Vector, axis: Vector, angle: complex) -> Vector:
    """Rodrigues' formula."""
    cosine = angle.real
    flat = _add((cosine * v[0], cosine * v[1], cosine * v[2]), _cross(axis, v), angle.imag)
    return _add(flat, axis, (1.0 - cosine) * _dot(axis, v))


@inlined
def _phase(v: Vector, axis: Vector, target: Vector) -> complex:
    """The angle about `axis` from `v` to `target`, times the lengths of their parts across it."""
    return complex(_dot(v, target) - _dot(v, axis) * _dot(target, axis), _dot(target, _cross(axis, v)))


@inlined
def _angle_to(v: Vector, axis: Vector, target: Vector) -> complex:
    """The angle about `axis` that turns `v` towards `target`."""
    phase = _phase(v, axis, target)
    return phase * (1.0 / np.sqrt(phase.real**2 + phase.imag**2))


@inlined
def _angles_at(v: Vector, axis: Vector, normal: Vector, height: float, near: float) -> Pair:
    """The angles about `axis` that turn `v` to that height along `normal`. A miss by `near` is borderline."""
    phase = _phase(v, axis, normal)
    square, cosine = phase.real**2 + phase.imag**2, height - _dot(v, axis) * _dot(normal, axis)
    discriminant = square - cosine**2
    aside = complex(cosine, np.sqrt(max(discriminant, 0.0))) * (1.0 / square)
    borderline = discriminant < MERGING**2 and abs(cosine) < np.sqrt(square) + near
    return Pair(phase * aside, phase * aside.conjugate(), 2 if discriminant > 0 else 0, borderline)


@inlined
def _fits(angle: complex, limits: Vector) -> bool:
    """Whether some winding of the angle is within a joint's limits."""
    return angle.real * limits[0] + angle.imag * limits[1] >= limits[2]


@inlined
def _radians(angle: complex) -> float:
    return np.arctan2(angle.imag, angle.real)


@inlined
def _outer_wrist(links: Links, q5: complex, last: Vector, side: Vector) -> tuple[complex, complex]:
    """The angles of joints 4 and 6 that, with `q5`, turn axis 6 to `last` and `across` to `side`."""
    _, _, _, h4, h5, h6 = links.axes
    q4 = _angle_to(_turned(h6, h5, q5), h4, last)
    return q4, _angle_to(links.across, h6, _turned(_turned(side, h4, q4.conjugate()), h5, q5.conjugate()))


@inlined
def _elbows(links: Links, way: Vector) -> Pair:
    """The angles of joint 3 at which the upper arm and the forearm span the length of `way`."""
    upper_arm, forearm = links.upper_arm, links.forearm
    height = (_dot(way, way) - _dot(upper_arm, upper_arm) - _dot(forearm, forearm)) / 2
    return _angles_at(forearm, links.axes[2], upper_arm, height, NEAR_MISS * np.sqrt(_dot(way, way)))


@inlined
def _lift(links: Links, q3: complex, way: Vector) -> complex:
    """The angle of joint 2 that lays the upper arm and the forearm along `way`."""
    span = _add(links.upper_arm, _turned(links.forearm, links.axes[2], q3), 1.0)
    return _angle_to(span, links.axes[1], way)


@kernel
def _spherical(links: Links, limits: Limits, way: Vector, last: Vector, side: Vector, out: Array) -> bool:
    """Solve the elbow and then a spherical wrist, into the rows of `out` (4, 6) that have a solution.

    `way` leads from the shoulder to the wrist. It, `last` and `side` are as if joint 1 were at zero. Returns
    whether the pose is borderline.
    """
    _, h2, h3, h4, h5, h6 = links.axes
    elbows = _elbows(links, way)
    borderline = elbows.borderline
    for elbow in range(elbows.size):
        q3 = elbows.second if elbow else elbows.first
        q2 = _lift(links, q3, way)
        if not (_fits(q2, limits[1]) and _fits(q3, limits[2])):
            continue
        second, third = _radians(q2), _radians(q3)
        own_last = _turned(_turned(last, h2, q2.conjugate()), h3, q3.conjugate())
        own_side = _turned(_turned(side, h2, q2.conjugate()), h3, q3.conjugate())
        bends = _angles_at(h6, h5, h4, _dot(h4, own_last), NEAR_MISS)
        borderline |= bends.borderline
        for flip in range(bends.size):
            q5, row = bends.second if flip else bends.first, 2 * elbow + flip
            q4, q6 = _outer_wrist(links, q5, own_last, own_side)
            if _fits(q4, limits[3]) and _fits(q5, limits[4]) and _fits(q6, limits[5]):
                out[row, 1], out[row, 2] = second, third
                out[row, 3], out[row, 4], out[row, 5] = _radians(q4), _radians(q5), _radians(q6)
    return borderline


@kernel
def _parallel(links: Links, limits: Limits, way: Vector, last: Vector, side: Vector, out: Array) -> bool:
    """As `_spherical`, for three parallel axes. Here the wrist is solved first."""
    _, h2, h3, h4, h5, h6 = links.axes
    bends = _angles_at(h6, h5, h4, _dot(h4, last), NEAR_MISS)
    borderline = bends.borderline
    for flip in range(bends.size):
        q5 = bends.second if flip else bends.first
        together, q6 = _outer_wrist(links, q5, last, side)  # Joints 2, 3 and 4 share the first.
        fifth, sixth = _radians(q5), _radians(q6)
        own_way = _add(way, _turned(links.hand, h4, together), -1.0)
        elbows = _elbows(links, own_way)
        borderline |= elbows.borderline
        for elbow in range(elbows.size if _fits(q5, limits[4]) and _fits(q6, limits[5]) else 0):
            q3, row = elbows.second if elbow else elbows.first, 2 * elbow + flip
            q2 = _lift(links, q3, own_way)
            q4 = (
                together
                * complex(q2.real, -_dot(h2, h4) * q2.imag)
                * complex(q3.real, -_dot(h3, h4) * q3.imag)
            )
            if _fits(q2, limits[1]) and _fits(q3, limits[2]) and _fits(q4, limits[3]):
                out[row, 1], out[row, 2], out[row, 3] = _radians(q2), _radians(q3), _radians(q4)
                out[row, 4], out[row, 5] = fifth, sixth
    return borderline


@kernel
def _branches(pose: Array, links: Links, limits: Limits, out: Array) -> bool:
    """Fill `out` (8, 6) for a pose of the tip, with NaN for joint 1 or 6 where a branch has no solution.

    Returns whether the pose is borderline: nearly singular, or just out of a branch's reach.
    """
    h1, h2 = links.axes[0], links.axes[1]
    tip = _add((pose[0, 3], pose[1, 3], pose[2, 3]), links.foot, -1.0)
    wrist = _add(tip, _mapped(pose, links.tip_wrist), 1.0)
    last, side = _mapped(pose, links.tip_last), _mapped(pose, links.tip_across)
    shoulders = _angles_at(h2, h1, wrist, links.offset, NEAR_MISS)
    borderline = shoulders.borderline
    for branch in range(BRANCHES):
        out[branch, 5] = np.nan
    for shoulder in range(shoulders.size):
        q1, rows = shoulders.second if shoulder else shoulders.first, out[4 * shoulder : 4 * shoulder + 4]
        rows[0, 0] = rows[1, 0] = rows[2, 0] = rows[3, 0] = _radians(q1) if _fits(q1, limits[0]) else np.nan
        way = _add(_turned(wrist, h1, q1.conjugate()), links.column, -1.0)
        own_last, own_side = _turned(last, h1, q1.conjugate()), _turned(side, h1, q1.conjugate())
        if links.spherical:
            borderline |= _spherical(links, limits, way, own_last, own_side, rows)
        else:
            borderline |= _parallel(links, limits, way, own_last, own_side, rows)
    return borderline


@kernel
def solve(targets: Array, links: Links, limits: Limits) -> tuple[Array, Array, Array, Array]:
    """The solutions within limits for poses of the tip (k, r, 4, 4), in order of k, their branch, and r.

    Returns them (s, 6), the flat index of each one's pose, its branch, and which poses (k, r) are
    borderline. Those get no solutions.
    """
    count, width = targets.shape[:2]
    most, size = count * width * BRANCHES, 0
    q, owners, branches = np.empty((most, 6)), np.empty(most, np.int64), np.empty(most, np.int64)
    borderline, found = np.empty((count, width), np.bool_), np.empty((width, BRANCHES, 6))
    for k in range(count):
        for r in range(width):
            borderline[k, r] = _branches(targets[k, r], links, limits, found[r])
        for branch in range(BRANCHES):
            for r in range(width):
                if not (borderline[k, r] or np.isnan(found[r, branch, 0] + found[r, branch, 5])):
                    for j in range(6):
                        q[size, j] = found[r, branch, j]
                    owners[size], branches[size] = k * width + r, branch
                    size += 1
    return q[:size], owners[:size], branches[:size], borderline
