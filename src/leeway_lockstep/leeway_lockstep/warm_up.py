"""Fills Numba's cache with the kernels that a scene's nodes need. It can run before the messages are built.

Usage: python -m leeway_lockstep.warm_up ROBOT SCENE
"""

import gc
import multiprocessing
import os
import sys

from leeway_controller.guidance.planner import Planner
from leeway_lockstep.scene_run import pipeline_for
from leeway_model.errors import InputError
from leeway_model.robot import Robot, load_robot
from leeway_model.scene import Scene, load_scene

_SENSING_TIME = 0.2  # s of the simulation, in which every sensor gives a frame.


def compile_kernels(robot: Robot, scene: Scene) -> None:
    """Compile on two cores. The planner's kernels take about as long as all the others."""
    planner = Planner(robot, scene.known, scene.regions)
    second = multiprocessing.get_context("fork").Process(target=planner.compile, daemon=True)
    second.start()
    pipeline = pipeline_for(robot, scene)
    pipeline.compile()  # This comes to the planner's last, and loads them from the cache.
    pipeline.wait(_SENSING_TIME)
    second.join()


def main() -> None:
    """Bad input prints one line and exits with status 1."""
    robot_name, scene_name = sys.argv[1:]
    gc.disable()  # The compiler makes millions of objects, and this process is short-lived.
    try:
        robot = load_robot(robot_name)
        compile_kernels(robot, load_scene(scene_name, robot))
    except InputError as error:
        sys.exit(str(error))
    os._exit(0)  # Freeing those objects would take seconds.


if __name__ == "__main__":
    main()
