"""How much room the safety stage leaves for people, beyond what their measured motion needs.

A tracked limb may speed up, so it is given all that it can reach before the arm has stopped. With speed and
separation monitoring, everything that may be a person comes on at a person's speed at least, and the margin
is C + Z_d + Z_r. That makes the stage's rule the protective separation distance of ISO/TS 15066.
"""

import math

import numpy as np

from leeway_controller.safety.stage_kernels import BRAKING_SHARE
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import Gaps, State
from leeway_model.errors import InputError
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome
from leeway_model.robot import Robot
from leeway_model.sensing.clearances import SEPARATED, TRACKED


class RoomForPeople:
    """Turns the `separation` settings into speeds, margins and a stop time.

    `delay` is the time from a command until the arm has followed it, in seconds.
    """

    def __init__(self, robot: Robot, delay: float) -> None:
        self._robot = robot
        self._settings = separation = robot.settings.separation
        self._margin = robot.settings.safety.margin
        self._reaction = delay + separation.reaction_time
        self._known_margin = robot.settings.safety.margin_to_known
        uncertain = separation.intrusion + separation.human_uncertainty + separation.robot_uncertainty
        self._separation = max(uncertain, self._margin)
        most_rows = len(robot.body.radii) * robot.settings.distance.directions * (1 + capsule_kernels.KINDS)
        self._margins = np.full(most_rows, self._margin)
        #: The time until braking begins, for every gap.
        self.delay = self._reaction if separation.enabled else delay
        stopping = float((robot.limits.velocity / robot.limits.acceleration).max()) / BRAKING_SHARE
        needed = self._separation + separation.human_speed * (self._reaction + stopping)
        if (separation.enabled or separation.rest_before_contact) and needed > robot.settings.distance.range:
            raise InputError(
                f"separation: a person must be sensed from {needed:.2f} m, but distance.range is "
                f"{robot.settings.distance.range:g} m; raise it, or lower safety.stop_time"
            )

    def closing_and_margins(self, state: State, until_rest: float) -> tuple[Array, Array]:
        """The closing speed to allow for in each guarded row, and the margin to keep.

        The arm can be at rest in `until_rest` seconds.
        """
        near = state.guarded
        settings, around = self._settings, state.surroundings
        if near.kinds is None or not (settings.enabled or (around and around.has_people)):
            return near.closing, self._margins if near.known is None else self.least_margins(near)
        separated, tracked = (near.kinds & SEPARATED) > 0, (near.kinds & TRACKED) > 0
        measured = np.maximum(near.closing, 0.0)
        closing = np.maximum(measured, separated * settings.human_speed)
        margins = np.where(separated, self._separation, self.least_margins(near))
        margins += (closing - measured) * near.ages
        spare = np.maximum(settings.human_speed - closing, 0.0)
        return closing, margins + tracked * speeding_up(
            spare, settings.human_acceleration, near.ages + until_rest
        )

    def least_margins(self, near: Gaps) -> Array:
        """Each row's margin, before any room for people."""
        margins = self._margins[: len(near.gaps)]
        return margins if near.known is None else np.where(near.known, self._known_margin, margins)

    def time_to_rest(self, state: State) -> tuple[float, ActiveConstraint | None]:
        """How long braking may take, to be at rest before a tracked person can touch the arm. And who."""
        around = state.surroundings
        if not (around and around.has_people):
            return math.inf, None
        near, body = around.clearances, self._robot.body
        rows = np.flatnonzero(near.tracked)
        gaps = capsule_kernels.point_gaps(state.segments, body.radii, near.obstacle_points[rows])
        speeds = np.maximum(
            np.linalg.norm(near.obstacle_velocities[rows], axis=1), self._settings.human_speed
        )
        # A point that was moved on may in truth have turned, so all of its age counts.
        ages = near.ages[rows] + max(state.time - near.stamp, 0.0)
        times = (gaps.min(axis=0) - self._separation) / np.maximum(speeds, 1e-9) - ages - self._reaction
        first = int(times.argmin())
        detail = f"{gaps[:, first].min():.3f} m from {body.links[gaps[:, first].argmin()]}"
        return max(float(times[first]), 0.0), ActiveConstraint(
            Outcome.BLOCKED, near.sources[rows[first]], detail
        )


def speeding_up(spare: Array, acceleration: float, times: Array) -> Array:
    """How much farther a limb gets in those times by speeding up, if it can go faster by `spare` m/s."""
    rising = np.minimum(times, spare / max(acceleration, 1e-9))
    return acceleration * rising * (times - rising / 2)
