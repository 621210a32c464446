"""Builds the avoidance law that the settings name."""

from typing import Any

from leeway_controller.hierarchy import catalogue, laws
from leeway_controller.hierarchy.law import Law
from leeway_controller.hierarchy.solver import named_tasks
from leeway_model.robot import Robot
from leeway_model.settings import within


def build_law(robot: Robot) -> Law[Any]:
    """The law of robot.yaml, with its tasks. Raises `InputError` for a bad entry in either."""
    named_tasks(robot)  # So that their errors are not put down to the law.
    with within("law"):
        _, law = catalogue.make(laws, "law", robot.settings.law, robot)
    return law
