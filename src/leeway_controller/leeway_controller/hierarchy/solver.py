"""The task hierarchy: what the robot would like to do."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from leeway_controller.hierarchy import catalogue, stack_kernels, tasks
from leeway_controller.hierarchy.compiled_task import checked, situation_fields
from leeway_controller.hierarchy.stack_kernels import GIVEN, LEVEL, NO_ROW, SHIPPED
from leeway_controller.hierarchy.task import Task
from leeway_controller.state.constraints import ActiveConstraint
from leeway_controller.state.observer import State
from leeway_model.errors import InputError
from leeway_model.geometry.poses import Array
from leeway_model.packed import pack
from leeway_model.robot import Robot
from leeway_model.settings import within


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
    """Task-priority inverse kinematics for one chain, which may be several arms (Lombardi 2025).

    The shipped tasks and the solver run in one compiled call. Any other task is first asked for its `rows`.
    """

    def __init__(self, robot: Robot, levels: Sequence[Task[Any]] | None = None) -> None:
        self.tasks = list(named_tasks(robot).values() if levels is None else levels)
        # The kernel takes the parameters of every shipped task, so those that are not listed are made too.
        listed = {type(task): task for task in self.tasks}
        kinds = [module.TASK for module in SHIPPED]
        shipped: list[Any] = [listed.get(kind) or kind(robot, kind.settings_type()) for kind in kinds]
        places = {task: place for place, task in enumerate(shipped) if not task.needs_python}
        self._levels = np.zeros(len(self.tasks), LEVEL)
        self._levels["place"] = [places.get(task, GIVEN) for task in self.tasks]
        self._levels["one_sided"] = [task.one_sided for task in self.tasks]
        pairs = zip(self.tasks, self._levels, strict=True)
        self._in_python = [(task, level) for task, level in pairs if task not in places]
        self._nothing = (np.empty((0, len(robot.weights))), np.empty(0), np.empty(0))
        joints = (1.0 / np.sqrt(robot.weights), robot.limits.velocity, robot.limits.acceleration)
        self._packed = pack((self._levels, tuple(task.parameters for task in shipped), joints))
        self._last: State | None = None

    def solve(self, state: State) -> Array:
        """The joint velocities that serve the tasks in order, within the joints' speed limits."""
        given = self._ask_in_python(state) if self._in_python else self._nothing
        self._last = state
        return stack_kernels.solve(self._packed, situation_fields(state), given)

    def active_constraints(self) -> list[ActiveConstraint]:
        """What each task says held the last solve back."""
        if self._last is None:
            return []
        rows = zip(self.tasks, self._levels["worst_row"].tolist(), strict=True)
        return list(filter(None, [task.constraint(self._last, row) for task, row in rows if row != NO_ROW]))

    def _ask_in_python(self, state: State) -> tuple[Array, Array, Array]:
        """The other tasks' Jacobian, rates and activation, one after another. Their levels say where."""
        parts, end = [self._nothing], 0
        for task, level in self._in_python:
            level["first"] = end
            if (rows := task.rows(state)) is not None:
                jacobian, rates, activation, level["time_to_go"] = rows
                shape = (len(rates), len(state.q))
                parts.append(
                    (checked(jacobian, shape), checked(rates, shape[:1]), checked(activation, shape[:1]))
                )
                end += len(rates)
            level["end"] = end
        jacobian, rates, activation = map(np.concatenate, zip(*parts, strict=True))
        return jacobian, rates, activation
