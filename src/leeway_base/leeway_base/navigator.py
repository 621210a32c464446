"""The base's whole controller without ROS: inputs and goals in, one command a tick out."""

import math
from collections.abc import Sequence

import numpy as np

from leeway_base.driving import Driving
from leeway_base.field.passing import Walker, Walkers
from leeway_base.field.surroundings import Surroundings
from leeway_base.safety import BRAKING_SHARE, SafetyStage, name_row
from leeway_base.settings import BaseSettings
from leeway_model.errors import InputError
from leeway_model.faults import (
    Fault,
    FaultKind,
    describe,
    invalid,
)
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import Journey, Outcome
from leeway_model.robot import Robot
from leeway_model.scene.solids import Obstacle
from leeway_model.scene.state import SceneState
from leeway_model.sensing.clearances import Clearances
from leeway_model.sensing.odometry import Odometry, pose_of
from leeway_model.sensing.people import People
from leeway_model.timing import age_fault

#: Points this near to a tracked person are taken for them, or for the skin's memory of them, in metres.
ON_PERSON = 1.0
#: The base drives over what is lower than this, in metres.
SILL = 0.02
#: The base does not follow its command if it is this far off (m/s, rad/s) for this many seconds.
FOLLOWING_ERROR, FOLLOWING_TIME = (0.2, 0.5), 0.5
#: Once it has stopped it goes on sending zero for this many seconds, and then leaves cmd_vel to others.
SETTLING = 0.5


def _name_nearest(near: Clearances) -> str:
    return name_row(near, int(near.distances.argmin())) if len(near.distances) else "what is in the way"


