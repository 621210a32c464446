"""Takes the arm along a way, as fast as it may go."""

import numpy as np

from leeway_controller.guidance import way_kernels
from leeway_controller.guidance.guide import Progress
from leeway_controller.guidance.way import Way
from leeway_controller.safety import stage_kernels
from leeway_controller.safety.people import room_for
from leeway_controller.safety.stage import smoothing_ticks
from leeway_controller.state.observer import State, Target
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot

#: The speed asked for leads the arm's by no more than it gains in this time, in seconds.
LEAD_TIME = 0.04
#: In sizes of the arm: it is on the way within this, has stopped going along at this, and has arrived within
#: this.
ON_THE_WAY, OFF_THE_WAY, ARRIVED = 0.03, 0.15, 0.0005
#: Near things it slows to no less than this share of the way's top speed, so that it slides along a margin.
LEAST_SHARE = 0.15
#: Progress counts in steps of this many seconds at the tool's speed.
PROGRESS_TIME = 0.05


def time_ahead(robot: Robot, seconds: float, v: Array) -> float:
    """How far an arm gets that keeps the velocity `v` for so long and then brakes, in seconds at `v`."""
    return seconds + stage_kernels.stop_time(v, robot.limits.acceleration) / stage_kernels.BRAKING_SHARE / 2


class Follower:
    """Gives each tick's target on a way. `buffer` is as in `Target`.

    It has no clock. The arm's own position says how far it has come, so whatever slows it only delays it.
    """

    def __init__(self, robot: Robot, way: Way, buffer: float) -> None:
        self._robot, self.way, self._buffer = robot, way, buffer
        self._take_settings()
        self.place = 0.0
        self._speed: float | None = None
        self.progress = Progress()
        self.arrived = False

    def target(self, state: State, dt: float) -> Target:
        """The target for the tick after that of `state`."""
        way, robot = self.way, self._robot
        if self._settings is not robot.settings:
            self._take_settings()
        self.place, off = way.locate(state.q, self.place)
        step = PROGRESS_TIME * min(way.settings.tool_speed, 0.4 * robot.size) * way.speed_scale
        self.progress.note(way.length - self.place + off, step, dt)
        self.arrived = way.length - self.place < ARRIVED * robot.size and off < ON_THE_WAY * robot.size

        actual = max(way.speed_of(state.v, self.place), 0.0)
        speed = actual if self._speed is None else self._speed
        place = self.place + speed * dt
        gain = way.acceleration(place, speed)
        top = way.top_speed(place + speed * dt / 2)
        top = min(top, max(self._stoppable(state, place), LEAST_SHARE * top))
        keeping = min(max((OFF_THE_WAY - off / robot.size) / (OFF_THE_WAY - ON_THE_WAY), 0.0), 1.0)
        speed = min(speed + gain * dt, actual + gain * LEAD_TIME, keeping * top)
        self._speed = speed
        here = way.at(place)
        return Target(
            None,
            configuration=here,
            velocity=(way.at(place + speed * dt) - here) / dt,
            speed_scale=way.speed_scale,
            buffer=self._buffer,
            planned=keeping == 1.0,
        )

    def _take_settings(self) -> None:
        robot = self._robot
        self._settings = settings = robot.settings
        delay = settings.safety.delay + smoothing_ticks(robot) / settings.controller.rate
        braking = stage_kernels.BRAKING_SHARE * robot.limits.acceleration
        self._stage = (tuple(room_for(robot)), settings.safety.self_margin, delay, braking)
        if self.way.settings is not settings.controller:
            self.way.retime(robot)

    def _stoppable(self, state: State, place: float) -> float:
        """The speed that the safety stage will allow. Asked for more, it would make the arm swerve."""
        own = state.own.in_full(np.arange(len(state.own.gaps)))
        return way_kernels.stoppable_speed(
            self._stage, state.guarded.rows, own.rows, state.twists, self.way.tangent(place)
        )

    def ahead(self, seconds: float, v: Array) -> Array:
        """The poses that the arm passes if it keeps the speed of `v` for so long, and then brakes."""
        speed = max(self.way.speed_of(v, self.place), 0.0)
        return self.way.between(self.place, self.place + speed * time_ahead(self._robot, seconds, v))
