"""Carries out the robot's part of a plan. The person is taken to keep their planned durations."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from leeway_cell.scene import Cell
from leeway_cell.schedule.problem import AGENTS, PERSON, ROBOT, TICK, Plan, Step
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.goal import FreeAxes, Goal, Journey, Outcome, Result
from leeway_model.handling import Pick, Place
from leeway_model.scene.parts import Part

#: Work goes on while the tool is this near to where it arrived, in metres. It is looked at this often (s).
ON_THE_SPOT, PERIOD = 0.003, 0.1
#: A task is given up after this many seconds of being held back, and the markers after this many unseen.
TASK_TIMEOUT, SEARCH_TIME = 90.0, 15.0
#: These may pass, as when a person is in the way.
TRANSIENT = (Outcome.BLOCKED, Outcome.TIMED_OUT, Outcome.FAULT)


class CellRobot(Protocol):
    """What an `Execution` needs of the robot: its public actions and topics. Times are its clock's."""

    def now(self) -> float: ...
    def wait(self, seconds: float) -> None: ...
    def drive(self, journey: Journey) -> Result: ...
    def reach(self, goal: Goal, frame: str) -> Result: ...
    def move(self, pick: Pick, place: Place, frame: str) -> Result:
        """Pick a part, and place it. The result is the place's, or that of a pick that failed."""

    def tool(self) -> Array:
        """The tool's position in the arm's world frame."""

    def located_at(self) -> float:
        """The stamp of the last image that gave the workpiece's pose."""


class Interval(NamedTuple):
    """When a task starts and ends, in seconds from the plan's beginning."""

    start: float
    end: float


class Done(NamedTuple):
    """The record of one task, as planned and as carried out.

    `yields` counts the times that the work was left.
    """

    task: str
    who: str
    planned: Interval
    actual: Interval
    yields: int = 0
    result: Result | None = None


class Execution:
    """Takes the robot through its tasks in a plan, each once its predecessors are done.

    A task's position is a screw on the workpiece's z = 0. The tool works above it for its duration. If the
    screw is one of the cell's `parts`, the gripper takes it away instead.
    """

    def __init__(self, cell: Cell, plan: Plan, journeys: Sequence[Journey], cell_robot: CellRobot) -> None:
        assert cell.problem is not None
        self._cell, self._problem, self._plan = cell, cell.problem, plan
        self._journeys = journeys
        self._cell_robot = cell_robot
        self._began = cell_robot.now()

    def run(self, tell: Callable[[Done], None]) -> None:
        """Carry out the plan until a task fails, and pass the record of each task to `tell`."""
        problem = self._problem
        ends, last = dict[int, float](), None
        if not self._cell.settings.arrival and (result := self._arrive()).outcome != Outcome.REACHED:
            tell(Done("arrival", AGENTS[ROBOT], Interval(0.0, 0.0), Interval(0.0, self._time()), 0, result))
            return
        for step in self._plan.steps:
            ready = max((ends[task] for task in problem.before[step.task]), default=0.0)
            if step.agent == PERSON:
                if last is not None:
                    ready = max(ready, ends[last] + TICK * float(problem.setups[PERSON, last, step.task]))
                done = self._record(step, ready, ready + TICK * (step.end - step.start))
                last = step.task
            else:
                done = self._do(step, ready)
            ends[step.task] = done.actual.end
            tell(done)
            if done.result and done.result.outcome != Outcome.REACHED:
                return

    def _time(self) -> float:
        return self._cell_robot.now() - self._began

    def _record(
        self, step: Step, start: float, end: float, yields: int = 0, result: Result | None = None
    ) -> Done:
        name = self._problem.tasks[step.task].name
        planned = Interval(TICK * step.start, TICK * step.end)
        return Done(name, AGENTS[step.agent], planned, Interval(start, end), yields, result)

    def _arrive(self) -> Result:
        result = Result(Outcome.REACHED, "reached")
        for journey in self._journeys:
            if (result := self._cell_robot.drive(journey)).outcome != Outcome.REACHED:
                return result
        parked = self._cell_robot.now()
        while self._cell_robot.located_at() < parked:
            if self._cell_robot.now() > parked + SEARCH_TIME:
                return Result(Outcome.FAULT, "the markers gave no pose")
            self._cell_robot.wait(PERIOD)
        self._cell_robot.wait(PERIOD)  # So that tf has it too.
        return result

    def _do(self, step: Step, ready: float) -> Done:
        cell_robot, task = self._cell_robot, self._problem.tasks[step.task]
        cell_robot.wait(max(ready - self._time(), 0.0))
        began = self._time()
        if task.name == self._cell.settings.arrival:
            result = self._arrive()
            return self._record(step, began, self._time(), 0, result)
        if part := self._cell.parts.get(task.name):
            result = cell_robot.move(*self._requests(part, task.position), self._cell.layout.frame)
            return self._record(step, began, self._time(), 0, result)
        above = poses.from_xyz_rpy((*task.position, self._cell.settings.standoff), (math.pi, 0, 0))
        left, visits, start = task.durations[step.agent] or 0.0, 0, math.nan
        deadline = began + left + TASK_TIMEOUT
        while left > 0:
            result = cell_robot.reach(Goal(above, free_axes=FreeAxes.ROLL), self._cell.layout.frame)
            if result.outcome == Outcome.REACHED:
                start, visits = start if visits else self._time(), visits + 1
                left -= self._work(left)
            elif result.outcome in TRANSIENT:
                cell_robot.wait(PERIOD)
            else:
                break
            if left > 0 and self._time() > deadline:
                result = Result(Outcome.BLOCKED, f"held back for {TASK_TIMEOUT:g} s; last: {result.message}")
                break
        return self._record(step, start if visits else began, self._time(), max(visits - 1, 0), result)

    def _requests(self, part: Part, position: Sequence[float]) -> tuple[Pick, Place]:
        """What takes a part from a task's position to its place, both in the workpiece's frame."""
        pick, place = part.requests(poses.inverse(self._cell.carrier_from_work))
        pose = poses.from_xyz_rpy((*position, part.size[2] / 2), (0.0, 0.0, part.yaw))
        return replace(pick, world_from_part=pose, timeout=TASK_TIMEOUT), replace(place, timeout=TASK_TIMEOUT)

    def _work(self, seconds: float) -> float:
        """Stay for that long, or until the arm gives way. Returns the time worked."""
        spot, start, worked = self._cell_robot.tool(), self._time(), 0.0
        while worked < seconds:
            self._cell_robot.wait(PERIOD)
            if np.linalg.norm(self._cell_robot.tool() - spot) > ON_THE_SPOT:
                break
            worked = self._time() - start
        return worked


def describe(done: Done) -> str:
    """One line for the user on how a task went."""
    times = "planned {:.1f} to {:.1f} s".format(*done.planned)
    times += f", {'actual' if done.result else 'assumed'} " + "{:.1f} to {:.1f} s".format(*done.actual)
    failure = f": {done.result.message}" if done.result and done.result.outcome != Outcome.REACHED else ""
    yields = f", yields: {done.yields}" if done.yields else ""
    return f"{done.task} ({done.who}): {times}{yields}{failure}"
