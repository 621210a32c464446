"""Keeps each obstacle point facing its link, as the link moves on from where it was measured.

The command runs ahead of the measurement. Against a point that is left behind, a link that slides along a
surface would seem to be moving away, and could sink into it. So the point slides on its tangent plane.
Only the safety stage sees that. A task could never step aside from a point that followed its link.
"""

import numpy as np

from leeway_model.compiled import floats
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.sensing.clearances import Clearances

#: The `fields` of a `Sliding` that leaves every point where it is.
NO_SLIDING = (np.empty((0, 3)), np.empty(0, np.int64), np.empty((0, 4, 4)))


class Sliding:
    """Slides obstacle points along with the links that they face, for the safety stage.

    `clearances` were measured at the joint positions `q`.
    """

    def __init__(self, robot: Robot, clearances: Clearances, q: Array) -> None:
        bodies = dict(zip(robot.body.links, robot.body.bodies.tolist(), strict=True))
        #: As `row_kernels.slide` takes them: the robot's points, their bodies, and the bodies' poses at `q`.
        self.fields = (
            floats(clearances.robot_points),
            np.array([bodies.get(link, 0) for link in clearances.links], np.int64),
            robot.chain.forward(q)[0],
        )
