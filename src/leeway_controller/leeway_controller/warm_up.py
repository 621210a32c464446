"""Runs the kernels that an ordinary tick does not, so that no later one waits for the compiler."""

import numpy as np

from leeway_controller.guidance.follower import Follower
from leeway_controller.guidance.planner import Planner
from leeway_controller.guidance.way import Way
from leeway_controller.handling import way_in
from leeway_controller.hierarchy.dodge.dodge import Dodge
from leeway_controller.hierarchy.task import KeepAbove
from leeway_controller.hierarchy.tasks.tool_pose import ToolPose, ToolPoseSettings
from leeway_controller.missions.pacing import Pacing
from leeway_controller.state.observer import State
from leeway_model.geometry import capsule_kernels, shape_kernels
from leeway_model.robot import Robot
from leeway_model.scene.solids import shape_arrays
from leeway_model.trajectory import Trajectory


def run_rare_kernels(robot: Robot, planner: Planner, state: State, dt: float) -> None:
    """Call those that only some missions, laws, tasks and live settings need.

    `state` must have a pose as its target, and a moving point near the arm.
    """
    q, points = state.q, np.zeros((1, 3))
    Dodge(robot, 0.1).choose(state, 0 * q)
    capsule_kernels.point_gaps(state.segments, robot.body.radii, points)
    shape_kernels.near_any(points, shape_arrays([]), 0.0)
    planner.compile()
    if robot.gripper:
        way_in.compile_kernels(planner.cell(), q)
    Pacing(Trajectory.through(np.array([0.0, 0.01]), np.array([q, q + 1.0])), robot.limits)
    KeepAbove().rows(q, q)
    ToolPose(robot, ToolPoseSettings()).rows(state)
    _ = state.own.jacobian
    Follower(robot, Way(robot, np.array([q, q]), np.ones(len(q)), 1.0), 1.0).target(state, dt)
