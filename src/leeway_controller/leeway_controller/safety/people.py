"""How much room the safety stage leaves for people, beyond what their measured motion needs.

A tracked limb may speed up, so it is given all that it can reach before the arm has stopped. With speed and
separation monitoring, everything that may be a person comes on at a person's speed at least, and the margin
is C + Z_d + Z_r. That makes the stage's rule the protective separation distance of ISO/TS 15066.
"""

import math

import numpy as np

from leeway_controller.safety.people_kernels import Room, least_margin
from leeway_controller.safety.stage_kernels import BRAKING_SHARE
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.gaps import Gaps
from leeway_controller.state.observer import State
from leeway_model.errors import InputError
from leeway_model.geometry import capsule_kernels
from leeway_model.goal import Outcome
from leeway_model.robot import Robot


def room_for(robot: Robot) -> Room:
    """The margins and the speeds of people, from the robot's settings."""
    safety, separation = robot.settings.safety, robot.settings.separation
    uncertain = separation.intrusion + separation.human_uncertainty + separation.robot_uncertainty
    return Room(
        margin=safety.margin,
        known_margin=safety.margin_to_known,
        separation=max(uncertain, safety.margin),
        human_speed=separation.human_speed,
        human_acceleration=separation.human_acceleration,
    )


class RoomForPeople:
    """Turns the `separation` settings into speeds, margins and a stop time.

    `delay` is the time from a command until the arm has followed it, in seconds.
    """

    def __init__(self, robot: Robot, delay: float) -> None:
        self._robot = robot
        self._settings = separation = robot.settings.separation
        self._reaction = delay + separation.reaction_time
        self.room = room_for(robot)
        self._separation = self.room.separation
        #: The time until braking begins, for every gap.
        self.delay = self._reaction if separation.enabled else delay
        stopping = float((robot.limits.velocity / robot.limits.acceleration).max()) / BRAKING_SHARE
        needed = self._separation + separation.human_speed * (self._reaction + stopping)
        if (separation.enabled or separation.rest_before_contact) and needed > robot.settings.distance.range:
            raise InputError(
                f"separation: a person must be sensed from {needed:.2f} m, but distance.range is "
                f"{robot.settings.distance.range:g} m; raise it, or lower safety.stop_time"
            )

    def expects_people(self, state: State) -> bool:
        """Whether any obstacle point may be a person's."""
        return self._settings.enabled or (state.surroundings is not None and state.surroundings.has_people)

    def inside_margin(self, near: Gaps) -> list[int]:
        """The rows that are inside their margins, before any room for people."""
        rows = zip(near.rows["gap"].tolist(), near.rows["known"].tolist(), strict=True)
        return [row for row, (gap, known) in enumerate(rows) if gap < least_margin(self.room, known)]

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
