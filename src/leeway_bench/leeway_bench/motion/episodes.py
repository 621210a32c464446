"""Runs one problem in lockstep, from its goal's arrival to its result."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import toppra

from leeway_bench.motion.problems import Problem, panda
from leeway_controller.state.observer import Target
from leeway_lockstep.pipeline import Lockstep
from leeway_model.geometry import shape_kernels
from leeway_model.geometry.poses import Array
from leeway_model.goal import Outcome
from leeway_model.robot import Robot
from leeway_model.scene.solids import shape_arrays
from leeway_sim.simulator import Simulator

#: The stretches of a way that TOPP-RA times.
STRETCHES = 200


class Episode(NamedTuple):
    """How one problem went. Times are in simulated seconds."""

    scenario: str
    number: int
    #: Whether the given start and goal keep the margins with the capsules, and with the links' true shapes.
    is_clear: bool
    is_truly_clear: bool
    #: Whether it was reached with no contact, and what the result said.
    reached: bool
    contacts: int
    message: str
    duration: float
    #: The least that the way could take within the joints' limits. NaN if there is no way.
    optimal: float


def episode(problem: Problem, margin: float | None) -> Episode:
    """Run a problem with that `safety.known_margin`."""
    robot = panda(margin)
    scene = problem.scene(robot)
    pipeline = Lockstep(robot, scene)
    pipeline.wait_until_ready()
    (goal,), began = scene.goals, pipeline.time
    way = pipeline.controller.planner.preview(problem.start, Target(goal.world_from_target)).result().way
    result = pipeline.reach(goal)
    contacts, least = pipeline.simulator.contact_monitor.truth.contacts, robot.settings.safety.margin_to_known
    return Episode(
        problem.scenario,
        problem.number,
        is_clear=is_clear(robot, problem),
        is_truly_clear=min(_true_gap(robot, problem, q) for q in (problem.start, problem.goal)) >= least,
        reached=result.outcome == Outcome.REACHED and not contacts,
        contacts=contacts,
        message=result.message,
        duration=pipeline.time - began,
        optimal=optimal_duration(robot, way.poses) if way else math.nan,
    )


def is_clear(robot: Robot, problem: Problem) -> bool:
    """Whether the capsules keep every margin at the problem's start and at its goal."""
    body, safety = robot.body, robot.settings.safety
    segments, radii = robot.segments_of_many(np.array([problem.start, problem.goal])), body.radii.copy()
    radii[body.bodies == 0] = -1e6
    shapes, none = shape_arrays(problem.obstacles), shape_arrays([])
    gaps = shape_kernels.least_gaps(segments, radii, shapes, 1.0, body.at_tool, none)[0]
    return bool(gaps.min() >= safety.margin_to_known and body.own_gaps(segments).min() >= safety.self_margin)


def optimal_duration(robot: Robot, poses: Array) -> float:
    """The least time for a path (k, n) from rest to rest, by TOPP-RA with the joints' whole limits."""
    along = np.append(0.0, np.linalg.norm(np.diff(poses, axis=0), axis=1).cumsum())
    limits = [
        toppra.constraint.JointVelocityConstraint(robot.limits.velocity),
        toppra.constraint.JointAccelerationConstraint(robot.limits.acceleration),
    ]
    grid = np.linspace(0, along[-1], STRETCHES + 1)
    solver = toppra.algorithm.TOPPRA(limits, toppra.SplineInterpolator(along, poses), grid, "seidel")
    rates = solver.compute_parameterization(0.0, 0.0)[1]
    return math.nan if rates is None else float((2 * np.diff(grid) / (rates[1:] + rates[:-1])).sum())


def _true_gap(robot: Robot, problem: Problem, q: Array) -> float:
    monitor = Simulator(robot, replace(problem.scene(robot), start=q)).contact_monitor
    monitor.measure()
    return monitor.truth.min_clearance
