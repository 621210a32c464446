"""The robot as the optimiser sees it: its tip, its limits, and the orientations that a pose allows."""

import math
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.winding import wrapped
from leeway_toolpath.options import ToolpathOptions

#: A pose counts as met within this many metres and radians.
TOLERANCE = 1e-7
#: The longest step of one iteration of inverse kinematics, in radians.
LONGEST_STEP = 0.5


class PoseError(NamedTuple):
    """The pose errors of k configurations, with their Jacobians.

    For each, `jacobian @ dq = error` would meet the pose. Rows that are free are zero.
    """

    error: Array
    #: (k, 6, n): the tip's velocity in world axes, then its turning about its own x, y and z.
    jacobian: Array


class Arm:
    """A robot with the options applied. Raises `InputError` if they do not fit it."""

    def __init__(self, robot: Robot, options: ToolpathOptions) -> None:
        self.robot, self.options, names = robot, options, robot.joint_names
        for name in (*options.limits, *options.weights):
            if name not in names:
                raise unknown("joint", name, names)
        self.body_from_tip = robot.chain.body_from_tool @ poses.from_xyz_rpy(
            options.tool_xyz, options.tool_rpy
        )
        self.reach = robot.reach + math.hypot(*options.tool_xyz)
        self.weights = np.array(
            [options.weights.get(*each) for each in zip(names, robot.weights, strict=True)]
        )
        self.lower = robot.limits.lower.copy()
        self.upper = robot.limits.upper.copy()
        for name, (lower, upper) in options.limits.items():
            j = names.index(name)
            if not max(lower, self.lower[j]) < min(upper, self.upper[j]):
                raise InputError(
                    f"limits: {lower:g} to {upper:g} leaves {name} no room "
                    f"within its own {self.lower[j]:g} to {self.upper[j]:g}"
                )
            self.lower[j] = max(lower, self.lower[j])
            self.upper[j] = min(upper, self.upper[j])
        self.start = None if options.start is None else np.array(options.start)
        if self.start is not None and len(self.start) != len(names):
            raise InputError(f"start: expected {len(names)} positions {names}, got {len(self.start)}")
        self.revolute = ~robot.chain.prismatic
        #: The joints with well over a turn of range. The search first takes them for endless.
        self.multi_turn: Array = self.revolute & (self.upper - self.lower > math.tau + 1.0)
        self.roll = None if options.roll is None or np.ptp(options.roll) >= math.tau else options.roll
        #: The rows of a `PoseError` that are never free.
        self.fixed_rows = [0, 1, 2]
        if options.tilt == 0:
            self.fixed_rows += [3, 4]
        if self.roll is not None and self.roll[0] == self.roll[1]:
            self.fixed_rows.append(5)

    def tips(self, q: Array) -> tuple[Array, Array]:
        """Poses (k, 4, 4) of the tip and its Jacobians (k, 6, n), in world axes."""
        return self.robot.chain.tips(q, self.body_from_tip)

    def lengths(self, steps: Array) -> Array:
        """The weighted length of each joint step (..., n)."""
        return np.sqrt(steps**2 @ self.weights)

    def rolls(self, q: Array, targets: Array) -> Array:
        """How far the tip is turned about its axis from each target's x axis."""
        return _twist(targets[:, :3, :3].transpose(0, 2, 1) @ self.tips(q)[0][:, :3, :3])

    def pose_error(self, q: Array, targets: Array) -> PoseError:
        """How far each configuration is from the nearest pose that its target allows."""
        tips, jacobian = self.tips(q)
        tip_from_world = tips[:, :3, :3].transpose(0, 2, 1)
        tip_from_target = tip_from_world @ targets[:, :3, :3]
        error = np.zeros((len(q), 6))
        jacobian[:, 3:] = tip_from_world @ jacobian[:, 3:]
        error[:, :3] = targets[:, :3, 3] - tips[:, :3, 3]
        x, y, z = tip_from_target[:, :, 2].T
        beyond = np.arctan2(np.hypot(x, y), z) - self.options.tilt
        towards = np.arctan2(y, x)
        error[:, 3], error[:, 4] = np.maximum(beyond, 0) * (-np.sin(towards), np.cos(towards))
        jacobian[beyond < -TOLERANCE, 3:5] = 0
        if self.roll is None:
            jacobian[:, 5] = 0
        else:
            middle, half = np.mean(self.roll), np.ptp(self.roll) / 2
            back = wrapped(_twist(tip_from_target) + middle)
            error[:, 5] = back - np.clip(back, -half, half)
            jacobian[np.abs(back) < half - TOLERANCE, 5] = 0
        return PoseError(error, jacobian)

    def project(
        self, q: Array, targets: Array, unlimited: Array | bool = False, iterations: int = 20
    ) -> tuple[Array, Array]:
        """Move each row of `q` on to its target by damped least squares. Returns them, and which arrived.

        Joints stay within their limits, but for the `unlimited` ones.
        """
        lower, upper = np.where(unlimited, -np.inf, self.lower), np.where(unlimited, np.inf, self.upper)
        q = np.clip(q, lower, upper)
        arrived, left = np.zeros(len(q), bool), np.arange(len(q))
        targets = np.broadcast_to(targets, (len(q), 4, 4))
        for iteration in range(iterations + 1):
            error, jacobian = self.pose_error(q[left], targets[left])
            far = np.abs(error).max(axis=1) > TOLERANCE
            arrived[left[~far]] = True
            left, error, jacobian = left[far], error[far], jacobian[far]
            if not len(left) or iteration == iterations:
                break
            ease = np.tile(1 / self.weights, (len(left), 1))
            step = _least_step(jacobian, error, ease)
            pressed = ((q[left] <= lower) & (step < 0)) | ((q[left] >= upper) & (step > 0))
            if (rows := pressed.any(axis=1)).any():
                step[rows] = _least_step(jacobian[rows], error[rows], (ease * ~pressed)[rows])
            step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / LONGEST_STEP, 1.0)
            q[left] = np.clip(q[left] + step, lower, upper)
        return q, arrived

    def beyond_limits(self, q: Array) -> Array:
        """How far each joint is outside its limits (k, n), in the winding that fits best."""
        lower, upper = np.where(self.multi_turn, -1e9, self.lower), np.where(self.multi_turn, 1e9, self.upper)
        offset = q - (lower + upper) / 2
        return np.abs(np.where(self.revolute, wrapped(offset), offset)) - (upper - lower) / 2

    def singular_values(self, q: Array) -> Array:
        """The least singular value of each configuration's Jacobian, with lengths over the reach."""
        jacobians = self.tips(q)[1]
        jacobians[:, :3] /= self.reach
        return np.linalg.svd(jacobians, compute_uv=False)[:, -1]


def _twist(rotations: Array) -> Array:
    """The turn about z that is left once the z axes are aligned by the least rotation."""
    return np.arctan2(rotations[:, 1, 0] - rotations[:, 0, 1], rotations[:, 0, 0] + rotations[:, 1, 1])


def _least_step(jacobian: Array, error: Array, ease: Array) -> Array:
    """One step of damped least squares for each configuration.

    The damping vanishes with the error, so convergence stays fast.
    """
    spread = jacobian.transpose(0, 2, 1) * ease[:, :, None]
    damping = 1e-12 + 0.02 * (error**2).sum(axis=1) * ease.mean(axis=1)
    solved = np.linalg.solve(jacobian @ spread + damping[:, None, None] * np.eye(6), error[:, :, None])
    return (spread @ solved)[:, :, 0]
