"""The interface of a guide, which redirects a goal round what stops the arm, and a measure of progress."""

import math
from typing import NamedTuple

import numpy as np

from leeway_controller.state.observer import State, Target
from leeway_model.geometry.poses import Array

#: An arm is stuck after this long without progress, in seconds.
STALL_TIME = 1.0


class Refusal(NamedTuple):
    """Why a goal cannot be held: how much room it lacks, in metres, and the reason in words."""

    lack: float
    message: str


class Guide:
    """Chooses where the arm heads on its way to one goal.

    This base class lets the arm head straight on.
    """

    #: What it is doing, in words. Empty if nothing.
    activity = ""
    #: Whether it is planning or on its way, so that the goal's patience should not run out.
    busy = False
    #: Whether it has found no way, or only routes that led nowhere.
    exhausted = False
    #: What to add to the message of a goal that gives up.
    failure_note = ""
    #: Why no way can lead to the goal, once that is known.
    refusal: Refusal | None = None
    #: (k, 3): where it means to take the tool, in the world frame.
    tool_path: Array = np.empty((0, 3))

    def look_ahead(self, start: Array, goal: Target) -> None:
        """Take in a goal as it arrives, for an arm at about `start`. Otherwise the first `steer` does."""

    def steer(self, state: State, goal: Target, stuck: bool, dt: float) -> Target | None:
        """Where to head instead of `goal`, if anywhere. Called once a tick."""
        return None

    def restart(self) -> None:
        """Drop the route in hand, because the goal has moved on to its next stage."""


class Progress:
    """Notices when the distance left stops shrinking."""

    def __init__(self) -> None:
        self._best = math.inf
        #: For how long it has not, in seconds.
        self.stalled = 0.0

    def note(self, left: float, step: float, dt: float) -> None:
        """Take in the distance `left` after `dt` seconds.

        It must shrink by `step`, or by a tenth, to count.
        """
        self.stalled += dt
        if left < self._best - min(0.1 * left, step):
            self._best = left
            self.stalled = 0.0
