"""Solves the poses of a path at every orientation of a grid, as quickly as the arm's geometry allows."""

import math

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot.winding import wrapped
from leeway_toolpath.kinematics import roll_grid_kernels
from leeway_toolpath.kinematics.arm import TOLERANCE, Arm
from leeway_toolpath.kinematics.closed_form import ClosedForm
from leeway_toolpath.kinematics.roll_grid_kernels import BRANCHES, Limits, Links, Vector

#: Axes count as parallel, or as meeting, within this many radians or metres.
EXACT = TOLERANCE / 20


class RollGrid:
    """The closed-form solutions within the joint limits, for poses that are each tried at `orientations`.

    The two common kinds of arm are solved in compiled code. EAIK solves other arms, poses that are nearly
    singular or just out of reach, and a grid of one orientation, which would not repay the compiling. With
    `any_last`, the last joint's limits do not count, since it is still to be set.
    """

    def __init__(self, arm: Arm, closed: ClosedForm, orientations: Array, *, any_last: bool) -> None:
        self._arm, self._closed, self.orientations = arm, closed, orientations
        self._limited = 5 if any_last else 6
        self._links = links_of(arm) if len(orientations) > 1 else None

    def solve(self, path: Array, indices: Array) -> tuple[Array, Array]:
        """Solutions (s, 6) for the poses `path[indices]`, in order of pose, branch and orientation.

        Also returns each one's row in the flattened grid of those poses by the orientations.
        """
        width = len(self.orientations)
        if self._links is None:
            q, owners, branches = self._by_eaik(path, indices, np.arange(len(indices) * width))
        else:
            targets = path[indices, None] @ self.orientations
            q, owners, branches, borderline = roll_grid_kernels.solve(targets, self._links, self._limits())
            if not borderline.any():
                return q, owners
            more = self._by_eaik(path, indices, np.flatnonzero(borderline))
            q, owners, branches = map(np.concatenate, zip((q, owners, branches), more, strict=True))
        order = np.argsort((owners // width * BRANCHES + branches) * width + owners % width, kind="stable")
        return q.take(order, 0), owners[order]

    def _by_eaik(self, path: Array, indices: Array, rows: Array) -> tuple[Array, Array, Array]:
        """The solutions for those rows of the grid, with each one's row and branch."""
        places, labels = np.divmod(rows, len(self.orientations))
        targets, before, after = (
            path[(indices[places] + shift).clip(0, len(path) - 1)] @ self.orientations[labels]
            for shift in (0, -1, 1)
        )
        q, owners, branches = self._closed.solve(targets, (before, after))
        kept = self._arm.beyond_limits(q)[:, : self._limited].max(axis=1) <= 0
        return wrapped(q[kept]), rows[owners[kept]], branches[kept]

    def _limits(self) -> Limits:
        limits = [(0.0, 0.0, -1.0)] * 6  # Every angle fits these.
        for j in range(self._limited):
            lower, upper = self._arm.lower[j], self._arm.upper[j]
            if upper - lower < math.tau:
                middle = (lower + upper) / 2
                limits[j] = math.cos(middle), math.sin(middle), math.cos(upper - middle)
        return tuple(limits)


def links_of(arm: Arm) -> Links | None:
    """The shape of an arm with six revolute joints, or None if the kernels cannot solve it."""
    world_from_body, twists = arm.robot.chain.forward(np.zeros(6))
    axes, origins = twists[:, 3:], world_from_body[1:, :3, 3]

    def parallel(first: int, second: int) -> bool:
        return bool(np.linalg.norm(np.cross(axes[first], axes[second])) < EXACT)

    def passes(joint: int, point: Array) -> bool:
        return bool(np.linalg.norm(np.cross(axes[joint], point - origins[joint])) < EXACT)

    if not parallel(1, 2) or parallel(0, 1) or parallel(3, 4) or parallel(4, 5):
        return None
    across = np.cross(axes[4], axes[5])
    along = np.cross(origins[5] - origins[4], axes[5]) @ across / (across @ across)
    wrist = origins[4] + along * axes[4]
    spherical = passes(3, wrist)
    if not passes(5, wrist) or not (spherical or parallel(2, 3)):
        return None
    across /= np.linalg.norm(across)
    end = wrist if spherical else origins[3]
    tip_from_world = poses.inverse(world_from_body[-1] @ arm.body_from_tip)
    return Links(
        axes=tuple(map(_vector, axes)),
        foot=_vector(origins[0]),
        column=_vector(origins[1] - origins[0]),
        upper_arm=_vector(origins[2] - origins[1]),
        forearm=_vector(end - origins[2]),
        hand=_vector(wrist - end),
        offset=float(axes[1] @ (wrist - origins[0])),
        spherical=spherical,
        across=_vector(across),
        tip_wrist=_vector(poses.apply(tip_from_world, wrist[None])[0]),
        tip_last=_vector(tip_from_world[:3, :3] @ axes[5]),
        tip_across=_vector(tip_from_world[:3, :3] @ across),
    )


def _vector(row: Array) -> Vector:
    x, y, z = row.tolist()
    return x, y, z
