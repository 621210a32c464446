"""The compiled room for people. leeway_controller.safety.people explains it."""

from typing import NamedTuple

import numpy as np

from leeway_model.compiled import calling, inlined, plain
from leeway_model.geometry.poses import Array
from leeway_model.sensing import clearances
from leeway_model.sensing.clearances import SEPARATED, TRACKED


class Room(NamedTuple):
    """What the stage leaves for obstacles and people."""

    #: In metres: the least gap to a sensed obstacle, to a known one, and to what may be a person.
    margin: float
    known_margin: float
    separation: float
    #: The most that a person's limb is taken to have, in m/s and m/s^2.
    human_speed: float
    human_acceleration: float


@plain
def least_margin(room: Room, known: bool) -> float:
    """A gap's margin, before any room for people. `known` says whether it is to a known obstacle."""
    return room.known_margin if known else room.margin


@inlined
def _speeding_up(spare: float, acceleration: float, time: float) -> float:
    """How much farther a limb gets in that time by speeding up, if it can go faster by `spare` m/s."""
    rising = min(time, spare / max(acceleration, 1e-9))
    return acceleration * rising * (time - rising / 2)


@calling(clearances)
def closing_and_margins(room: Room, near: Array, people: bool, until_rest: float) -> tuple[Array, Array]:
    """The closing speed to allow for in each of the `GAP` rows, and the margin to keep.

    Only with `people` may a point be a person's. The arm can be at rest in `until_rest` seconds.
    """
    closing, margins = np.empty(len(near)), np.empty(len(near))
    for r in range(len(near)):
        row, measured = near[r], max(near[r].closing, 0.0)
        closing[r], margins[r] = measured, least_margin(room, row.known)
        if people and row.kind & SEPARATED:
            closing[r] = max(measured, room.human_speed)
            margins[r] = room.separation + (closing[r] - measured) * row.age
        if people and row.kind & TRACKED:
            spare = max(room.human_speed - closing[r], 0.0)
            margins[r] += _speeding_up(spare, room.human_acceleration, row.age + until_rest)
    return closing, margins
