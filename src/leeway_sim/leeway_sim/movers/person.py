"""How a simulated person moves: by a recording, walking past, or walking up and reaching in."""

import math
from abc import ABC, abstractmethod
from pathlib import Path

import numpy as np

from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_model.scene.settings import Person
from leeway_model.sensing import skeleton
from leeway_sim.movers.body import (
    ANKLE,
    FOREARM,
    HIPS,
    NECK,
    SHIN,
    SHOULDERS,
    SPINE,
    THIGH,
    UPPER_ARM,
    whole_body,
)
from leeway_sim.movers.bvh import read_bvh
from leeway_sim.movers.tracks import read_tracks

STRIDE = 1.3
#: How far they lean as they reach (rad), and the heights above their feet that they reach to.
LEAN, HEIGHTS, USUAL_HEIGHT = 0.35, (0.85, 1.5), 1.1
#: From the elbow to the fingertips.
LOWER_ARM = FOREARM + skeleton.HAND + skeleton.RADII[skeleton.NAMES.index("right hand")]
_ANKLES = [skeleton.JOINTS.index(f"{side}_ankle") for side in skeleton.SIDES]
_RIGHT_SHOULDER, _RIGHT_ELBOW, _RIGHT_WRIST = (
    skeleton.JOINTS.index(f"right_{joint}") for joint in ("shoulder", "elbow", "wrist")
)


class Actor(ABC):
    """Moves one person."""

    @abstractmethod
    def joints(self, time: float) -> Array:
        """The person's joints (15, 3) in the world at `time`."""

    def tracked_joints(self, time: float) -> Array:
        """The same as a tracker reports them, before its noise. NaN is a joint that it does not see."""
        return self.joints(time)


class Player(Actor):
    """Moves a person by a recording.

    It plays forwards and then backwards, so that it never jumps. It starts at the person's `xyz`.
    The body moves smoothly, while its tracker reports the recording's own gaps and glitches.
    """

    def __init__(self, person: Person) -> None:
        motion = (
            read_bvh(Path(person.bvh), person.bvh_scale) if person.bvh else read_tracks(Path(person.tracks))
        )
        body = motion.positions if person.bvh else whole_body(motion)
        ground = np.median(body[:, _ANKLES, 2].min(axis=1)) - ANKLE
        start = np.append(body[0, skeleton.PELVIS, :2], ground)
        world_from_start = poses.from_xyz_rpy(person.xyz, (0, 0, person.yaw))
        #: (frames, 15, 3), in the world.
        self.frames = poses.apply(world_from_start, body - start)
        self._recorded = poses.apply(world_from_start, motion.positions - start)
        self._person, self._period = person, motion.period
        #: Of one way through, in seconds.
        self.duration = (len(body) - 1) * motion.period

    def joints(self, time: float) -> Array:
        place = self._place(time)
        before, after = self.frames[max(math.floor(place), 0)], self.frames[math.ceil(place)]
        return before + place % 1 * (after - before)

    def tracked_joints(self, time: float) -> Array:
        return self.joints(time) if self._person.bvh else self._recorded[round(self._place(time))]

    def _place(self, time: float) -> float:
        """How many frames into the recording it is."""
        last = len(self.frames) - 1
        played = max(time - self._person.wait, 0.0) / self._period
        played = played % max(2 * last, 1e-9) if self._person.repeat else min(played, 2 * last)
        return last - abs(played - last)


class Walker(Actor):
    """Walks straight from the person's `xyz` to `walk_to`, and stays."""

    def __init__(self, person: Person) -> None:
        way = np.subtract(person.walk_to or person.xyz, person.xyz)
        self._person = person
        self._length = math.hypot(*way[:2])
        self._world_from_start = poses.from_xyz_rpy(person.xyz, (0, 0, math.atan2(way[1], way[0])))

    def joints(self, time: float) -> Array:
        walked = min(max(time - self._person.wait, 0.0) * self._person.speed, self._length)
        swing = 0.4 * math.sin(math.tau * walked / STRIDE) * min((self._length - walked) / 0.2, 1.0)
        return poses.apply(self._world_from_start, _body(walked, swing, 0.0))


