"""Follows a joint trajectory on a clock of its own, which slows or pauses while the arm is off the plan."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance.guide import STALL_TIME, Guide, Progress
from leeway_controller.missions.mission import BUFFER_TIME, Mission, in_the_clear
from leeway_controller.missions.pacing import Pacing
from leeway_controller.outputs.setpoint import Setpoint
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint, name_all
from leeway_controller.state.observer import State, Target
from leeway_controller.state.stirring import Stirring
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome
from leeway_model.robot import Robot
from leeway_model.trajectory import Trajectory

#: Besides controller.rejoin_distance, the clock stops at these errors of the tool's turn and of any joint.
REJOIN_ANGLE, REJOIN_JOINTS = 0.05, 0.5
#: The share of the acceleration limits with which the clock may change its pace.
PACE_SHARE = 0.9
#: Measured speeds are differences over this many seconds.
SPEED_WINDOW = 0.02
#: The arm has stopped once no joint is commanded faster than this, in rad/s.
STILL = 0.01


@dataclass(frozen=True, eq=False)
class Tolerances:
    """How far the joints may be from a plan, on its path and at its goal.

    `path` and `goal` are (2, n) each, for positions and speeds, as in FollowJointTrajectory: 0 for default,
    -1 for none.
    """

    path: Array | float = 0.0
    goal: Array | float = 0.0
    #: How many seconds after the plan's own duration the goal must be met. Pauses count.
    goal_time: float = 0.0


class _Sample(NamedTuple):
    """Measured joint positions, and their time in seconds."""

    stamp: float
    q: Array


class Following(Mission):
    """Takes the joints along a plan, and judges how well they keep to it.

    Raises `InputError` for a plan that leaves the joint limits or does not end at rest.

    It starts `wait` seconds from now. A first point later than time 0 is approached from where the arm is.
    """

    def __init__(
        self,
        robot: Robot,
        plan: Trajectory,
        tolerances: Tolerances,
        setpoint: Setpoint,
        *,
        wait: float,
        guide: Guide,
    ) -> None:
        self._robot = robot
        self._settings = robot.settings.controller
        limits = robot.limits
        plan = robot.winding.plan(plan, setpoint.q)
        _check_plan(robot, plan)
        if plan.times[0] > 0:
            v = np.vstack([setpoint.v * (wait == 0), plan.v])
            plan = Trajectory(np.append(0.0, plan.times), np.vstack([setpoint.q, plan.q]), v)
        super().__init__(robot.world_from_tool(plan.q[-1]), guide)
        self._joining = Progress()
        self._stirring = Stirring(robot)
        self.plan = plan
        self._wait = wait
        self._elapsed = 0.0
        #: The plan's time, and how fast that runs.
        self.clock = self.pace = 0.0
        self._pacing = Pacing(plan, limits)
        self._target = Target(None, configuration=plan.q[0], velocity=0 * plan.q[0])

        shape = (2, len(setpoint.q))
        path, goal = np.broadcast_to(tolerances.path, shape), np.broadcast_to(tolerances.goal, shape)
        self._approach_tolerance = _resolved(path, math.inf)
        self._path_tolerance = _resolved(path, self._settings.path_tolerance)
        self._goal_tolerance = _resolved(goal, self._settings.joint_tolerance)
        self._goal_time = tolerances.goal_time
        self._paused = self._settling = 0.0
        self._samples: deque[_Sample] = deque()
        #: (2, n) each: positions and speeds.
        self.desired = np.array([plan.q[0], 0 * plan.q[0]])
        self.actual = np.array([setpoint.measured, setpoint.v])

    @property
    def target(self) -> Target:
        return self._target

    @property
    def activity(self) -> str:
        if self._elapsed < self._wait:
            return "waiting for the plan's start"
        doing = "following"
        if self._paused:
            doing = "paused in" if self.clock else "joining"
        doing += f" the plan, at {self.clock:.1f} of {self.plan.duration:.1f} s"
        return f"{doing}, {self.guide.activity}" if self.guide.activity else doing

    def hold(self, rest: Array) -> Target:
        return Target(self.world_from_goal, configuration=self.plan.q[-1], buffer=self._target.buffer)

    def update(
        self,
        state: State,
        setpoint: Setpoint,
        dt: float,
        active_constraints: Callable[[], list[ActiveConstraint]],
    ) -> None:
        self._elapsed += dt
        q, v, acceleration = self.plan.at(self.clock)
        self.desired = np.array([q, v * self.pace])
        self.actual = np.array([setpoint.measured, self._speeds(setpoint)])
        _, self.position_error, self.orientation_error = row_kernels.pose_error(
            state.world_from_tool, self._robot.world_from_tool(q), 0
        )
        # How far the arm is off the plan, scaled so that the clock stops at 1.
        deviation = max(
            self.position_error / self._settings.rejoin_distance,
            self.orientation_error / REJOIN_ANGLE,
            np.abs(q - state.q).max() / REJOIN_JOINTS,
        )
        started, finished = self._elapsed > self._wait, self.clock >= self.plan.duration
        self.clock = min(self.clock + self.pace * dt, self.plan.duration)
        self.pace = self._next_pace(started * min(max(2 * (1 - deviation), 0.0), 1.0), v, acceleration, dt)
        self._paused = self._paused + dt if started and deviation > 0.75 else 0.0
        here, ahead = self.plan.at(self.clock)[0], self.plan.at(self.clock + self.pace * dt)[0]
        stalled = self._paused > BUFFER_TIME / 2 or self._settling > BUFFER_TIME / 2
        growth = 1 if self._stirring.update(state, dt) else in_the_clear(self._robot, state) - stalled
        buffer = min(max(self._target.buffer + growth * dt / BUFFER_TIME, 0.0), 1.0)
        self._target = Target(None, configuration=here, velocity=(ahead - here) / dt, buffer=buffer)
        if self.clock or not (deviation > 0.75 or self.guide.busy):
            self.guide.restart()
        else:
            self._joining.note(deviation, 1.0, dt)
            stuck = deviation > 0.75 and self._joining.stalled > STALL_TIME + BUFFER_TIME / 2
            if (detour := self.guide.steer(state, self._target, stuck, dt)) and self.guide.busy:
                self._target = detour
        if started:
            self._settling = self._settling + dt if finished and not self._paused else 0.0
            self._check_tolerances(finished, setpoint, active_constraints)

    def _next_pace(self, wanted: float, v: Array, acceleration: Array, dt: float) -> float:
        """The clock's next pace, as near `wanted` as keeps every joint's acceleration within its limit.

        That acceleration is a pace^2 + v d(pace)/dt.
        """
        limits = PACE_SHARE * self._robot.limits.acceleration
        speeds = np.maximum(np.abs(v), 1e-9)
        along = np.sign(v) * acceleration * self.pace**2
        up, down = (max(((limits - side * along) / speeds).min(), 0.0) * dt for side in (1, -1))
        top = self._pacing.top(self.clock, self.clock + min(self.pace + up, 1.0) * dt)
        return float(min(max(wanted * top, self.pace - down), self.pace + up))

    def _speeds(self, setpoint: Setpoint) -> Array:
        samples, stamp = self._samples, setpoint.stamp or 0.0
        if not samples or stamp > samples[-1].stamp:
            samples.append(_Sample(stamp, setpoint.measured))
        while len(samples) > 2 and stamp - samples[1].stamp >= SPEED_WINDOW:
            samples.popleft()
        oldest = samples[0]
        if stamp > oldest.stamp:
            return (setpoint.measured - oldest.q) / (stamp - oldest.stamp)
        return setpoint.v

    def _check_tolerances(
        self, finished: bool, setpoint: Setpoint, active_constraints: Callable[[], list[ActiveConstraint]]
    ) -> None:
        errors = np.abs(self.desired - self.actual)
        tolerance = self._path_tolerance if self.clock else self._approach_tolerance
        late = self._elapsed - self._wait - self.plan.duration
        if finished and (errors <= self._goal_tolerance).all() and np.abs(setpoint.v).max() < STILL:
            self.end(Outcome.REACHED, f"followed the plan{self._pacing.describe()}")
        elif not finished and (errors > tolerance).any():
            self.end(
                Outcome.BLOCKED, self._worst(errors, tolerance, "path") + _held_back_by(active_constraints())
            )
        elif 0 < self._goal_time < late or (not self._goal_time and self._settling > self._settings.patience):
            where = (
                self._worst(errors, self._goal_tolerance, "goal") if finished else f"still {self.activity}"
            )
            self.end(
                Outcome.TIMED_OUT,
                f"{late:.2f} s after the plan's end, {where}{_held_back_by(active_constraints())}",
            )
        elif self._paused > self._settings.timeout:
            self.end(
                Outcome.BLOCKED,
                f"{self.activity}, for {self._paused:.0f} s{_held_back_by(active_constraints())}",
            )

    def _worst(self, errors: Array, tolerance: Array, name: str) -> str:
        if (errors <= tolerance).all():
            return "the arm is still moving"
        row, joint = np.unravel_index((errors / tolerance).argmax(), errors.shape)
        return (
            f"the {('position', 'speed')[row]} of {self._robot.joint_names[joint]} is off by "
            f"{errors[row, joint]:.3g}, and the {name} tolerance is {tolerance[row, joint]:g}"
        )


def _held_back_by(active_constraints: list[ActiveConstraint]) -> str:
    return f"; held back by {name_all(active_constraints)}" if active_constraints else ""


def _resolved(asked: Array, default: float) -> Array:
    """The tolerances (2, n) in force: the default for 0, and Inf for a negative one.

    Speeds have no default.
    """
    return np.where(asked > 0, asked, np.where(asked < 0, np.inf, [[default], [np.inf]]))


def _check_plan(robot: Robot, plan: Trajectory) -> None:
    lower, upper = robot.limits.lower, robot.limits.upper
    # The first point may be where an arm stands that has to come back within its limits.
    outside = (plan.q < np.minimum(lower, plan.q[0]) - 1e-6) | (plan.q > np.maximum(upper, plan.q[0]) + 1e-6)
    outside[-1] = (plan.q[-1] < lower - 1e-6) | (plan.q[-1] > upper + 1e-6)
    if outside.any():
        point, j = np.argwhere(outside)[0]
        raise InputError(
            f"point {point}: {robot.joint_names[j]} is {plan.q[point, j]:g}, "
            f"outside its limits {lower[j]:g} to {upper[j]:g}"
        )
    if np.abs(plan.v[-1]).max() > STILL:
        raise InputError(
            f"the last point is not at rest: {robot.joint_names[np.abs(plan.v[-1]).argmax()]} moves"
        )
