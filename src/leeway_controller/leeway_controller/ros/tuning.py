"""The controller's parameters that may change while it runs."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter

from leeway_controller.controller import Controller
from leeway_controller.hierarchy.solver import named_tasks
from leeway_model.errors import InputError, unknown
from leeway_model.settings import within
from leeway_ros import parameters
from leeway_ros.robot_node import RobotNode

BLOCKS = ("controller", "safety", "separation", "effort")


class Tuner:
    """Applies changes of the node's parameters to the running controller.

    It adds `tasks.TASK.NAME` for each task's settings. A change is checked before it is taken.
    """

    def __init__(self, node: RobotNode, controller: Controller) -> None:
        self._robot = node.robot
        self._controller = controller
        self._tasks = {
            name: parameters.overridden(node, f"tasks.{name}", task.settings)
            for name, task in named_tasks(node.robot).items()
        }
        for name in node._parameter_overrides:
            if name.startswith("tasks.") and not node.has_parameter(name):
                raise unknown("task in the parameter", name, self._tasks)
        self._apply(())
        node.add_on_set_parameters_callback(self._on_set)

    def _on_set(self, changes: Sequence[Parameter]) -> SetParametersResult:
        try:
            self._apply([each for each in changes if each.name.partition(".")[0] in (*BLOCKS, "tasks")])
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _apply(self, changes: Sequence[Parameter]) -> None:
        blocks: dict[str, Any] = {name: getattr(self._robot.settings, name) for name in BLOCKS}
        tasks = dict(self._tasks)
        for change in changes:
            *path, owner, name = change.name.split(".")
            table = tasks if path else blocks
            with within(change.name.rpartition(".")[0]):
                table[owner] = dataclasses.replace(table[owner], **{name: change.value})
        listed = tuple({name: settings} for name, settings in tasks.items())
        self._controller.retune(dataclasses.replace(self._robot.settings, **blocks, tasks=listed))
        self._tasks = tasks
