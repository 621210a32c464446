"""Episodes in which only the safety stage stands between the arm and a contact.

The avoidance tasks are left out, nothing plans a way round, and the arm is sent straight at something.
"""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leeway_bench.safety.baseline import remove_stage, without_guidance
from leeway_bench.safety.episodes import ROBOTS, Episode, clearance, episode, robot_named
from leeway_bench.safety.impaired import Impaired
from leeway_bench.safety.trials import Trial, watch
from leeway_controller.missions.mission import Mission
from leeway_controller.missions.streaming import JogStream, PoseStream, Stream, TwistStream
from leeway_model.geometry.poses import Array
from leeway_model.goal import Goal
from leeway_model.robot import Robot
from leeway_model.robot.held import Held
from leeway_model.scene.solids import Obstacle
from leeway_model.trajectory import Trajectory

WAYS = ("jog", "twist", "pose", "plan", "goal")
THINGS = ("a known solid", "a sensed solid", "the floor", "itself", "a solid, with a held part")
WITH_STAGE, WITHOUT_STAGE = "with the stage", "without the stage"
#: The arm is pushed on for this long after it would have arrived, in seconds.
PUSH_TIME = 1.0


class Push(NamedTuple):
    """An episode whose arm is sent, in one of the `WAYS`, to joint positions `end` beyond a contact."""

    case: Episode
    way: str
    end: Array
    held: tuple[Held, ...]


def stripped(robot: Robot) -> Robot:
    """The robot with no task that avoids anything, and with twice its usual speed."""
    usual = robot.settings.controller
    faster = replace(
        usual, tool_speed=2 * usual.tool_speed, tool_turn_speed=2 * usual.tool_turn_speed, patience=PUSH_TIME
    )
    tasks = ({"tool_pose": {"look_ahead": 0}}, "damping")
    return without_guidance(robot.with_settings(controller=faster, tasks=tasks))


def push(seed: int) -> Push:
    """The episode of a seed. Each 50 consecutive seeds have every way, thing and robot."""
    name, way, thing = ROBOTS[seed % 2], WAYS[seed % 5], THINGS[(seed // 10 + seed) % 5]
    robot, random = robot_named(name), np.random.default_rng([18, seed])
    scene = episode(4 * seed + 2 + seed % 2).scene  # For its start, camera, noise and lag.
    start = scene.start
    held, obstacles = list[Held](), list[Obstacle]()
    if thing in ("the floor", "itself"):
        end = _into_itself(robot, start, random, floor=thing == "the floor")
    else:
        end = robot.configuration(
            max(("left", "right"), key=lambda side: np.ptp(robot.configuration(side) - start))
        )
        length = 0.25 * robot.reach if thing == THINGS[4] else 0.0
        if length:
            size = (0.04, 0.04, length)
            held.append(
                Held(name="part", link=robot.settings.tool, shape="box", size=size, xyz=(0, 0, length / 4))
            )
        obstacles.append(_solid(robot, start, end, random, 0.6 * length))
        obstacles[0] = replace(obstacles[0], known=thing != "a sensed solid")
    scene = replace(scene, obstacles=tuple(obstacles), goals=(Goal(robot.world_from_tool(end)),), seed=seed)
    return Push(Episode(name, way, thing, scene), way, end, tuple(held))


def _solid(robot: Robot, start: Array, end: Array, random: np.random.Generator, beyond: float) -> Obstacle:
    """A box or a ball in the way of the point `beyond` the tool, whether that goes straight or on an arc."""
    while True:
        share, size = random.uniform(0.45, 0.7), random.uniform(0.06, 0.1) * robot.reach
        first, arc, last = (
            robot.world_from_tool(start + s * (end - start)) @ (0, 0, beyond, 1) for s in (0, share, 1)
        )
        xyz = tuple((arc + first + share * (last - first))[:3] / 2 - (0, 0, size / 2 if beyond else 0))
        ball = Obstacle(name="solid", shape="sphere", xyz=xyz, radius=size)
        box = Obstacle(
            name="solid", shape="box", xyz=xyz, size=(1.6 * size,) * 3, rpy=(0, 0, random.uniform(0, 3))
        )
        solid = ball if random.random() < 0.5 else box
        if clearance(robot, start, solid) > 1.5 * robot.settings.safety.margin:
            return solid


def _into_itself(robot: Robot, start: Array, random: np.random.Generator, *, floor: bool) -> Array:
    """The nearest of many random joint positions whose capsules lie deep in the floor, or in each other."""
    limits, pairs = robot.limits, len(robot.body.pairs)
    q = np.clip(
        start + random.uniform(-2.5, 2.5, (4000, len(start))), limits.lower + 0.05, limits.upper - 0.05
    )
    gaps = robot.body.own_gaps(robot.segments_of_many(q))
    between, above = gaps[:, :pairs].min(axis=1), gaps[:, pairs:].min(axis=1)
    depth, other = (above, between) if floor else (between, above)
    deep = q[(depth < -1.8 * np.median(robot.body.radii)) & (other > 0)]
    return deep[(np.abs(deep - start) / limits.velocity).max(axis=1).argmin()]


def run_push(method: str, seed: int) -> Trial:
    """Run one episode `WITH_STAGE` or `WITHOUT_STAGE`."""
    case, way, end, held = push(seed)
    robot = stripped(robot_named(case.robot))
    pipeline, start = Impaired(robot, case.scene), case.scene.start
    controller, (goal,) = pipeline.controller, case.scene.goals
    pipeline.hold(held)
    if method == WITHOUT_STAGE:
        remove_stage(controller, robot)
    shift = goal.world_from_target[:3, 3] - robot.world_from_tool(start)[:3, 3]
    straight = float(np.linalg.norm(shift)) / robot.settings.controller.tool_speed
    duration = max(straight, float((np.abs(end - start) / robot.limits.velocity).max()))
    if way == "plan":
        plan = Trajectory.through(np.array([0.0, 1.5 * duration]), np.array([start, end]))
        return watch(pipeline, case, method, functools.partial(controller.follow, plan))
    if way == "goal":
        return watch(
            pipeline, case, method, lambda: controller.start(replace(goal, timeout=2 * duration + PUSH_TIME))
        )
    streams: dict[str, tuple[type[Stream], Array]] = {
        "jog": (JogStream, (end - start) / duration),
        "twist": (TwistStream, np.append(shift / straight, np.zeros(3))),
        "pose": (PoseStream, goal.world_from_target),
    }

    def begin() -> Mission:
        controller.stream(*streams[way])
        assert controller.mission is not None
        return controller.mission

    def feed() -> None:
        if pipeline.time < 1.5 * duration + PUSH_TIME:
            controller.stream(*streams[way])

    return watch(pipeline, case, method, begin, feed)
