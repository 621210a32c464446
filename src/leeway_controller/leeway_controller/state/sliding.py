"""Keeps each obstacle point facing its link, as the link moves on from where it was measured.

The command runs ahead of the measurement. Against a point that is left behind, a link that slides along a
surface would seem to be moving away, and could sink into it. So the point slides on its tangent plane.
Only the safety stage sees that. A task could never step aside from a point that followed its link.
"""

import numpy as np

from leeway_controller.state import row_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.sensing.clearances import Clearances


class Sliding:
    """Slides obstacle points along with the links that they face, for the safety stage.

    `clearances` were measured at the joint positions `q`.
    """

    def __init__(self, robot: Robot, clearances: Clearances, q: Array) -> None:
        self._clearances = clearances
        self._then = robot.chain.forward(q)[0]
        bodies = dict(zip(robot.body.links, robot.body.bodies.tolist(), strict=True))
        self._bodies = np.array([bodies.get(link, 0) for link in clearances.links], np.int64)

    def points(self, world_from_body: Array) -> Array:
        """The obstacle points (n, 3), for the bodies at those poses."""
        near = self._clearances
        return row_kernels.slide(
            near.obstacle_points, near.robot_points, self._bodies, self._then, world_from_body
        )
