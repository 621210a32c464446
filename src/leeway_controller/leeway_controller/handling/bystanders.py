"""Tells when someone is at work within a hand's swing of the arm, and which way to withdraw."""

import numpy as np

from leeway_controller.state.observer import State
from leeway_controller.state.stirring import Stirring
from leeway_model.geometry import capsule_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.gripper_settings import GripperSettings
from leeway_model.sensing.clearances import MOVING_SPEED, SKIN_TOPIC, Clearances

#: On its line the arm cannot dodge, so it makes way this many seconds early: about the time to get out.
FORESIGHT = 1.0
#: One place is kept for each cube of this size, in metres.
CELL = 0.05
#: The tool withdraws at this many times the distance that it lacks, a second.
GAIN = 3.0


class Bystanders:
    """Keeps the places where something has lately moved, and says whether the arm must make way.

    A hand covers 0.3 m before a camera can tell that it is coming, and it tends to come back to where it has
    been. So its measured speed cannot say that the arm may go on. The skin is left out, as its beams make
    still things seem to move while they pass over them.
    """

    def __init__(self, robot: Robot, settings: GripperSettings) -> None:
        self._robot, self._settings = robot, settings
        self._coming = Stirring(robot, FORESIGHT)
        self._heard: Clearances | None = None
        #: (n, 3) in the world frame, and when something last moved at each.
        self._places: Array = np.empty((0, 3))
        self._stamps: Array = np.empty(0)
        self._within_swing = False

    def update(self, state: State, dt: float) -> bool:
        """Account for one tick, and answer."""
        if state.surroundings and (heard := state.surroundings.clearances) is not self._heard:
            self._heard = heard
            self._note(heard)
            self._within_swing = bool(self._lacks(state, self._robot.body.bodies > 0).any())
        return self._coming.update(state, dt) or self._within_swing

    def withdrawal(self, state: State) -> Array:
        """The tool's twist that takes it out of the swing, in world axes. It never leads downwards."""
        lacks, twist = self._lacks(state, self._robot.body.at_tool), np.zeros(6)
        if lacks.any():
            from_each = state.world_from_tool[:3, 3] - self._places
            away = (lacks**2 / np.maximum(np.linalg.norm(from_each, axis=1), 1e-6)) @ from_each
            away[2] = max(away[2], 0.0)
            speed = min(GAIN * lacks.max(), self._robot.settings.controller.tool_speed)
            twist[:3] = speed * away / max(np.linalg.norm(away), 1e-9)
        return twist

    def _lacks(self, state: State, capsules: Array) -> Array:
        """How far each place is inside the swing of those capsules, in metres."""
        radii = self._robot.body.radii[capsules]
        gaps = capsule_kernels.least_point_gaps(state.segments[capsules], radii, self._places)
        return np.asarray(np.maximum(self._settings.swing - gaps, 0.0))

    def _note(self, heard: Clearances) -> None:
        fast = np.flatnonzero(np.linalg.norm(heard.obstacle_velocities, axis=1) > MOVING_SPEED)
        exempt = (SKIN_TOPIC, *self._robot.settings.separation.exempt)
        moving = heard.obstacle_points[[row for row in fast if heard.sources[row] not in exempt]]
        if len(moving) or len(self._places):
            recent = np.abs(heard.stamp - self._stamps) < self._settings.calm_time
            places = np.concatenate([moving, self._places[recent]])
            stamps = np.concatenate([np.full(len(moving), heard.stamp), self._stamps[recent]])
            _, newest = np.unique(np.floor(places / CELL), axis=0, return_index=True)
            self._places, self._stamps = places[newest], stamps[newest]
