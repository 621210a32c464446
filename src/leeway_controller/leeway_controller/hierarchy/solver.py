"""The task hierarchy: what the robot would like to do."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from leeway_controller.hierarchy import catalogue, solver_kernels, tasks
from leeway_controller.hierarchy.task import Task
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.settings import within

#: A one-sided row that is violated by less than this is not worth naming.
LEAST_VIOLATION = 1e-3


def named_tasks(robot: Robot) -> dict[str, Task[Any]]:
    """The tasks of robot.yaml, highest priority first. Each entry is a name, or `name: settings`."""
    built: dict[str, Task[Any]] = {}
    with within(f"{robot.file}: tasks"):
        for entry in robot.settings.tasks:
            name, task = catalogue.make(tasks, "task", entry, robot)
            if name in built:
                raise InputError(f"{name} is listed twice")
            if "damping" in built:
                raise InputError(f"damping must come last, since it leaves no freedom for {name}")
            built[name] = task
        if "tool_pose" not in built:
            raise InputError("tool_pose must be listed, or no goal could be reached")
    return built


class JointRobotTP:
    """Task-priority inverse kinematics for one chain, which may be several arms (Lombardi 2025)."""

    def __init__(self, robot: Robot, levels: Sequence[Task[Any]] | None = None) -> None:
        self.tasks = list(named_tasks(robot).values() if levels is None else levels)
        self._limits = robot.limits
        self._scales = 1.0 / np.sqrt(robot.weights)
        self._last: tuple[State, Sequence[Task[Any]], list[int], Array] | None = None

    def solve(self, state: State) -> Array:
        """The joint velocities that serve the tasks in order, within the joints' speed limits."""
        asked = [(task, *rows) for task in self.tasks if (rows := task.rows(state)) is not None]
        if not asked:
            return np.zeros(len(state.q))
        active, jacobians, rates, activations, times = zip(*asked, strict=True)
        starts = [0, *itertools.accumulate(map(len, rates))]
        stacked = (np.concatenate(jacobians), np.concatenate(rates), np.concatenate(activations))
        levels = (np.array(starts), np.array([task.one_sided for task in active]), np.array(times))
        velocity, violation = solver_kernels.solve(
            stacked, levels, self._scales, self._limits.velocity, self._limits.acceleration
        )
        self._last = (state, active, starts, violation)
        return velocity

    def active_constraints(self) -> list[ActiveConstraint]:
        """What each task says held the last solve back."""
        if self._last is None:
            return []
        state, active, starts, violation = self._last
        found = [
            task.constraint(state, int(violation[low:high].argmax()))
            for task, (low, high) in zip(active, itertools.pairwise(starts), strict=True)
            if not task.one_sided or violation[low:high].max(initial=0.0) > LEAST_VIOLATION
        ]
        return list(filter(None, found))
