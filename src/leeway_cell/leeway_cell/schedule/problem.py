"""Tasks, the rules of the cell, and a plan."""

import functools
import graphlib
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from leeway_model.errors import InputError, unknown
from leeway_model.geometry.poses import Array
from leeway_model.settings import Settings, setting

AGENTS = ("person", "robot")
PERSON, ROBOT = 0, 1
#: Times are planned in whole ticks of this many seconds, rounded up.
TICK = 0.1
MAX_TASKS, MAX_SECONDS = 1000, 1e6


@dataclass(frozen=True, kw_only=True)
class Rules(Settings):
    """The cell's speeds, tool changes and shared areas: what the table of tasks does not say."""

    person_speed: float = setting(0.8, "Of the person between tasks", "m/s", least=0.001)
    robot_speed: float = setting(0.25, "Of the robot between tasks", "m/s", least=0.001)
    person_change: float = setting(5.0, "The person's time to change tools", "s", least=0)
    robot_change: float = setting(15.0, "The robot's", "s", least=0)
    shared: float = setting(0.6, "Tasks nearer together than this share an area", "m", least=0)
    slow_down: float = setting(
        1.5, "A robot's task takes this many times as long if the person shares its area", least=1, most=100
    )


class Task(NamedTuple):
    """One piece of work, for the person or the robot.

    `durations` are seconds for each of `AGENTS`, or None for one who cannot do it. `scores` are the need to
    automate it and the ease of that, NA and TAA, each from -100 to 100.
    """

    name: str
    durations: tuple[float | None, float | None]
    tool: str = ""
    position: tuple[float, float] = (0.0, 0.0)
    predecessors: tuple[str, ...] = ()
    scores: tuple[float, float] | None = None


class Step(NamedTuple):
    """One entry of a plan: who does a task, and when.

    The task and the agent are given by their indices. The times are in ticks.
    """

    task: int
    agent: int
    start: int
    end: int


class Plan(NamedTuple):
    """A schedule of every task, as steps in order of their start.

    No plan is shorter than `bound`, in ticks.
    """

    steps: tuple[Step, ...]
    bound: int = 0

    @property
    def length(self) -> int:
        return max(step.end for step in self.steps)

    def of(self, agent: int) -> list[Step]:
        """One agent's steps."""
        return [step for step in self.steps if step.agent == agent]


def ticks(seconds: Array | float) -> Array:
    """Seconds as whole ticks, rounded up."""
    return np.ceil(np.asarray(seconds) / TICK - 1e-6).astype(np.int64)


class Problem:
    """A scheduling problem in the planners' terms: the tasks and the rules as arrays of ticks.

    Raises `InputError` for an unknown predecessor or a cycle.
    """

    def __init__(self, tasks: list[Task], rules: Rules) -> None:
        self.tasks, self.rules = tasks, rules
        index = {task.name: i for i, task in enumerate(tasks)}
        if not 0 < len(tasks) <= MAX_TASKS or len(index) < len(tasks):
            raise InputError(f"expected 1 to {MAX_TASKS} tasks, each with its own name; got {len(tasks)}")
        for task in tasks:
            given = [each for each in task.durations if each is not None]
            if not given or not all(0 < each <= MAX_SECONDS for each in given):
                raise InputError(f"{task.name}: it needs a duration above 0 and up to {MAX_SECONDS:g} s")
            if not math.hypot(*task.position) < 1e4:
                raise InputError(f"{task.name}: its position must be within 10 km")
            if unknown_names := [name for name in task.predecessors if name not in index]:
                raise InputError(f"{task.name}: {unknown('predecessor', unknown_names[0], index)}")
        self.before = [sorted({index[name] for name in task.predecessors}) for task in tasks]
        try:
            #: Each task after its predecessors.
            self.order = list(graphlib.TopologicalSorter(dict(enumerate(self.before))).static_order())
        except graphlib.CycleError as error:
            cycle = " -> ".join(tasks[i].name for i in error.args[1])
            raise InputError(f"the predecessors form a cycle: {cycle}") from None

        seconds = np.array([[each or 0.0 for each in task.durations] for task in tasks]).T
        #: (2, n): who can do each, and in how long. `slow` is the robot's time in a shared area.
        self.able, self.durations = seconds > 0, np.maximum(ticks(seconds), seconds > 0)
        self.slow = np.maximum(ticks(seconds[ROBOT] * rules.slow_down), self.durations[ROBOT])
        places = np.array([task.position for task in tasks])
        apart = np.linalg.norm(places[:, None] - places, axis=2)
        self.tools = np.unique([task.tool for task in tasks], return_inverse=True)[1]
        self.changes = ticks(np.array([rules.person_change, rules.robot_change]))
        #: (2, n, n): from one task to another, without and with the change of tools.
        self.travel = np.array([ticks(apart / speed) for speed in (rules.person_speed, rules.robot_speed)])
        self.setups = self.travel + self.changes[:, None, None] * (self.tools[:, None] != self.tools)
        self.near = (apart < rules.shared) & (rules.slow_down > 1) & ~np.eye(len(tasks), dtype=bool)

    @functools.cached_property
    def follows(self) -> Array:
        """(n, n): whether the row's task comes after the column's in every plan."""
        follows = np.zeros(self.near.shape, bool)
        for task in self.order:
            follows[task, self.before[task]] = True
            follows[task] |= follows[self.before[task]].any(axis=0)
        return follows

    @functools.cached_property
    def quickest(self) -> Array:
        """Each task's least duration."""
        return np.where(self.able, self.durations, self.durations.max()).min(axis=0)

    @functools.cached_property
    def tails(self) -> Array:
        """The least time from each task's start to the end of all that must follow it."""
        tails = self.quickest.copy()
        for task in reversed(self.order):
            tails[self.before[task]] = np.maximum(tails, self.quickest + tails[task])[self.before[task]]
        return tails
