"""Checks the motions that another planner asked about, with no Python between them."""

import numpy as np

from leeway_controller.guidance import room_kernels
from leeway_controller.guidance.space import Space
from leeway_model.compiled import calling
from leeway_model.geometry.poses import Array


@calling(room_kernels, *room_kernels.CALLS)
def check_motions(space: Space, motions: Array) -> int:
    """How many of the straight motions (k, 2, n) are free."""
    free, checks = 0, np.zeros(1, np.int64)
    for k in range(len(motions)):
        free += room_kernels.advance(space, motions[k, 0], motions[k, 1], checks) == 1.0
    return free
