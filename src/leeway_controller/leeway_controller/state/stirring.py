"""Tells whether something near the arm is moving."""

import math

import numpy as np

from leeway_controller.state.observer import State
from leeway_model.robot import Robot
from leeway_model.sensing.clearances import MOVING, SKIN_TOPIC

#: The arm is in the clear when no obstacle is within this many margins.
CLEAR_MARGINS = 4
#: A thing counts as moving for this long after it was last seen to, in seconds.
CALM_AFTER = 0.5


class Stirring:
    """Tells whether something near the arm has just moved. The buffer is given up only to still things.

    A hand that is let nearer slips into a camera's self-filter, where its approach cannot be seen. The skin
    is left out: it has no such band, and its beams make still things seem to move as they pass over them.

    With `foresight`, a thing counts as near once it would be within that many seconds.
    """

    def __init__(self, robot: Robot, foresight: float = 0.0) -> None:
        self._robot, self._foresight = robot, foresight
        self._still_for = math.inf

    def update(self, state: State, dt: float) -> bool:
        """Account for one tick, and answer."""
        near, within = state.obstacles, CLEAR_MARGINS * self._robot.settings.safety.margin
        moves = False
        if (self._foresight or near.least < within) and (kinds := near.kinds) is not None:
            gaps = near.gaps - self._foresight * np.maximum(near.closing, 0.0)
            rows = np.flatnonzero((gaps < within) & (kinds & MOVING > 0))
            moves = any(near.names(int(row))[1] != SKIN_TOPIC for row in rows)
        self._still_for = 0.0 if moves else self._still_for + dt
        return self._still_for < CALM_AFTER
