"""A calibration run in the simulator, and how far its result is from the truth."""

from collections.abc import Callable, Sequence

import numpy as np

from leeway_controller.controller import Controller
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.robot.skin_file import Unit
from leeway_model.scene import Scene
from leeway_model.trajectory import Trajectory
from leeway_sim.simulator import Simulator

#: The encoders' resolution: 19 bits a turn.
ENCODER_STEP = 2 * np.pi / 2**19


def simulate_imus(
    robot: Robot, plan: Trajectory, units: Sequence[str], check: Callable[[], None] = lambda: None
) -> tuple[Array, Array, Array, Array]:
    """Record the joints and the IMUs while a simulated arm follows `plan`.

    Returns the joints' times and positions, and the IMUs' times and readings.
    """
    quiet = robot.with_settings(skin={"rate": 1.0})  # Nobody reads the ranges.
    simulator = Simulator(quiet, Scene(plan.q[0], (), (), None, None, 0.0, 0.02, 0, imus=tuple(units)))
    controller = Controller(quiet, avoidance=False)
    frames = []
    mission = None
    while mission is None or mission.result is None:
        check()
        frames.append(frame := simulator.step())
        controller.observe_joints(frame.time, frame.q)
        if command := controller.tick(frame.time):
            simulator.actuators.command_position(command.q)
            mission = mission or controller.follow(plan)
    sensed = [frame for frame in frames if frame.imus is not None]
    q = ENCODER_STEP * np.rint(np.array([frame.q for frame in frames]) / ENCODER_STEP)
    return (
        np.array([f.time for f in frames]),
        q,
        np.array([f.time for f in sensed]),
        np.array([f.imus for f in sensed]),
    )


def unit_errors(robot: Robot, units: Sequence[Unit]) -> Array:
    """How far each unit is from its frame in the description.

    Returns (k, 2): metres and radians, or Inf for a unit on a wrong body.
    """
    errors = np.full((len(units), 2), np.inf)
    for row, unit in zip(errors, units, strict=True):
        body, true = robot.chain.link(unit.name)
        found_body, body_from_link = robot.chain.link(unit.link)
        error = poses.inverse(true) @ body_from_link @ poses.from_xyz_rpy(unit.xyz, unit.rpy)
        if body == found_body:
            row[:] = np.linalg.norm(error[:3, 3]), np.linalg.norm(poses.rotation_vector(error[:3, :3]))
    return errors
