"""A path of the joints, and how fast the arm may go at each place on it."""

import numpy as np

from leeway_controller.guidance import way_kernels
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.trajectory import Trajectory

#: The share of the acceleration limits that a way uses. The rest is for keeping to it.
ACCELERATION_SHARE = 0.85
#: A bend alone may use this share of that.
BEND_SHARE = 0.9
#: Poses that are nearer together than this are one, in metres.
TINY = 1e-6


class Way:
    """Closely spaced `poses` (k, n), timed by the joints' limits and the tool's speeds.

    A place on it is the distance from its start, with each joint's motion counted by its lever, in metres.
    """

    def __init__(self, robot: Robot, poses: Array, levers: Array, speed_scale: float) -> None:
        spans = np.linalg.norm(np.diff(poses, axis=0) * levers, axis=1)
        poses = poses[np.append(spans > TINY, True)]
        if len(poses) < 3:  # It needs a pose between its ends to move at.
            poses = np.linspace(poses[0] if len(poses) > 1 else poses[0] - TINY, poses[-1], 3)
        self.poses, self._levers, self.speed_scale = poses, levers, speed_scale
        self._spans = np.linalg.norm(np.diff(poses, axis=0) * levers, axis=1)
        self.along = np.append(0.0, self._spans.cumsum())
        self.length = float(self.along[-1])
        chords = np.diff(poses, axis=0) / self._spans[:, None]
        bends = 2 * np.diff(chords, axis=0) / (self._spans[1:] + self._spans[:-1])[:, None]
        self._tangents = np.vstack([chords[0], (chords[1:] + chords[:-1]) / 2, chords[-1]])
        self._curvatures = np.vstack([bends[0], bends, bends[-1]])
        tools, jacobians = robot.chain.tips(poses, robot.chain.body_from_tool)
        #: (k, 3): where the tool goes, in the world frame.
        self.tool_path: Array = tools[:, :3, 3]
        twists = np.einsum("kij,kj->ki", jacobians, self._tangents).reshape(-1, 2, 3)
        self._tool_rates = np.linalg.norm(twists, axis=2)
        self._accelerations = ACCELERATION_SHARE * robot.limits.acceleration
        self.retime(robot)

    def retime(self, robot: Robot) -> None:
        """Work out the top speeds with the robot's present settings."""
        self.settings = settings = robot.settings.controller
        joints = np.minimum(robot.limits.velocity, self.speed_scale * settings.tool_turn_speed)
        tool = self.speed_scale * np.array([settings.tool_speed, settings.tool_turn_speed])
        paces = np.hstack([np.abs(self._tangents) / joints, self._tool_rates / tool]).max(axis=1)
        bending = (np.abs(self._curvatures) / (BEND_SHARE * self._accelerations)).max(axis=1)
        squares = (1 / np.maximum(paces**2, bending))[::-1].copy()
        squares[0] = 0.0
        backwards = (self._spans[::-1].copy(), -self._tangents[::-1], self._curvatures[::-1].copy())
        way_kernels.limit_gain(squares, *backwards, self._accelerations)
        self._squares = squares[::-1].copy()

    def locate(self, q: Array, since: float) -> tuple[float, float]:
        """The place that `q` has come to from the place `since`, and how far off the way it is."""
        return way_kernels.locate(self.poses, self.along, self._levers, q, since)

    def at(self, place: float) -> Array:
        """The pose at a place. Beyond the end it is the last."""
        k = self._leg(place)
        share = min((place - self.along[k]) / self._spans[k], 1.0)
        return np.asarray(self.poses[k] + share * (self.poses[k + 1] - self.poses[k]))

    def between(self, start: float, end: float) -> Array:
        """The poses from one place to another."""
        return np.vstack(
            [self.at(start), self.poses[(start < self.along) & (self.along < end)], self.at(end)]
        )

    def tangent(self, place: float) -> Array:
        """The joints' velocities at a place, for a speed of 1."""
        return np.asarray(self._tangents[self._leg(place)])

    def speed_of(self, v: Array, place: float) -> float:
        """How fast the joint velocities `v` take the arm along the way, at a place."""
        return float((v * self.tangent(place)) @ self._levers**2)

    def acceleration(self, place: float, speed: float) -> float:
        """The fastest that the speed may rise at a place."""
        k = self._leg(place)
        spare = self._accelerations - np.sign(self._tangents[k]) * self._curvatures[k] * speed**2
        return max(float((spare / (np.abs(self._tangents[k]) + 1e-12)).min()), 0.0)

    def top_speed(self, place: float) -> float:
        """The most speed at a place with which the rest of the way keeps the limits."""
        return float(np.interp(place, self.along, self._squares)) ** 0.5

    def trajectory(self) -> Trajectory:
        """The way from rest to rest at its top speeds."""
        squares = self._squares.copy()
        squares[0] = 0.0
        way_kernels.limit_gain(squares, self._spans, self._tangents, self._curvatures, self._accelerations)
        speeds = np.sqrt(squares)
        times = np.append(0.0, (2 * self._spans / (speeds[1:] + speeds[:-1])).cumsum())
        return Trajectory(times, self.poses, self._tangents * speeds[:, None])

    def _leg(self, place: float) -> int:
        return min(int(self.along.searchsorted(place, "right")), len(self._spans)) - 1
