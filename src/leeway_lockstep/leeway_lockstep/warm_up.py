"""Fills Numba's cache with the kernels that a scene's nodes need. It can run before the messages are built.

Usage: python -m leeway_lockstep.warm_up ROBOT SCENE SHARE. The shares take about as long as each other,
and are meant to run at once.
"""

import gc
import os
import sys

from leeway_controller.guidance.planner import Planner
from leeway_lockstep.scene_run import pipeline_for
from leeway_model.errors import InputError
from leeway_model.robot import Robot, load_robot
from leeway_model.scene import Scene, load_scene

_SENSING_TIME = 0.2  # s of the simulation, in which every sensor gives a frame.


def compile_planning(robot: Robot, scene: Scene) -> None:
    """The planner's kernels."""
    Planner(robot, scene.known, scene.regions).compile()


def compile_control(robot: Robot, scene: Scene) -> None:
    """All the others. It comes to the planner's last, and loads those that the other share has compiled."""
    pipeline = pipeline_for(robot, scene)
    pipeline.compile()
    pipeline.wait(_SENSING_TIME)


SHARES = {"planning": compile_planning, "control": compile_control}


def main() -> None:
    """Compile one share. Bad input prints one line and exits with status 1."""
    robot_name, scene_name, share = sys.argv[1:]
    gc.disable()  # The compiler makes millions of objects, and this process is short-lived.
    try:
        robot = load_robot(robot_name)
        SHARES[share](robot, load_scene(scene_name, robot))
    except InputError as error:
        sys.exit(str(error))
    os._exit(0)  # Freeing those objects would take seconds.


if __name__ == "__main__":
    main()
