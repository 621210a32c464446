"""What a robot's tasks would like of a way, beyond the margins."""

import itertools
from typing import NamedTuple

import numpy as np

from leeway_controller.hierarchy.solver import named_tasks
from leeway_controller.hierarchy.tasks.tool_altitude import ToolAltitude
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot


class Preferences(NamedTuple):
    """Room is in metres beyond a margin."""

    #: What the `obstacles` task keeps, and what the `self_collision` task does.
    room: float
    own_room: float
    #: From this room to known shapes, the tasks alone take the arm along an open straight way.
    clear_room: float
    #: (4,): the plane that the tool stays in front of, as in `Surface`. None if there is none.
    lowest_tool: Array | None


def preferences(robot: Robot) -> Preferences:
    """Those of the robot's present tasks."""
    tasks, safety = named_tasks(robot), robot.settings.safety
    room = own_room = clear_room = 0.0
    if obstacles := tasks.get("obstacles"):
        room = max(obstacles.settings.keep - safety.margin, 0.0)
        above = itertools.takewhile(lambda task: task is not tasks["tool_pose"], tasks.values())
        # A way leaves no freedom for a user's task that outranks the tool's, so that arm takes none
        # needlessly.
        if all(task.one_sided for task in above):
            clear_room = room + obstacles.settings.band / 2
    if own := tasks.get("self_collision"):
        own_room = max(own.settings.keep - safety.self_margin, 0.0)
    lowest = None
    if isinstance(altitude := tasks.get("tool_altitude"), ToolAltitude):
        lowest = altitude.plane - np.array([0.0, 0.0, 0.0, altitude.settings.keep])
    return Preferences(room, own_room, clear_room, lowest)
