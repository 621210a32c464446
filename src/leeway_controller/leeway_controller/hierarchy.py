"""The task hierarchy: what the robot would like to do."""

import importlib
import itertools
import pkgutil
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from leeway_controller import solver_kernels, tasks
from leeway_controller.state import State
from leeway_controller.task import Hindrance, Task
from leeway_model.errors import InputError, unknown
from leeway_model.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import build, within

#: A one-sided row that is short by less than this is not worth naming.
LEAST_PRESSURE = 1e-3


def task_types() -> dict[str, type[Task[Any]]]:
    """Every task by name."""
    names = [module.name for module in pkgutil.iter_modules(tasks.__path__)]
    return {name: importlib.import_module(f"{tasks.__name__}.{name}").TASK for name in names}


def build_tasks(robot: Robot) -> list[Task[Any]]:
    """The tasks of robot.yaml, highest priority first. Each entry is a name, or `name: settings`."""
    types, built = task_types(), {}
    with within(f"{robot.file}: tasks"):
        for entry in robot.settings.tasks:
            if not (isinstance(entry, str) or (isinstance(entry, dict) and len(entry) == 1)):
                raise InputError(
                    f"expected a task's name, or 'name: {{settings}}'; got {reprlib.repr(entry)}"
                )
            name, data = (entry, None) if isinstance(entry, str) else next(iter(entry.items()))
            if name not in types:
                raise unknown("task", name, types)
            if name in built:
                raise InputError(f"{name} is listed twice")
            if "damping" in built:
                raise InputError(f"damping must come last, since it leaves no freedom for {name}")
            with within(name):
                built[name] = types[name](robot, build(types[name].settings_type, data))
        if "tool_pose" not in built:
            raise InputError("tool_pose must be listed, or no goal could be reached")
    return list(built.values())


class JointRobotTP:
    """Task-priority inverse kinematics for one chain, which may be several arms (Lombardi 2025)."""

    def __init__(self, robot: Robot, levels: Sequence[Task[Any]] | None = None) -> None:
        self.tasks = list(build_tasks(robot) if levels is None else levels)
        self._limits = robot.limits
        self._scales = 1.0 / np.sqrt(robot.weights)
        self._last: tuple[State, list[Task[Any]], list[int], Array] | None = None

    def solve(self, state: State) -> Array:
        """The joint velocities that serve the tasks in order, within the joints' speed limits."""
        asked = [(task, rows) for task in self.tasks if (rows := task.rows(state)) is not None]
        if not asked:
            return np.zeros(len(state.q))
        active = [task for task, _ in asked]
        jacobians, rates, activations, times = zip(*(rows for _, rows in asked), strict=True)
        starts = [0, *itertools.accumulate(map(len, rates))]
        velocity, pressure = solver_kernels.solve(
            np.concatenate(jacobians),
            np.concatenate(rates),
            np.concatenate(activations),
            np.array(starts),
            np.array([task.one_sided for task in active]),
            np.array(times),
            self._scales,
            self._limits.velocity,
            self._limits.acceleration,
        )
        self._last = (state, active, starts, pressure)
        return velocity

    def hindrances(self) -> list[Hindrance]:
        """For each task that resisted the last solve, its hardest-pressed row."""
        if self._last is None:
            return []
        state, active, starts, pressure = self._last
        found = [
            task.hindrance(state, int(pressure[low:high].argmax()))
            for task, (low, high) in zip(active, itertools.pairwise(starts), strict=True)
            if pressure[low:high].max(initial=0.0) > LEAST_PRESSURE
        ]
        return list(filter(None, found))
