"""A pick's or a place's course: to the start of its line, in, the gripper's work, and out again."""

import math
from abc import abstractmethod
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leeway_controller.guidance.detour import LEAST_WAIT
from leeway_controller.guidance.guide import Guide
from leeway_controller.guidance.planner import Planner
from leeway_controller.guidance.revisit import STAY
from leeway_controller.handling import way_in
from leeway_controller.handling.grasps import Contact
from leeway_controller.handling.handler import Handler, Line
from leeway_controller.handling.stroke import Heading
from leeway_controller.missions.mission import Mission
from leeway_controller.missions.reaching import Reaching
from leeway_controller.outputs.setpoint import Setpoint
from leeway_controller.state import row_kernels
from leeway_controller.state.constraints import ActiveConstraint, name_all
from leeway_controller.state.observer import State, Target
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal, Outcome
from leeway_model.handling import Handling
from leeway_model.robot import Robot

#: The way in may begin this far from the start of its line, in metres and radians, and this fast, in m/s.
AT_START, AT_START_ANGLE, AT_START_SPEED = 0.01, 0.04, 0.05
#: An approach that has made no progress for this long, in seconds, comes out again to look. After this many
#: in which nothing near the arm has moved, there is no way in.
STALL_TIME, ATTEMPTS = 1.5, 3
#: The fingers move only while all that they may not touch is beyond this share of its margin.
CLEAR_SHARE = 0.8
#: A course of steps. Each `yield` waits for the next tick.
Steps = Iterator[None]


class Context(NamedTuple):
    """What a pick or a place works with. `reach` makes a mission that is not yet the controller's."""

    robot: Robot
    handler: Handler
    planner: Planner
    reach: Callable[[Goal], Reaching]
    #: Where the arm comes to rest if it brakes now.
    rest: Callable[[], Array]


class _Tick(NamedTuple):
    state: State
    setpoint: Setpoint
    dt: float
    active_constraints: Callable[[], list[ActiveConstraint]]


class HandlingError(Exception):
    """Ends the course in its present step."""

    def __init__(self, outcome: Outcome, cause: str) -> None:
        super().__init__(cause)
        self.outcome, self.cause = outcome, cause


