"""The whole controller without ROS: inputs and goals in, one command a tick out."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from leeway_controller import warm_up
from leeway_controller.guidance.choice import make_guide
from leeway_controller.guidance.guide import Guide
from leeway_controller.guidance.planner import Planner
from leeway_controller.guidance.revisit import Revisit
from leeway_controller.handling.handler import Handler
from leeway_controller.handling.stroke import Heading
from leeway_controller.hierarchy.choice import build_law
from leeway_controller.missions.following import Following, Tolerances
from leeway_controller.missions.handling import Context, HandlingMission
from leeway_controller.missions.limit_excess import LimitExcess
from leeway_controller.missions.mission import Mission
from leeway_controller.missions.picking import Picking
from leeway_controller.missions.placing import Placing
from leeway_controller.missions.reaching import Reaching
from leeway_controller.missions.standstill import Standstill
from leeway_controller.missions.streaming import Stream
from leeway_controller.outputs.setpoint import Command, Setpoint
from leeway_controller.outputs.torque.control import COMMAND_SHARE, TorqueControl
from leeway_controller.perception import NOTHING_NEAR, Perception
from leeway_controller.safety import stage_kernels
from leeway_controller.safety.stage import SafetyStage
from leeway_controller.state.constraints import ActiveConstraint, name_all
from leeway_controller.state.observer import State, Target
from leeway_controller.state.tick_rate import TickRate
from leeway_model.errors import InputError
from leeway_model.faults import (
    Fault,
    FaultKind,
    describe,
)
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Outcome
from leeway_model.handling import Pick, Place
from leeway_model.robot import Robot
from leeway_model.robot.held import Held
from leeway_model.robot.settings import RobotSettings
from leeway_model.robot.winding import DriverWinding
from leeway_model.sensing.clearances import Clearances
from leeway_model.settings import MAX_MAGNITUDE
from leeway_model.trajectory import Trajectory

STOPPED = "stopped; call resume to go on"
SOLVE_FAILED = Fault(FaultKind.SOLVER, "the solve", "failed")


class Controller:
    """Turns goals and sensed obstacles into safe joint commands, one each tick.

    Call `tick` every `dt` seconds. Without `avoidance` it ignores obstacles, and needs no clearances.
    `planner` plans ways round. By default it knows no scene, and plans within the tick.
    """

    def __init__(
        self,
        robot: Robot,
        *,
        avoidance: bool = True,
        output: str = "position",
        planner: Planner | None = None,
    ) -> None:
        self._robot, self._avoidance, self._output = robot, avoidance, output
        self.dt = 1.0 / robot.settings.controller.rate
        self.planner = planner or Planner(robot)
        self._torque = TorqueControl(robot, self.dt) if output == "effort" else None
        self._state: State | None = None
        self._braking = True
        self._engaged_once = False
        self._perception = Perception(robot, self.planner, avoidance)
        self._driver = DriverWinding(robot.winding)
        self.handler = Handler(robot, self.planner, self._rebuild_stages)
        self._rebuild_stages()
        self.setpoint = self._new_setpoint()
        #: A fault that only the caller can see, for as long as it lasts.
        self.external_fault: Fault | None = None
        self._hold: Target | None = None
        self._ticked = math.inf
        self.rate = TickRate(self.dt)
        self.mission: Mission | None = None
        #: Why the arm was told to stay still. Empty if it was not.
        self.stopped = ""
        self._limit_excess = LimitExcess(robot)
        #: Which joint is too far beyond a limit to come back unasked. Empty if none is.
        self.stranded = ""
        #: Why the arm is braking or will not move. Empty when all is well.
        self.faults = self._input_faults(0.0)
        #: The least gap between a moving link and a sensed or known obstacle, in metres.
        self.clearance = math.inf

    def compile(self) -> None:
        """Run every kernel once, so that no tick waits for the compiler."""
        robot = self._robot
        trial = Controller(robot, output=self._output)
        home = robot.configuration("home")
        pose = robot.world_from_tool(home)
        points = robot.segments(home)[:, 0] + robot.settings.safety.margin
        trial.observe_joints(0.0, home)
        trial.observe_clearances(Clearances.of_still_points(0.0, points))
        trial.tick(0.0)
        for configuration in ("home", ""):
            trial.start(Goal(pose, configuration))
            trial.tick(0.0)
        trial.setpoint.v = robot.limits.velocity  # Too fast for points so near, which is a conflict.
        trial.tick(0.0)
        coming = replace(Clearances.of_still_points(0.0, points), obstacle_velocities=-np.ones_like(points))
        for near in (NOTHING_NEAR, coming):
            trial.observe_clearances(near)
            trial.tick(0.0)
        state = trial._perception.state(home, 0 * home, Target(pose), 0.0)
        warm_up.run_rare_kernels(robot, trial.planner, state, self.dt)
        _ = self.planner.foot.tables
        trial.stop()
        trial.tick(0.0)

    def observe_joints(self, stamp: float, q: Array) -> None:
        """Take in measured joint positions, in chain order."""
        q = self._driver.read(self._robot.chain.positions(q), self.setpoint.moving)
        self.setpoint.observe(stamp, q)
        self._perception.joints.add(stamp, q)

    def observe_clearances(self, clearances: Clearances) -> None:
        """Take in the latest obstacle points."""
        self._perception.observe(clearances)

    def start(self, goal: Goal) -> Reaching:
        """Begin a goal, in place of any other. One that cannot begin ends at once and replaces nothing."""
        mission = self._reaching(goal)
        away = math.dist(goal.world_from_target[:3, 3], self._robot.chain.parent_from_joint[0, :3, 3])
        if away > self._robot.reach + goal.position_tolerance and not (self.stopped or self.faults):
            reason = (
                f"the target is {away:.3g} m from the first joint; the arm spans {self._robot.reach:.3g} m"
            )
            mission.end(Outcome.UNREACHABLE, f"unreachable: {reason}")
        self._begin(mission)
        return mission

    def follow(self, plan: Trajectory, tolerances: Tolerances | None = None, wait: float = 0.0) -> Following:
        """Begin a joint trajectory in `wait` seconds, in place of any other goal.

        As with `start`, one that cannot begin ends at once. A bad one raises `InputError`.
        """
        mission = Following(
            self._robot, plan, tolerances or Tolerances(), self.setpoint, wait=wait, guide=self._guide()
        )
        self._begin(mission)
        return mission

    def handle(self, request: Pick | Place) -> HandlingMission:
        """Begin a pick or a place, as `follow` does a trajectory."""
        context = Context(self._robot, self.handler, self.planner, self._reaching, self._rest)
        mission = Picking(context, request) if isinstance(request, Pick) else Placing(context, request)
        self._begin(mission)
        return mission

    def stream(self, kind: type[Stream], value: Array) -> None:
        """Take a message of a stream. Raises `InputError` if it is bad, or something else has the arm."""
        if not np.abs(value).max() < MAX_MAGNITUDE:
            raise InputError("a number in it is huge or not finite")
        if self.stopped or self.faults:
            raise InputError("the arm is stopped" if self.stopped else "there is a fault")
        if self.mission is None and self.stranded:
            raise InputError(self.stranded)
        if self.mission is None:
            self.mission = kind(self._robot, self._rest(), value)
        elif isinstance(self.mission, kind):
            self.mission.feed(value)
        else:
            other = self.mission.topic if isinstance(self.mission, Stream) else "an action"
            raise InputError(f"{other} has the arm")

    def hold(self, shapes: Sequence[Held]) -> None:
        """Protect these shapes too, in place of any held before. A bad one raises `InputError`."""
        self.handler.hold(shapes)

    def retune(self, settings: RobotSettings) -> None:
        """Go on with other live settings and tasks. Bad ones raise `InputError`, and change nothing."""
        trial = copy.copy(self._robot)
        trial.settings = settings
        build_law(trial)  # These two raise for bad settings.
        SafetyStage(trial, self.dt)
        self._robot.settings = settings
        self._rebuild_stages()

    def cancel(self) -> None:
        """End the goal in progress. The arm brakes, and holds the pose where it comes to rest."""
        self._end(Outcome.CANCELED, "canceled")

    def stop(self, reason: str = STOPPED) -> None:
        """Brake, and stay still until `resume`, even if something comes near."""
        self.stopped = reason
        self._end(Outcome.STOPPED, reason)

    def resume(self) -> None:
        """Undo `stop`. The arm holds its pose until it gets a goal."""
        self.stopped = ""

    def interrupt(self, fault: Fault) -> None:
        """End the goal in progress for a fault that only the caller can see."""
        self.faults = (fault,)
        self._end(Outcome.FAULT, str(fault))

    def reset(self, fault: Fault) -> None:
        """End the goal, and send nothing until fresh inputs come, as the arm may be anywhere."""
        self.interrupt(fault)
        self.setpoint = self._new_setpoint()
        self._perception.forget()
        self._hold = None

    def tick(self, now: float) -> Command | None:
        """The next command, or None while the arm's position is unknown and nothing should be sent."""
        self._check_timing(now)
        if self.handler.grip:
            self.handler.watch_gripper(self.dt * self.rate.slowness)
        self.faults = self._input_faults(now)
        self.stranded = "" if self.mission else self._limit_excess.describe(self.setpoint.q)
        if self.faults or self.stopped or self.stranded:
            return self._brake(now)

        self._state = state = self._perception.state(self.setpoint.q, self.setpoint.v, self._target(), now)
        wanted = self._wanted_velocity(state)
        on_line = self.handler.stroke.rows(state) if self.handler.stroke else None
        allowed = self.safety.limit(state, self.setpoint.v, wanted, self.setpoint.measured, on_line)
        if allowed is None:
            self.faults = (SOLVE_FAILED,)
            return self._brake(now)

        self._update_mission(state)
        if self.handler.grip:
            self._update_handler(state)
        return self._command(allowed, state.target, now)

    def status(self) -> str:
        """What the arm is doing, in words."""
        if self.stopped or self.faults:
            return describe(self.faults) or self.stopped
        if self.stranded and not self.mission:
            return f"holding: {self.stranded}"
        activity = self.mission.activity if self.mission else "holding"
        if self.handler.loss and not self.mission:
            activity += f" ({self.handler.loss})"
        active_constraints = self._active_constraints()
        reaction = "braking for" if self.safety.conflict else "avoiding"
        return f"{activity}, {reaction} {name_all(active_constraints)}" if active_constraints else activity

    def _rebuild_stages(self) -> None:
        """Renew what depends on the robot's body and settings, and on the scene."""
        robot = self.handler.robot_now()
        self.law = build_law(robot)
        self._perception.rebuild(robot, self.handler.scene.touch)
        self._state = None
        self._standstill = Standstill(self._robot)
        self.safety = SafetyStage(robot, self.dt, COMMAND_SHARE if self._torque else 1.0)
        if self._torque:
            self._torque.safety = self._torque.make_stage(robot)

    def _new_setpoint(self) -> Setpoint:
        effort = self._robot.settings.effort
        self._engaged_once = False
        give = effort.give if self._torque and effort.law != "inverse_dynamics" else 0.0
        return Setpoint(self._robot, self.dt, self._output == "velocity", give)

    def _reaching(self, goal: Goal) -> Reaching:
        mission = Reaching(self._robot, goal, Revisit(self.planner.viewpoints, self._guide), self._rest())
        if self.setpoint.engaged:
            mission.measure(self.setpoint.measured)
        return mission

    def _guide(self) -> Guide:
        return make_guide(self._robot, self.planner) if self._avoidance else Guide()

    def _begin(self, mission: Mission) -> None:
        """Make it the mission in progress, unless it has ended or the arm cannot move."""
        if self.stopped or self.faults:
            mission.end(
                Outcome.STOPPED if self.stopped else Outcome.FAULT, self.stopped or describe(self.faults)
            )
        if mission.result is None:
            self._end(Outcome.REPLACED, "replaced by a newer goal")
            self.mission = mission

    def _check_timing(self, now: float) -> None:
        """Measure the rate. After a long gap the arm has stopped by itself, so start afresh."""
        interval = now - self._ticked
        self._ticked = now
        limit = self._robot.settings.safety.stale_after
        if interval > limit and self.setpoint.moving:
            self.reset(Fault(FaultKind.OVERRUN, "the controller", f"was held up for {interval:.2f} s"))
        if 0.0 <= interval <= limit:
            self.rate.add(interval)
            self.setpoint.pass_time(interval)
            self.safety.slowness = self.rate.slowness

    def _input_faults(self, now: float) -> tuple[Fault, ...]:
        """The faults of the first input that has any: the joints, the caller, then the clearances."""
        if fault := self.setpoint.fault(now) or self.external_fault:
            return (fault,)
        return self._perception.faults(now)

    def _target(self) -> Target:
        """The mission's target. With no mission, the pose in which the arm comes to rest."""
        if on_line := self.handler.target(self.setpoint.q, self.dt):
            self._hold = None
            return on_line
        if self.mission:
            return self.mission.target
        if self._hold is None:
            rest = self._rest()
            self._hold = Target(self._robot.world_from_tool(rest), configuration=rest)
        return self._hold

    def _wanted_velocity(self, state: State) -> Array:
        """The first stage: what the tasks ask for, at the pace that the drives keep up with."""
        wanted = np.ascontiguousarray(self.law.solve(state), float)
        if self.setpoint.pace != 1.0:
            wanted = wanted * self.setpoint.pace
        if self.mission or self.handler.stroke:
            self._standstill.wake()
        elif self._standstill.holds(state, self.dt):
            return 0.0 * wanted  # What is not finite stays so, for the safety stage to find.
        return wanted

    def _update_mission(self, state: State) -> None:
        self.clearance = state.guarded.least
        if mission := self.mission:
            mission.min_clearance = min(mission.min_clearance, self.clearance)
            mission.update(state, self.setpoint, self.dt, self._active_constraints)
            if mission.result:
                self.mission = self._hold = None
                if mission.result.outcome == Outcome.REACHED:
                    self._hold = mission.hold(self._rest())

    def _update_handler(self, state: State) -> None:
        self.handler.steer(state, self.mission.heading if self.mission else Heading.REST, self.dt)
        if not isinstance(self.mission, HandlingMission):
            self.handler.look_away()

    def _brake(self, now: float) -> Command | None:
        """End any mission, and give the next command on the way to rest."""
        setpoint = self.setpoint
        self._end(Outcome.FAULT, describe(self.faults))
        self._hold = None
        self.clearance = math.inf
        if self._torque and not self._braking and not setpoint.blind:
            setpoint.restart(setpoint.speed)  # A soft torque law may have left the command.
        return self._command(self.safety.brake(setpoint.q, setpoint.v), None, now)

    def _command(self, v: Array, target: Target | None, now: float) -> Command | None:
        """Move the setpoint on at `v`, and add torques for the effort output. Braking has no `target`."""
        setpoint = self.setpoint
        self._braking = target is None
        before = setpoint.command
        command = setpoint.advance(v, self.rate.slowness)
        if self._torque is None or setpoint.stamp is None or (command is None and not self._engaged_once):
            return self._for_driver(command) if command else None
        self._engaged_once = True
        state = None if target is None else self._perception.state(setpoint.measured, setpoint.v, target, now)
        return self._for_driver(setpoint.command, self._torque.torques(setpoint, before, state))

    def _for_driver(self, command: Command, effort: Array | None = None) -> Command:
        q = self._driver.for_driver(command.q)
        return command if q is command.q and effort is None else Command(q, command.v, effort)

    def _rest(self) -> Array:
        """Where the arm comes to rest if it brakes now."""
        setpoint, limits = self.setpoint, self._robot.limits
        time = stage_kernels.stop_time(setpoint.v, limits.acceleration)
        return np.clip(setpoint.q + setpoint.v * time / 2, limits.lower, limits.upper)

    def _active_constraints(self) -> list[ActiveConstraint]:
        return (
            self.law.active_constraints(self._state) + self.safety.active_constraints() if self._state else []
        )

    def _end(self, outcome: Outcome, message: str) -> None:
        if self.mission:
            self.mission.end(outcome, message)
            self.mission = self._hold = None
