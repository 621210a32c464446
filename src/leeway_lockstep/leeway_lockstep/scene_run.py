"""Runs a whole scene in lockstep, with the pipeline that its robot needs."""

from dataclasses import dataclass

from leeway_lockstep.pipeline import Lockstep
from leeway_model.goal import Result
from leeway_model.robot import Robot
from leeway_model.scene import Scene
from leeway_sim.ground_truth.monitor import Truth
from leeway_sim.handling.judge import PartTruth


@dataclass(frozen=True)
class Run:
    """Each goal's result and duration in simulated seconds, and what the simulator measured."""

    results: list[Result]
    durations: list[float]
    truth: Truth
    parts: tuple[PartTruth, ...] = ()


def pipeline_for(robot: Robot, scene: Scene, avoidance: bool = True) -> Lockstep:
    """The pipeline for a robot in a scene: with a base, if the robot has one."""
    if robot.settings.mobile:
        from leeway_lockstep.mobile import MobileLockstep  # A fixed arm loads none of it.

        return MobileLockstep(robot, scene, avoidance=avoidance)
    return Lockstep(robot, scene, avoidance=avoidance)


def run_scene(robot: Robot, scene: Scene, avoidance: bool = True) -> Run:
    """Drive to the scene's stations, send its goals in turn, move its parts, and then follow its toolpath."""
    pipeline = pipeline_for(robot, scene, avoidance)
    results, durations = [], []
    for run_goal in pipeline.goal_runners(scene):
        start = pipeline.time
        results.append(run_goal())
        durations.append(pipeline.time - start)
    if scene.toolpath:
        from leeway_toolpath import scene_path  # Its libraries are an extra.

        pipeline.wait_until_ready()
        start = pipeline.time
        plan = scene_path.plan(scene, robot, pipeline.controller.setpoint.measured)
        results.append(pipeline.finish(pipeline.controller.follow(plan.pieces[0])))
        durations.append(pipeline.time - start)
    simulator = pipeline.simulator
    parts = tuple(simulator.loose.judge.truth()) if simulator.loose else ()
    return Run(results, durations, simulator.contact_monitor.truth, parts)