class HandlingMission(Mission):
    """What a pick and a place share. Making one raises `InputError` for a request that cannot be met."""

    #: Whether the part is in the gripper on the way in.
    placing: bool

    def __init__(self, context: Context, request: Handling) -> None:
        self._robot, self._handler, self._planner, self._reach, self._rest = context
        if self._robot.gripper is None or self._handler.grip is None:
            raise InputError(f"{self._robot.name} has no gripper block in its robot.yaml")
        self._gripper, self._grip, self._request = self._robot.gripper, self._handler.grip, request
        settings = self._gripper.settings
        fastest = self._robot.settings.controller.tool_speed
        speed = request.approach_speed or settings.approach_speed * (request.speed_scale or 1.0)
        self._line = Line(request.approach_distance or settings.approach_distance, min(speed, fastest))
        if self._line.length > self._robot.reach:
            raise InputError(
                f"approach_distance is longer than the arm, which spans {self._robot.reach:.3g} m"
            )
        if request.approach_speed > fastest:
            raise InputError(f"approach_speed is above controller.tool_speed, which is {fastest:g} m/s")
        self._stand()
        super().__init__(self._robot.world_from_tool(self._rest()))
        self.step = "choosing"
        self._travel: Reaching | None = None
        #: In seconds: since the start, how much of that it has made way, and when it last did.
        self._elapsed, self._made_way, self._disturbed_at = 0.0, 0.0, -math.inf
        self._course = self._run()

    @property
    def target(self) -> Target:
        return self._travel.target if self._travel else self._standing

    @property
    def activity(self) -> str:
        if self._is_making_way():
            return f"{self.step}, making way"
        return f"{self.step}, {self.guide.activity}" if self._travel and self.guide.activity else self.step

    def hold(self, rest: Array) -> Target:
        return Target(self._robot.world_from_tool(rest), configuration=rest, buffer=0.0)

    def update(
        self,
        state: State,
        setpoint: Setpoint,
        dt: float,
        active_constraints: Callable[[], list[ActiveConstraint]],
    ) -> None:
        self._tick = _Tick(state, setpoint, dt, active_constraints)
        self._elapsed += dt
        if self._handler.disturbed:
            self._disturbed_at = self._elapsed
            self._made_way += dt
        tool = self._robot.world_from_tool(setpoint.measured)
        _, self.position_error, self.orientation_error = row_kernels.pose_error(tool, self.world_from_goal, 0)
        timeout = self._request.timeout or self._robot.settings.controller.timeout
        if self._elapsed >= timeout:
            waited = (
                f", {self._made_way:.0f} s of it making way for moving things" if self._made_way > 1 else ""
            )
            self.end(Outcome.TIMED_OUT, f"timed out after {timeout:g} s{waited}{self._held_back()}")
        elif self._has_lost_part():
            self.end(Outcome.PART_LOST, f"part lost: {self._handler.loss or 'it was detached'}")
        else:
            next(self._course, None)

    def end(self, outcome: Outcome, message: str) -> None:
        if self.result is None:
            super().end(outcome, message if outcome == Outcome.REACHED else f"{message} (while {self.step})")
            self.result = replace(self.result, step=self.step)  # type: ignore[type-var]

    @abstractmethod
    def _contacts(self) -> list[Contact]:
        """The ways to meet the request, once the gripper is free to."""

    @abstractmethod
    def _work(self) -> Generator[None, None, str]:
        """Work the gripper at the contact, and come out. Returns what was done, in words."""

    @abstractmethod
    def _has_lost_part(self) -> bool:
        """Whether the part should be in the gripper, and is not."""

    def _no_way_in(self, contact: Contact, cause: str) -> HandlingError:
        """The failure for a contact that something sensed keeps the gripper from."""
        return HandlingError(Outcome.NO_WAY_IN, f"no way in: {cause}")

    def _run(self) -> Steps:
        try:
            while self._handler.stroke or self._handler.busy:  # The last one was cut short.
                yield
            if self._grip.unknown:
                raise HandlingError(Outcome.FAULT, self._grip.unknown)
            yield from self._get_in(self._contacts())
            errors = self.position_error, self.orientation_error
            done = yield from self._work()
            self.position_error, self.orientation_error = errors
            self.end(Outcome.REACHED, done)
        except InputError as error:
            self.end(Outcome.INVALID_GOAL, str(error))
        except HandlingError as failure:
            yield from self._come_out()
            self.end(failure.outcome, failure.cause)

    def _get_in(self, contacts: list[Contact]) -> Steps:
        """Take the gripper to one of the contacts, however often it has to make way."""
        contact, attempts = (yield from self._choose(contacts)), 0
        while True:
            began = self._elapsed
            yield from self._travel_to(contact)
            self.step, self.heading = "approaching", Heading.IN
            self._handler.enter(contact, self._line)
            while (stroke := self._handler.stroke) and not self._at_contact():
                if stroke.heading == Heading.IN and stroke.progress.stalled > STALL_TIME:
                    break
                yield
            else:
                if stroke:
                    return
                continue  # It has made way, right out.
            attempts += self._disturbed_at < began
            if attempts == ATTEMPTS:
                raise self._no_way_in(contact, f"{self.position_error:.3f} m short{self._held_back()}")
            yield from self._come_out()
            yield from self._step_back()
            contact = yield from self._choose(contacts)

    def _step_back(self) -> Steps:
        """Go to where the sensors last saw what is remembered at the contact, if the arm may be hiding it."""
        viewpoint = self._planner.viewpoints.viewpoint(self._rest(), Target(self.world_from_goal))
        if viewpoint is None:
            return
        self.step = "stepping back to look"
        goal = Goal(self._robot.world_from_tool(viewpoint), speed_scale=self._request.speed_scale)
        self._travel = travel = self._reach(goal)
        self.guide = travel.guide
        while travel.result is None and not self._handler.disturbed:
            travel.update(*self._tick)
            yield
        arrived = self._elapsed
        while self._elapsed < arrived + STAY and not self._handler.disturbed:
            yield
        self._travel = None
        self._stand()

    def _choose(self, contacts: list[Contact]) -> Generator[None, None, Contact]:
        self.step, began = "choosing", self._elapsed
        question = way_in.Question(
            self._rest(), contacts, self.placing, self._line.length, self._planner.points()
        )
        answering = self._planner.submit(way_in.choose, question)
        while not answering.done() or self._elapsed < began + LEAST_WAIT:
            yield
        contact, problem = answering.result()
        if contact is None:
            raise HandlingError(Outcome.NO_WAY_IN, f"no way in: {problem}")
        self.world_from_goal = way_in.tool_pose(self._robot, contact)
        return contact

    def _travel_to(self, contact: Contact) -> Steps:
        """Get to the start of the contact's line, at a time when nothing near moves."""
        self.step, grip = "travelling", self._grip
        start = way_in.clear_pose(self._robot, contact, self.placing, self._line.length)
        goal = Goal(start, speed_scale=self._request.speed_scale, timeout=self._request.timeout)
        opened, began = self.placing or grip.is_open, self._elapsed
        while True:
            yield from self._make_way()
            state, setpoint, dt, active_constraints = self._tick
            if not opened and self._fingers_are_free():
                grip.open()
                opened = True
            elif opened and not (self.placing or grip.busy or grip.is_open):
                raise self._gripper_failure("open")
            _, distance, angle = row_kernels.pose_error(state.world_from_tool, start, 0)
            there = distance < AT_START and angle < AT_START_ANGLE
            slow = np.linalg.norm(state.tool_jacobian[:3] @ setpoint.v) < min(
                AT_START_SPEED, self._line.speed
            )
            if there and slow and opened and not grip.busy:
                self._travel, self.guide = None, Guide()
                return
            ended = self._travel.result if self._travel else None
            if ended and ended.outcome != Outcome.REACHED and self._disturbed_at < began:
                raise self._no_way_in(contact, ended.message)
            if self._travel is None or (ended and not there):
                self._travel, began = self._reach(goal), self._elapsed
                self.guide = self._travel.guide
            elif not ended:
                self._travel.update(state, setpoint, dt, active_constraints)
            yield

    def _make_way(self) -> Steps:
        """Give up the travel and withdraw, for as long as something moves near the arm."""
        while self._handler.disturbed:
            self._travel, self.guide = None, Guide()
            twist = self._handler.withdrawal(self._tick.state)
            self._standing = replace(self.hold(self._rest()), buffer=1.0, twist=twist)
            yield
            self._stand()

    def _is_making_way(self) -> bool:
        return self._handler.disturbed and not (self._handler.stroke and self._handler.busy)

    def _come_out(self) -> Steps:
        self.heading, self._travel = Heading.OUT, None
        self._stand()
        while self._handler.stroke:
            yield
            self._stand()

    def _leave(self, step: str) -> Steps:
        """Come out at the end of the work."""
        self.step, held_back = step, ""
        for _ in self._come_out():
            if (stroke := self._handler.stroke) and stroke.progress.stalled > STALL_TIME:
                held_back = self._held_back() or held_back
            yield
        if self._handler.gave_up:
            raise HandlingError(Outcome.BLOCKED, f"blocked on the way out{held_back}")

    def _wait_for_gripper(self) -> Steps:
        while self._handler.busy:
            yield

    def _gripper_failure(self, verb: str) -> HandlingError:
        return HandlingError(
            Outcome.FAULT, f"the gripper did not {verb}: {self._grip.problem or self._grip.describe()}"
        )

    def _at_contact(self) -> bool:
        settings = self._robot.settings.controller
        stroke = self._handler.stroke
        return bool(
            stroke
            and stroke.height < settings.position_tolerance / 2
            and self.position_error < settings.position_tolerance
            and self.orientation_error < settings.orientation_tolerance
            and self._fingers_are_free()
        )

    def _fingers_are_free(self) -> bool:
        """Whether the fingers may move, which the safety stage has no say in."""
        rows, safety = self._tick.state.guarded.rows, self._robot.settings.safety
        margins = np.where(rows["known"], safety.margin_to_known, safety.margin)
        near = self._robot.body.at_gripper[rows["capsule"]] & (rows["gap"] < CLEAR_SHARE * margins)
        return not (self._handler.disturbed or near.any())

    def _stand(self) -> None:
        """Hold the pose where the arm comes to rest, for as long as there is nothing else to do."""
        self._standing = self.hold(self._rest())

    def _held_back(self) -> str:
        found = self._tick.active_constraints()
        return f", held back by {name_all(found)}" if found else ""
