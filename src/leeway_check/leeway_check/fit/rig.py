"""One camera's frames with the arm that they show, and a guess at the errors of their poses and stamps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from leeway_check.fit.views import View
from leeway_check.motion import Motion
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.settings import SourceSettings
from leeway_model.robot.shell import Shell

#: Two frames show the same pose if no point of the arm is farther apart than this share of its size.
SAME_POSE = 0.05
#: Velocities are taken over this long, in seconds.
MOMENT = 0.001


class Shot(NamedTuple):
    """A frame, and where tf has its sensor: on that body of the arm, or with 0 in the world."""

    stamp: float
    view: View
    body: int
    body_from_sensor: Array


class Guess(NamedTuple):
    """The true pose of the sensor in the frame that tf gives it, and the seconds to add to its stamps."""

    correction: Array
    lateness: float = 0.0

    def moved(self, step: Array) -> "Guess":
        """The guess after a step: a shift and a turn in the sensor's frame, and then seconds."""
        return Guess(self.correction @ pin.exp6(step[:6]).homogeneous, self.lateness + float(step[6]))


class Rig(NamedTuple):
    """What every part of the fit works with."""

    robot: Robot
    shell: Shell
    motion: Motion
    settings: SourceSettings

    def joints(self, shot: Shot, guess: Guess, later: float = 0.0) -> Array:
        """The joints' positions as the frame was taken, or as they are heading `later` seconds on."""
        q, v = self.motion.at(shot.stamp + guess.lateness)
        return np.asarray(q + later * v)

    def world_from_sensor(self, shot: Shot, guess: Guess, later: float = 0.0) -> Array:
        """Where the sensor was."""
        world_from_body = self.robot.chain.forward(self.joints(shot, guess, later))[0][shot.body]
        return np.asarray(world_from_body @ shot.body_from_sensor @ guess.correction)

    def sensor_from_links(self, shot: Shot, guess: Guess, later: float = 0.0) -> Array:
        """Where the shell's links were, as (links, 4, 4)."""
        placed = self.shell.place(self.joints(shot, guess, later), self.motion.fingers(shot.stamp))
        return np.asarray(poses.inverse(self.world_from_sensor(shot, guess, later)) @ placed)

    def draw(self, shot: Shot, sensor_from_links: Array) -> tuple[Array, Array]:
        """The model's depths and faces in the frame's view, as `Shell.draw` gives them."""
        view = shot.view
        return self.shell.draw(view.shape, view.pinhole, view.view_from_sensor @ sensor_from_links)

    def distances(self, shots: Sequence[Shot]) -> Array:
        """(k, k): the farthest that a capsule's end has moved between any two frames, in metres."""
        ends = self.robot.segments_of_many(np.array([self.motion.at(shot.stamp)[0] for shot in shots]))
        ends = ends.reshape(len(shots), -1, 3)
        return np.array([np.linalg.norm(ends - each, axis=2).max(axis=1) for each in ends])

    def pose_numbers(self, shots: Sequence[Shot]) -> Array:
        """For each frame, the number of the first that shows the arm in the same pose."""
        same, numbers = self.distances(shots) < SAME_POSE * self.robot.size, np.full(len(shots), -1)
        for first in range(len(shots)):
            if numbers[first] < 0:
                numbers[same[first] & (numbers < 0)] = first
        return numbers

    def most_varied(self, shots: Sequence[Shot], count: int) -> list[Shot]:
        """Up to so many frames, with the arm in poses as different as there are."""
        distances, chosen = self.distances(shots), [len(shots) // 2]
        distances += 1e-6 * np.abs(np.subtract.outer(*[np.arange(len(shots))] * 2))  # Or else, times.
        while len(chosen) < min(count, len(shots)):
            chosen.append(int(distances[chosen].min(axis=0).argmax()))
        return [shots[number] for number in sorted(chosen)]