class Navigator:
    """Turns stations and what is sensed into safe speed commands for the base, one each tick.

    Call `tick` every `dt` seconds. Give it `odometry`, `people`, `observe_cloud` and `clearances`.
    """

    def __init__(self, robot: Robot, settings: BaseSettings, known: Sequence[Obstacle] = ()) -> None:
        self._robot = robot
        self._settings = settings
        self._stale_after = robot.settings.safety.stale_after
        driving = settings.driving
        self.dt = 1.0 / settings.driving.rate
        needed = driving.speed * (driving.delay + driving.speed / driving.acceleration / BRAKING_SHARE / 2)
        if needed + driving.margin > robot.settings.distance.range:
            raise InputError(
                f"the base needs {needed + driving.margin:.2f} m to stop, but distance.range is "
                f"{robot.settings.distance.range:g} m; raise it, or lower driving.speed"
            )
        floor, body = robot.settings.floor or 0.0, robot.body
        top = float((robot.segments(robot.configuration("home"))[:, :, 2].T + body.radii).max())
        self._surroundings = Surroundings(settings, known, floor + SILL, top + driving.margin)
        self._known_at_start = known
        self._safety = SafetyStage(driving, self.dt)
        self.odometry = Odometry(self._stale_after)
        self.people = People(robot.settings.people)
        self.clearances: Clearances | None = None
        self.mission: Driving | None = None
        #: Why the robot was told to stay still. Empty if it was not.
        self.stopped = ""
        #: The faults of the arm's controller, which stop the base too.
        self.arm_faults: tuple[Fault, ...] = ()
        #: Why the base is braking or will not move. Empty when all is well.
        self.faults = self._input_faults(0.0)
        self.command = np.zeros(2)
        self._off_command = 0.0
        self._rested = SETTLING
        self._ticked = math.inf

    @property
    def clearance(self) -> float:
        """The least gap between the robot and anything sensed or known, in metres."""
        return float(self.clearances.distances.min(initial=math.inf)) if self.clearances else math.inf

    def rearrange(self, scene: SceneState) -> None:
        """Follow the controller's changes to the known obstacles."""
        self._surroundings.know(scene.known(self._known_at_start))

    def observe_cloud(self, stamp: float, points: Array) -> None:
        """Take in what is sensed, in the root link's frame. It only shapes the field."""
        fixed_from_root = self.odometry.fixed_from_root(stamp)
        points = poses.apply(fixed_from_root, points[np.isfinite(points).all(axis=1)])
        for centre, _ in self._walkers(stamp).values():
            points = points[np.linalg.norm(points[:, :2] - centre, axis=1) > ON_PERSON]
        self._surroundings.observe(points, fixed_from_root[:2, 3])

    def start(self, journey: Journey) -> Driving:
        """Begin a goal, in place of any other. One that cannot begin ends at once."""
        mission = Driving(self._settings, journey, self._surroundings)
        if self.stopped or self.faults:
            mission.end(
                Outcome.STOPPED if self.stopped else Outcome.FAULT, self.stopped or describe(self.faults)
            )
        else:
            self._end(Outcome.REPLACED, "replaced by a newer goal")
            self.mission = mission
            self._surroundings.circulation = 0.0
        return mission

    def cancel(self) -> None:
        """End the goal in progress. The base brakes."""
        self._end(Outcome.CANCELED, "canceled")

    def reset(self, fault: Fault) -> None:
        """End the goal and forget the people, as when the clock jumps back."""
        self._end(Outcome.FAULT, str(fault))
        self.faults = (fault,)
        self.people = People(self._robot.settings.people)
        self.clearances = None

    def tick(self, now: float) -> Array | None:
        """The next speed and turning speed, or None while it stands with no goal."""
        self.faults = self._overrun(now) or self._input_faults(now)
        if self.stopped or self.faults:
            self._end(
                Outcome.STOPPED if self.stopped else Outcome.FAULT, self.stopped or describe(self.faults)
            )
        command = self._steer(self.mission, now) if self.mission else None
        self.command = self._safety.brake(self.command) if command is None else command
        self._rested = 0.0 if self.mission or self.command.any() else self._rested + self.dt
        return self.command if self._rested < SETTLING else None

    def status(self) -> str:
        """What the base is doing, in words."""
        if self.stopped or self.faults or self.mission is None:
            return describe(self.faults) or self.stopped or "standing"
        held = self._safety.constraint
        return f"{self.mission.activity}, slowing for {held}" if held else self.mission.activity

    def _steer(self, mission: Driving, now: float) -> Array | None:
        assert self.clearances is not None
        near = self.clearances
        people = self._walkers(now)
        wanted = mission.steer(*self.odometry.at(now), people)
        place, twist = self.odometry.at(near.stamp)
        fixed_from_root = pose_of(place)
        walking = np.zeros_like(near.obstacle_points)
        points = poses.apply(fixed_from_root, near.obstacle_points)[:, :2]
        for centre, velocity in sorted(people.values(), key=lambda each: math.hypot(*each.velocity)):
            walking[np.linalg.norm(points - centre, axis=1) < ON_PERSON] = velocity @ fixed_from_root[:2, :3]
        command = self._safety.limit(self.command, wanted, near, twist=twist, walking=walking, now=now)
        mission.min_clearance = min(mission.min_clearance, self.clearance)
        mission.account(self.dt, self._safety.constraint, lambda: _name_nearest(near))
        self.mission = None if mission.result else mission
        return None if mission.result else command

    def _walkers(self, now: float) -> Walkers:
        return {
            number: Walker(at[:2], velocity[:2])
            for number, (at, velocity) in self.people.centres(now).items()
        }

    def _measured_speeds(self, stamp: float | None) -> Array:
        """The odometry's speed and turning speed then, or the newest."""
        _, twist = self.odometry.at(stamp)
        return twist[::2]

    def _overrun(self, now: float) -> tuple[Fault, ...]:
        """The fault of a tick that comes late while the base moves, if this one does.

        After a silence the drive may have stopped by itself, and braking must not set it going again.
        """
        silence = now - self._ticked
        self._ticked = now
        if not (silence > self._stale_after and self.command.any()):
            return ()
        measured = np.zeros(2) if self.odometry.fault(now) else self._measured_speeds(None)
        self.command = measured.clip(np.minimum(self.command, 0), np.maximum(self.command, 0))
        return (Fault(FaultKind.OVERRUN, "the base's node", f"was held up for {silence:.2f} s"),)

    def _input_faults(self, now: float) -> tuple[Fault, ...]:
        near = self.clearances
        stale = age_fault("clearances", near.stamp if near else None, now, self._stale_after)
        if fault := self.odometry.fault(now) or stale:
            return (fault,)
        assert near is not None
        if near.faults or self.arm_faults:
            return near.faults or self.arm_faults
        parts = (near.robot_points, near.obstacle_points, near.obstacle_velocities, near.distances, near.ages)
        if not math.isfinite(sum(part.sum() for part in parts)):
            return (invalid("clearances", "a number in them is not finite"),)
        try:
            twist = self._measured_speeds(now)
            self.odometry.at(near.stamp)
        except InputError as error:
            return (invalid("clearances", error),)
        return self._following_error(twist)

    def _following_error(self, twist: Array) -> tuple[Fault, ...]:
        """Time how long the measured speed and turning speed have been off their command."""
        off = self.mission and (np.abs(twist - self.command) > FOLLOWING_ERROR).any()
        self._off_command = self._off_command + self.dt if off else 0.0
        if self._off_command <= FOLLOWING_TIME + self._settings.driving.delay:
            return ()
        detail = (
            f"does not follow cmd_vel: it moves at {twist[0]:.2f} m/s and {twist[1]:.2f} rad/s; "
            "check the topic and whether it is stamped"
        )
        return (Fault(FaultKind.FOLLOWING_ERROR, "the base", detail),)

    def _end(self, outcome: Outcome, message: str) -> None:
        if self.mission:
            self.mission.end(outcome, message)
            self.mission = None
