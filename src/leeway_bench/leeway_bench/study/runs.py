"""The study's methods, and one run of a method in a scene."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from leeway_bench.safety.episodes import robot_named
from leeway_bench.study import solvability
from leeway_controller.missions.mission import Mission
from leeway_controller.state.row_kernels import pose_error
from leeway_lockstep.pipeline import Lockstep
from leeway_model.geometry.capsule_kernels import point_gaps
from leeway_model.goal import FreeAxes, Outcome
from leeway_model.robot import Robot
from leeway_model.scene import Scene, load_scene
from leeway_toolpath import scene_path
from leeway_toolpath.path import NoMotion
from leeway_toolpath.plan import Plan

ARMS = ("study7", "study8", "study9")
#: A run succeeds within these errors (m, rad), and with no contact.
TOLERANCE, ANGLE_TOLERANCE = 0.005, 0.05
#: A seed whose scene is not shown to be solvable is replaced by the one this much higher, as in the
#: thesis.
RESEED = 1000
TIMEOUT = 60.0


class Method(NamedTuple):
    """One way to plan and control the arm, as the study compares them.

    `law` is a torque law, or empty for the position output. `masses` scales the plant's.
    """

    guidance: str = "planner"
    kinematics: str = "optimal"
    law: str = ""
    masses: float = 1.0


DEFAULT = "default"
_LAWS = ("pid", "inverse_dynamics", "velocity_osc", "acceleration_osc", "impedance")
METHODS = {
    DEFAULT: Method(),
    "reactive": Method(guidance="none"),
    **{name: Method(guidance=name) for name in ("potential_field", "cartesian_rrt")},
    **{name: Method(kinematics=name) for name in ("pseudo_inverse", "damped", "constrained")},
    **{law: Method(law=law) for law in _LAWS},
    **{f"{law}, +10% mass": Method(law=law, masses=1.1) for law in _LAWS},
}


@dataclass(frozen=True)
class Run:
    """The result of one method in one scene.

    Errors are MuJoCo's: at the goal, or the means along a path. Tracking is against the safe command.
    """

    method: str
    environment: str
    arm: str
    seed: int
    success: bool
    message: str
    collisions: int = 0
    position_error: float = math.nan
    orientation_error: float = math.nan
    tracking_error: float = math.nan
    duration: float = math.nan
    #: Seconds of the processor: for a tick on average, for each way round, and for the path's kinematics.
    tick_time: float = math.nan
    planning_times: tuple[float, ...] = ()
    kinematics_time: float = math.nan


def run_scene(environment: str, arm: str, seed: int, methods: tuple[str, ...]) -> list[Run]:
    """Run each of `methods` that applies, in the first solvable scene of that seed."""
    robot = robot_named(arm)
    while not solvability.is_solvable(robot, scene := load_scene(f"{environment}:{seed}", robot)):
        seed += RESEED
    plans: dict[str, tuple[Plan | NoMotion, float]] = {}
    runs = []
    for name in methods:
        method, where = METHODS[name], (name, environment, arm, seed)
        if scene.toolpath is None:
            if method.kinematics == "optimal":
                runs.append(Run(*where, **_simulate(robot, scene, method, None)))
        elif method.guidance == "planner":
            if method.kinematics not in plans:
                plans[method.kinematics] = _plan(robot, scene, method)
            plan, spent = plans[method.kinematics]
            found = (
                {"success": False, "message": str(plan)}
                if isinstance(plan, NoMotion)
                else _simulate(robot, scene, method, plan)
            )
            runs.append(Run(*where, **found, kinematics_time=spent))  # type: ignore[arg-type]
    return runs


def _plan(robot: Robot, scene: Scene, method: Method) -> tuple[Plan | NoMotion, float]:
    began = time.thread_time()
    try:
        plan = scene_path.plan(scene, robot, scene.start, method=method.kinematics)
        return plan, time.thread_time() - began
    except NoMotion as failure:
        return failure, time.thread_time() - began


def _simulate(robot: Robot, scene: Scene, method: Method, plan: Plan | None) -> dict[str, Any]:
    control: dict[str, Any] = {"guidance": method.guidance, "timeout": TIMEOUT}
    effort: dict[str, Any] = (
        {"law": method.law, "stiffness": 3000.0, "turn_stiffness": 100.0} if method.law else {}
    )
    robot = robot.with_settings(
        controller=replace(robot.settings.controller, **control),
        effort=replace(robot.settings.effort, **effort),
    )
    pipeline = Lockstep(robot, scene, output="effort" if method.law else "position")
    controller, world, tick = pipeline.controller, pipeline.simulator.world, pipeline.controller.tick
    world.scale_masses(method.masses)
    pipeline.wait_until_ready()
    spent = 0.0

    def timed(now: float) -> Any:
        nonlocal spent
        began = time.thread_time()
        command = tick(now)
        spent += time.thread_time() - began
        return command

    controller.tick = timed  # type: ignore[method-assign]
    mission: Mission
    if plan:
        mission = following = controller.follow(plan.pieces[0])
    else:
        mission = controller.start(
            replace(
                scene.goals[0], position_tolerance=TOLERANCE / 2, orientation_tolerance=ANGLE_TOLERANCE / 2
            )
        )
    commanded, measured, clocks = [], [], []
    while mission.result is None and pipeline.time < TIMEOUT + 1:
        commanded.append(controller.setpoint.command.q)
        pipeline.step()
        measured.append(world.data.qpos.copy())
        clocks.append(following.clock if plan else 0.0)
    wanted, true = (
        robot.chain.tips(np.array(q[::5]), robot.chain.body_from_tool)[0] for q in (commanded, measured)
    )
    if plan:
        position_error, orientation_error = _path_errors(plan, true[np.array(clocks[::5]) > 0])
    else:
        _, position_error, orientation_error = pose_error(
            robot.world_from_tool(measured[-1]), scene.goals[0].world_from_target, int(FreeAxes.ROLL)
        )
    result = mission.result
    contacts = pipeline.simulator.contact_monitor.truth.contacts
    plans = controller.planner.durations
    reached = result is not None and result.outcome == Outcome.REACHED
    return {
        "success": bool(
            reached and not contacts and position_error <= TOLERANCE and orientation_error <= ANGLE_TOLERANCE
        ),
        "message": result.message if result else "timed out",
        "collisions": contacts,
        "position_error": float(position_error),
        "orientation_error": float(orientation_error),
        "tracking_error": float(np.linalg.norm((wanted - true)[:, :3, 3], axis=1).mean()),
        "duration": pipeline.time,
        "tick_time": (spent - sum(plans)) / len(measured),
        "planning_times": tuple(plans),
    }


def _path_errors(plan: Plan, tools: np.ndarray) -> tuple[float, float]:
    """The mean distance of tool poses from the path's polyline, and their axes' mean angle from its own."""
    if not len(tools):
        return math.nan, math.nan
    fine = np.concatenate(np.linspace(plan.path.poses[:-1], plan.path.poses[1:], 20, axis=1))
    gaps = point_gaps(
        np.stack([fine[:-1, :3, 3], fine[1:, :3, 3]], axis=1), np.zeros(len(fine) - 1), tools[:, :3, 3].copy()
    )
    axes, own = fine[gaps.argmin(axis=0), :3, 2], tools[:, :3, 2]
    angles = np.arctan2(np.linalg.norm(np.cross(axes, own), axis=1), (axes * own).sum(axis=1))
    return float(gaps.min(axis=0).mean()), float(angles.mean())
