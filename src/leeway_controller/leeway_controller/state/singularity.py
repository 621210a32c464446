"""Tells when the arm is so near a singular pose that the tool can hardly move in some direction."""

import numpy as np

from leeway_controller.state.constraints import ActiveConstraint
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome
from leeway_model.robot import Robot

#: Below this singular value of the weighted Jacobian, the solver falls well short of the speed asked for.
SLUGGISH = 0.04
#: Two joints' axes are in line if their twists are this nearly the same.
IN_LINE = 0.99


def _decomposed(robot: Robot, jacobian: Array) -> tuple[Array, Array, Array]:
    return np.linalg.svd(jacobian / np.sqrt(robot.weights), full_matrices=False)


def is_singular(robot: Robot, jacobian: Array) -> bool:
    """Whether the tool is sluggish in some direction."""
    return bool(_decomposed(robot, jacobian)[1][-1] < SLUGGISH)


def singular_pose(robot: Robot, jacobian: Array, twist: Array) -> ActiveConstraint | None:
    """The singular pose as a constraint, if much of the tool's wanted `twist` is in a sluggish direction."""
    directions, values, _ = _decomposed(robot, jacobian)
    lost = np.linalg.norm((twist @ directions)[values < SLUGGISH])
    if not lost > 0.3 * np.linalg.norm(twist):
        return None
    columns = jacobian / np.maximum(np.linalg.norm(jacobian, axis=0), 1e-9)
    alike = np.abs(np.triu(columns.T @ columns, 2))
    first, second = np.unravel_index(alike.argmax(), alike.shape)
    detail = "as at full stretch, or with the wrist over the base"
    if alike[first, second] > IN_LINE:
        detail = f"{robot.joint_names[first]} and {robot.joint_names[second]} are in line"
    return ActiveConstraint(Outcome.UNREACHABLE, "a singular pose", detail)
