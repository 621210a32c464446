"""Every joint position that meets a pose, by EAIK's closed forms."""

import math

import numpy as np
from eaik.IK_HP import HPRobot
from scipy.spatial.transform import Rotation

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_toolpath.kinematics.arm import TOLERANCE, Arm

#: Lean directions on the rim of a tilt cone.
RIM = 6
#: Below this determinant of its Jacobian, a solution may be any one of a continuum.
SINGULAR = 1e-6
#: A solution that misses by less than this is polished. Rounded figures in a URDF cause that.
NEARLY = 1e-2


def grid_of_rolls(arm: Arm) -> Array:
    """The rolls to search: whole multiples of the roll step from the least roll on, and the greatest."""
    step = arm.options.roll_step or math.radians(5 if arm.options.tilt else 1)
    if arm.roll is None:
        return step * np.arange(math.ceil(math.tau / step - 1e-9))
    return np.append(np.arange(arm.roll[0], arm.roll[1] - 1e-9, step), arm.roll[1])


class ClosedForm:
    """Analytic inverse kinematics for six revolute joints. It can be used only if `known`."""

    def __init__(self, arm: Arm) -> None:
        self._arm, chain = arm, arm.robot.chain
        self.known = len(chain.axes) == 6 and not chain.prismatic.any()
        if not self.known:
            return
        world_from_body, twists = chain.forward(np.zeros(6))
        world_from_tip = world_from_body[-1] @ arm.body_from_tip
        origins = np.vstack([world_from_body[:, :3, 3], world_from_tip[:3, 3]])
        self._solver = HPRobot(twists[:, 3:], np.diff(origins, axis=0))
        self._tip_from_solver = np.eye(4)
        self._tip_from_solver[:3, :3] = world_from_tip[:3, :3].T
        # The last joint's origin and direction in the tip's frame, as columns.
        self._last_axis = poses.inverse(arm.body_from_tip) @ np.array([(0, 0, 0, 1), (*chain.axes[-1], 0)]).T
        self.known = bool(self._solver.hasKnownDecomposition()) and self._recovers()

    def leans(self) -> Array:
        """The leans of the tool to try (k, 4, 4): none, and then those on the rim of the tilt cone."""
        angles = math.tau / RIM * np.arange(RIM if self._arm.options.tilt else 0)
        rim = self._arm.options.tilt * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        return _turns(np.vstack([np.zeros(3), rim]))

    def orientations(self, rolls: Array) -> Array:
        """The orientations to try (k, 4, 4): every lean with every roll."""
        return (self.leans()[:, None] @ _turns(rolls[:, None] * np.array([0, 0, 1.0]))).reshape(-1, 4, 4)

    def solve(self, targets: Array, neighbours: tuple[Array, ...] = ()) -> tuple[Array, Array, Array]:
        """Solutions (s, 6) for poses (k, 4, 4), with the index of each one's pose and of its branch.

        At a singular pose it adds the solutions that lead to the same row of each of `neighbours`.
        """
        q, owners, branches, singular = self._solve(targets)
        found, stuck = [(q, owners, branches)], np.unique(owners[singular])
        for other in neighbours if len(stuck) else ():
            nudged = targets[stuck] + 0.01 * (other[stuck] - targets[stuck])
            nudged[:, :3, :3] = Rotation.from_matrix(nudged[:, :3, :3]).as_matrix()
            q, owners, branches, _ = self._solve(nudged)
            q, arrived = self._arm.project(q, targets[stuck[owners]], unlimited=True)
            found.append((q[arrived], stuck[owners[arrived]], branches[arrived]))
        q, owners, branches = map(np.concatenate, zip(*found, strict=True))
        return q, owners, branches

    def _solve(self, targets: Array) -> tuple[Array, Array, Array, Array]:
        answers = [self._solver.IK(pose).Q for pose in targets @ self._tip_from_solver]
        counts = np.array([len(answer) for answer in answers], int)
        q = np.nan_to_num(np.concatenate([np.empty((0, 6)), *(each for each in answers if len(each))]))
        owners = np.repeat(np.arange(len(targets)), counts)
        branches = np.arange(len(q)) - (np.cumsum(counts) - counts)[owners]
        # Where there is no solution, EAIK gives the nearest miss. A singular wrist has joint 6 wrong.
        tips, jacobians = self._arm.tips(q)
        misses = tips - targets[owners]
        met = np.abs(misses).max(axis=(1, 2), initial=0.0) < TOLERANCE
        near = ~met & (np.abs(misses @ self._last_axis).max(axis=(1, 2), initial=0.0) < NEARLY)
        q[near], met[near] = self._arm.project(q[near], targets[owners[near]], unlimited=True)
        return q[met], owners[met], branches[met], np.abs(np.linalg.det(jacobians[met])) < SINGULAR

    def _recovers(self) -> bool:
        """Whether it finds arbitrary joint positions again from their poses."""
        q = np.random.default_rng(0).uniform(-3, 3, (8, 6))
        found, owners, _ = self.solve(self._arm.tips(q)[0])
        return len(set(owners[np.cos(found - q[owners]).min(axis=1, initial=1.0) > 0.9999])) == len(q)


def _turns(vectors: Array) -> Array:
    turns = np.tile(np.eye(4), (len(vectors), 1, 1))
    turns[:, :3, :3] = Rotation.from_rotvec(vectors).as_matrix()
    return turns
