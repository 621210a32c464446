"""Compiled kinematics of a serial chain.

Body 0 is the world, and joint j moves body j + 1. A joint's twist (v, w) is taken at the world origin,
so that a point p of a later body moves at v + w x p per unit of joint speed.
"""

import numpy as np

from leeway_model.compiled import inlined, kernel
from leeway_model.geometry.poses import Array


@kernel
def forward(q: Array, parent_from_joint: Array, axes: Array, prismatic: Array) -> tuple[Array, Array]:
    """Forward kinematics: `world_from_body` (n + 1, 4, 4) and the joints' twists (n, 6)."""
    n = len(q)
    poses, twists = np.zeros((n + 1, 4, 4)), np.zeros((n, 6))
    for i in range(4):
        poses[0, i, i] = 1.0
    for j in range(n):
        poses[j + 1, 3, 3] = 1.0
        x, y, z = axes[j, 0], axes[j, 1], axes[j, 2]
        sine, cosine = np.sin(q[j]), np.cos(q[j])
        for i in range(3):
            for c in range(4):
                total = 0.0
                for k in range(4):
                    total += poses[j, i, k] * parent_from_joint[j, k, c]
                poses[j + 1, i, c] = total
            a, b, d = poses[j + 1, i, 0], poses[j + 1, i, 1], poses[j + 1, i, 2]
            along = a * x + b * y + d * z
            if prismatic[j]:
                twists[j, i] = along
                poses[j + 1, i, 3] += along * q[j]
            else:  # Rodrigues' formula, applied to a row.
                twists[j, 3 + i] = along
                poses[j + 1, i, 0] = a * cosine + (b * z - d * y) * sine + along * x * (1.0 - cosine)
                poses[j + 1, i, 1] = b * cosine + (d * x - a * z) * sine + along * y * (1.0 - cosine)
                poses[j + 1, i, 2] = d * cosine + (a * y - b * x) * sine + along * z * (1.0 - cosine)
        for i in range(3):
            u, w = (i + 1) % 3, (i + 2) % 3
            twists[j, i] += poses[j + 1, u, 3] * twists[j, 3 + w] - poses[j + 1, w, 3] * twists[j, 3 + u]
    return poses, twists


@kernel
def place_segments(world_from_body: Array, bodies: Array, segments: Array) -> Array:
    """Pairs of points (m, 2, 3), each given in its body's frame, in the world frame."""
    placed = np.empty(segments.shape)
    for s in range(len(bodies)):
        for end in range(2):
            for i in range(3):
                total = world_from_body[bodies[s], i, 3]
                for k in range(3):
                    total += world_from_body[bodies[s], i, k] * segments[s, end, k]
                placed[s, end, i] = total
    return placed


@kernel
def tip(world_from_body: Array, twists: Array, body_from_tip: Array) -> tuple[Array, Array]:
    """The pose of a frame on the last body, and its (6, n) Jacobian: linear then angular, in world axes."""
    pose, jacobian = np.zeros((4, 4)), np.empty((6, len(twists)))
    for i in range(4):
        for c in range(4):
            for k in range(4):
                pose[i, c] += world_from_body[-1, i, k] * body_from_tip[k, c]
    for j in range(len(twists)):
        for i in range(3):
            u, w = (i + 1) % 3, (i + 2) % 3
            jacobian[i, j] = twists[j, i] + twists[j, 3 + u] * pose[w, 3] - twists[j, 3 + w] * pose[u, 3]
            jacobian[3 + i, j] = twists[j, 3 + i]
    return pose, jacobian


@kernel
def tip_pose(
    q: Array, parent_from_joint: Array, axes: Array, prismatic: Array, body_from_tip: Array
) -> Array:
    """The pose of `tip` at joint positions `q`."""
    world_from_body, twists = forward(q, parent_from_joint, axes, prismatic)
    return tip(world_from_body, twists, body_from_tip)[0]


@kernel
def tips_of_many(
    q: Array, parent_from_joint: Array, axes: Array, prismatic: Array, body_from_tip: Array
) -> tuple[Array, Array]:
    """`tip` for each row of `q`: poses (k, 4, 4) and Jacobians (k, 6, n)."""
    poses, jacobians = np.empty((len(q), 4, 4)), np.empty((len(q), 6, q.shape[1]))
    for k in range(len(q)):
        world_from_body, twists = forward(q[k], parent_from_joint, axes, prismatic)
        pose, jacobian = tip(world_from_body, twists, body_from_tip)
        copy(pose, poses[k])
        copy(jacobian, jacobians[k])
    return poses, jacobians


@kernel
def segments_of_many(
    q: Array, parent_from_joint: Array, axes: Array, prismatic: Array, bodies: Array, segments: Array
) -> Array:
    """`place_segments` for each row of `q`: (k, m, 2, 3)."""
    placed = np.empty((len(q), len(bodies), 2, 3))
    for k in range(len(q)):
        world_from_body = forward(q[k], parent_from_joint, axes, prismatic)[0]
        copy(place_segments(world_from_body, bodies, segments), placed[k])
    return placed


@inlined
def copy(source: Array, target: Array) -> None:
    """As `target[:] = source`, which takes seconds to compile."""
    flat_source, flat_target = source.reshape(-1), target.reshape(-1)
    for i in range(len(flat_source)):
        flat_target[i] = flat_source[i]
