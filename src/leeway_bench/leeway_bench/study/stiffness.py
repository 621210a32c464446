"""Measures the impedance law's stiffness by pushing the simulated tool."""

from dataclasses import replace

import numpy as np

from leeway_bench.safety.episodes import robot_named
from leeway_controller.state.row_kernels import pose_error
from leeway_lockstep.pipeline import Lockstep
from leeway_model.scene import load_scene

WRENCH = np.array([8.0, -10.0, 6.0, 0.5, -1.0, 0.8])


def stiffness_error(projector: str = "weighted") -> float:
    """The greatest relative error of the stiffness over the six axes.

    It is measured on the Panda at home, once a steady push has settled.
    """
    robot = robot_named("panda")
    settings = replace(robot.settings.effort, law="impedance", projector=projector)  # type: ignore[arg-type]
    robot = robot.with_settings(effort=settings)
    pipeline = Lockstep(robot, load_scene("empty", robot), output="effort")
    pipeline.wait_until_ready()
    world = pipeline.simulator.world
    rest = robot.world_from_tool(world.data.qpos)
    for step in range(600):
        world.push(robot.world_from_tool(world.data.qpos)[:3, 3], WRENCH * min(step / 100, 1))
        pipeline.step()
    measured = WRENCH / pose_error(rest, robot.world_from_tool(world.data.qpos), 0)[0]
    return float(np.abs(measured / np.repeat((settings.stiffness, settings.turn_stiffness), 3) - 1).max())