class Reacher(Actor):
    """Walks straight towards `base`, puts the right hand's fingertips at `reach_to`, and backs away again.

    Where that is too low to reach from the floor, the floor is taken for a table and they stand lower.
    """

    def __init__(self, person: Person, base: Array, floor: float) -> None:
        self._person = person
        target = np.array(person.reach_to)
        height = target[2] - floor if HEIGHTS[0] <= target[2] - floor <= HEIGHTS[1] else USUAL_HEIGHT
        shoulder = _body(0.0, 0.0, LEAN)[_RIGHT_SHOULDER]
        ahead = math.sqrt((0.95 * (UPPER_ARM + LOWER_ARM)) ** 2 - (shoulder[2] - height) ** 2)
        self._target = np.array([shoulder[0] + ahead, shoulder[1], height])
        yaw = math.atan2(base[1] - target[1], base[0] - target[0]) + person.yaw
        self._world_from_spot = poses.from_xyz_rpy(target, (0, 0, yaw)) @ poses.from_xyz_rpy(-self._target)
        walking = max(1.5 * person.walk / person.speed, 1e-3)
        self._times = np.cumsum(
            [person.wait, walking, person.reach_time, person.hold, person.reach_time, walking]
        )

    def joints(self, time: float) -> Array:
        time = time % self._times[-1] if self._person.repeat else time
        come, reach = (
            _eased(np.interp(time, self._times, ramp)) for ramp in ((0, 1, 1, 1, 1, 0), (0, 0, 1, 1, 0, 0))
        )
        away = self._person.walk * (1 - come)
        swing = 0.4 * math.sin(math.tau * away / STRIDE) * min(self._person.walk * come / 0.2, 1.0)
        joints = _body(-away, swing, LEAN * reach)
        shoulder, elbow, wrist = joints[_RIGHT_SHOULDER], joints[_RIGHT_ELBOW], joints[_RIGHT_WRIST]
        resting = elbow + (wrist - elbow) * LOWER_ARM / FOREARM
        rise = 1 - (1 - reach) ** 3  # The hand rises first.
        tips = resting + (self._target - resting) * (reach, reach, rise)
        elbow = _bend(shoulder, tips)
        joints[_RIGHT_ELBOW] = elbow
        joints[_RIGHT_WRIST] = elbow + (tips - elbow) * FOREARM / LOWER_ARM
        return poses.apply(self._world_from_spot, joints)


def _eased(share: float) -> float:
    return share * share * (3 - 2 * share)


def _down(angle: float) -> Array:
    """A unit vector, swung forwards from straight down."""
    return np.array([math.sin(angle), 0.0, -math.cos(angle)])


def _body(x: float, swing: float, lean: float) -> Array:
    """The joints (15, 3) of a walking person who faces +x, with the feet at z = 0."""
    pelvis = np.array([x, 0.0, ANKLE + (THIGH + SHIN) * math.cos(swing)])
    neck = pelvis - SPINE * _down(-lean)
    joints = [neck - NECK * _down(-lean), neck, pelvis]
    for side in (1, -1):
        shoulder, hip = neck + np.array([0, side * SHOULDERS, 0]), pelvis + np.array([0, side * HIPS, 0])
        elbow = shoulder + UPPER_ARM * _down(-0.6 * side * swing - 0.1)
        knee = hip + THIGH * _down(side * swing)
        joints += [shoulder, elbow, elbow + FOREARM * _down(0.4 - 0.6 * side * swing)]
        joints += [hip, knee, knee + SHIN * _down(side * swing - 0.4 * abs(swing))]
    return np.array(joints)


def _bend(shoulder: Array, tips: Array) -> Array:
    """Where the elbow is: below and behind the line between the two."""
    length = float(np.linalg.norm(tips - shoulder))
    along = (tips - shoulder) / length
    aside = np.cross((0, 1.0, 0), along)
    out = (length**2 + UPPER_ARM**2 - LOWER_ARM**2) / (2 * length)
    return shoulder + out * along + math.sqrt(max(UPPER_ARM**2 - out**2, 0.0)) * aside / np.linalg.norm(aside)


def actors(robot: Robot, scene: Scene) -> dict[str, Actor]:
    """What moves each of a scene's people, by name."""
    base = (robot.world_from_mount if robot.settings.mount else robot.chain.parent_from_joint[0])[:3, 3]
    return {person.name: actor(person, base, robot.settings.floor or 0.0) for person in scene.people}


def actor(person: Person, base: Array, floor: float) -> Actor:
    """What moves a person: whichever of the three their settings ask for."""
    if person.bvh or person.tracks:
        return Player(person)
    return Walker(person) if person.walk_to else Reacher(person, base, floor)
